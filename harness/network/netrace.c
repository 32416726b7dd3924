/* Netrace's format, version 1.0 (Hestness, Grot and Keckler, University of Texas at Austin), plain
 * or under bzip2. docs/networks.md has the layout. */
#include "network/trace.h"

#include "base/file.h"

#include <bzlib.h>
#include <errno.h>
#include <inttypes.h>
#include <string.h>

enum { MAGIC = 0x484A5455, VERSION_ONE = 0x3f800000, HEADER_BYTES = 72, REGION_BYTES = 24 };
enum { PACKET_BYTES = 21, CONTROL_BYTES = 8, DATA_BYTES = 72, BLOCK_BYTES = 1 << 16 };
/* By the number of a packet's type: whether it carries a cache line, or only a header. */
enum {
    DATA_TYPES = 1 << 2 | 1 << 3 | 1 << 4 | 1 << 6 | 1 << 16 | 1 << 30,
    CONTROL_TYPES = 1 << 1 | 1 << 5 | 7 << 13 | 1 << 25 | 7 << 27
};

typedef struct Netrace {
    FILE *file;
    bz_stream stream;
    bool is_packed, is_in_stream;
    char packed[BLOCK_BYTES], plain[BLOCK_BYTES];
    size_t start, end;        /* of what is left in `plain` */
    uint64_t offset, packets; /* the bytes given out, and the packets that the header promises */
    uint32_t nodes;
} Netrace;

static uint64_t little_endian(const unsigned char *bytes, size_t size)
{
    uint64_t value = 0;
    while (size--)
        value = value << 8 | bytes[size];
    return value;
}

/* Leaves `plain` empty at the end of the file. Parallel compressors write several streams. */
static bool refill(Trace *trace, Error *error)
{
    Netrace *n = trace->netrace;
    bz_stream *z = &n->stream;
    n->start = 0, n->end = n->is_packed ? 0 : fread(n->plain, 1, BLOCK_BYTES, n->file);
    while (n->is_packed && !n->end) {
        if (!z->avail_in)
            z->avail_in = (unsigned)fread(z->next_in = n->packed, 1, BLOCK_BYTES, n->file);
        bool is_dry = !z->avail_in;
        if (is_dry && !n->is_in_stream)
            break;
        if (!n->is_in_stream && !(n->is_in_stream = BZ2_bzDecompressInit(z, 0, 0) == BZ_OK))
            return unavailable(error, "out of memory");
        z->next_out = n->plain, z->avail_out = BLOCK_BYTES;
        int status = BZ2_bzDecompress(z);
        n->end = BLOCK_BYTES - z->avail_out;
        if (status == BZ_STREAM_END)
            BZ2_bzDecompressEnd(z), n->is_in_stream = false;
        else if (status != BZ_OK || (is_dry && !n->end))
            return bad_input(error, ((Where){trace->path, 0}),
                             "the compressed file is %s offset %" PRIu64
                             ", which is offset %" PRIu64 " of the trace",
                             status == BZ_OK ? "truncated at" : "damaged before",
                             (uint64_t)ftello(n->file) - z->avail_in, n->offset);
    }
    return !ferror(n->file) ||
           bad_input(error, ((Where){trace->path, 0}), "cannot read: %s", strerror(errno));
}

/* `bytes` may be NULL, to pass over them. */
static bool read_bytes(Trace *trace, unsigned char *bytes, uint64_t size, const char *what,
                       Error *error)
{
    Netrace *n = trace->netrace;
    for (size_t part; size; size -= part, n->start += part, n->offset += part) {
        if (n->start == n->end && !refill(trace, error))
            return false;
        if (!(part = MIN(size, n->end - n->start)))
            return bad_input(error, ((Where){trace->path, 0}),
                             "the trace is truncated at offset %" PRIu64 ", in %s, after %" PRIu64
                             " of %" PRIu64 " packets",
                             n->offset, what, trace->count, n->packets);
        if (bytes)
            bytes = mempcpy(bytes, n->plain + n->start, part);
    }
    return true;
}

static bool next_packet(Trace *trace, TraceItem *item, Error *error)
{
    Netrace *n = trace->netrace;
    Where where = {trace->path, 0};
    uint64_t offset = n->offset;
    unsigned char head[PACKET_BYTES], names[4 * MOST_DEPENDENTS];
    error->status = STATUS_OK;
    if (trace->count == n->packets)
        return (n->start < n->end || (refill(trace, error) && n->end)) &&
               bad_input(error, where,
                         "the trace goes on at offset %" PRIu64 ", past the %" PRIu64
                         " packets of its header",
                         offset, n->packets);
    if (!read_bytes(trace, head, PACKET_BYTES, "a packet", error) ||
        !read_bytes(trace, names, 4 * head[20], "a packet", error))
        return false;
    uint32_t type = head[16] < 31 ? 1U << head[16] : 0, flit = trace->network->spec->flit_bytes;
    item->cycle = little_endian(head, 8), item->name = (uint32_t)little_endian(head + 8, 4);
    item->source = head[17], item->destination = head[18], item->dependent_count = head[20];
    item->flits = ((type & DATA_TYPES ? DATA_BYTES : CONTROL_BYTES) + flit - 1) / flit;
    for (uint32_t i = 0; i < item->dependent_count; i++)
        item->dependents[i] = (uint32_t)little_endian(names + 4 * i, 4);
    const char *fault = !(type & (DATA_TYPES | CONTROL_TYPES)) ? "has an unknown type"
                        : MAX(item->source, item->destination) >= n->nodes
                            ? "names no node of the trace"
                        : item->cycle < trace->cycle   ? "is earlier than the one before it"
                        : item->cycle > LAST_CYCLE / 2 ? "is later than cycle 2^39"
                                                       : NULL;
    trace->count++, trace->cycle = item->cycle;
    return !fault || bad_input(error, where, "the packet at offset %" PRIu64 " %s", offset, fault);
}

bool open_netrace(Arena *arena, Trace *trace, Error *error)
{
    Netrace *n = trace->netrace = NEW(arena, Netrace, 1);
    const Spec *spec = trace->network->spec;
    Where where = {trace->path, 0};
    if (!(n->file = open_input(trace->path)))
        return bad_input(error, where, "cannot read: %s", strerror(errno));
    n->is_packed = ungetc(getc(n->file), n->file) == 'B';
    unsigned char header[HEADER_BYTES];
    if (!read_bytes(trace, header, HEADER_BYTES, "the header", error))
        return false;
    if (little_endian(header, 4) != MAGIC || little_endian(header + 4, 4) != VERSION_ONE)
        return bad_input(error, where, "this is not a Netrace file of version 1.0");
    n->nodes = header[38], n->packets = little_endian(header + 48, 8);
    if (n->nodes > trace->network->nodes)
        return bad_input(error, where, "the trace has %u nodes, and the network only %u", n->nodes,
                         trace->network->nodes);
    trace->next = next_packet, trace->has_times = true;
    trace->has_dependencies = spec->has_dependencies;
    trace->longest = (DATA_BYTES + spec->flit_bytes - 1) / spec->flit_bytes;
    return read_bytes(trace, NULL,
                      little_endian(header + 56, 4) + REGION_BYTES * little_endian(header + 60, 4),
                      "the header", error);
}

void close_netrace(Trace *trace)
{
    if (trace->netrace->is_in_stream)
        BZ2_bzDecompressEnd(&trace->netrace->stream);
    if (trace->netrace->file)
        fclose(trace->netrace->file);
}
