/* The markers are those of ITU-T T.81, annex B. */
#include "driver.h"

enum { FRAME = 0xc0, HUFFMAN = 0xc4, START = 0xd8, SCAN = 0xda, QUANTISERS = 0xdb, RESTART = 0xdd };
enum { CHUNK = 1024, TABLE_BYTES = 11 * LINE };

typedef struct {
    const uint8_t *frame, *quantisers[4], *codes[2][4];
    uint32_t restart;
} Headers;

Decoder open_decoder(const Unit *unit, size_t most_bytes, size_t most_pixels)
{
    return (Decoder){unit,
                     most_bytes,
                     most_pixels,
                     unit_memory(unit, 3 * TABLE_BYTES),
                     unit_memory(unit, most_bytes + CHUNK),
                     unit_memory(unit, 4 * most_pixels)};
}

static uint32_t big_endian(const uint8_t *bytes)
{
    return (uint32_t)bytes[0] << 8 | bytes[1];
}

static uint32_t symbol_count(const uint8_t *counts)
{
    uint32_t sum = 0;
    for (size_t i = 0; i < 16; i++)
        sum += counts[i];
    return sum;
}

static const char *read_segment(Headers *h, uint32_t marker, const uint8_t *at, const uint8_t *end)
{
    for (; marker == QUANTISERS && at < end; at += 65) {
        if (end - at < 65 || *at > 3)
            return "its quantisers are not baseline";
        h->quantisers[*at] = at + 1;
    }
    for (; marker == HUFFMAN && at < end; at += 17 + symbol_count(at + 1)) {
        if (end - at < 17 || *at & ~0x13 || symbol_count(at + 1) > 256 ||
            end - at < 17 + symbol_count(at + 1))
            return "a Huffman table is damaged";
        h->codes[*at >> 4][*at & 3] = at + 1;
    }
    if (marker == RESTART && end - at == 2)
        h->restart = big_endian(at);
    if (marker == FRAME && end - at > 6 && at[0] == 8 && (at[5] == 1 || at[5] == 3) &&
        end - at == 6 + 3 * at[5])
        h->frame = at;
    return NULL;
}

static const char *fill_tables(const Decoder *d, const Headers *h, const uint8_t *scan,
                               size_t length)
{
    if (length != 4U + 2 * h->frame[5] || scan[0] != h->frame[5])
        return "it is not one baseline scan of one or three components";
    for (size_t c = 0; c < scan[0]; c++) {
        const uint8_t *component = h->frame + 6 + 3 * c,
                      *codes[] = {h->codes[0][scan[2 + 2 * c] >> 4 & 3],
                                  h->codes[1][scan[2 + 2 * c] & 3]};
        if (!codes[0] || !codes[1] || !h->quantisers[component[2] & 3])
            return "a table is missing";
        if (component[1] != 0x11 &&
            (c || (component[1] != 0x12 && component[1] != 0x21 && component[1] != 0x22)))
            return "its sampling is not supported";
        for (size_t i = 0; i < 2; i++) {
            memcpy(d->tables + c * TABLE_BYTES + 5 * LINE * i, codes[i], 16);
            memcpy(d->tables + c * TABLE_BYTES + 5 * LINE * i + LINE, codes[i] + 16,
                   symbol_count(codes[i]));
        }
        memcpy(d->tables + c * TABLE_BYTES + 10 * LINE, h->quantisers[component[2] & 3], LINE);
    }
    return NULL;
}

static const char *run_scan(const Decoder *d, const Headers *h, const uint8_t *scan, size_t bytes,
                            Picture *p)
{
    uint32_t has_colour = h->frame[5] == 3, wide = has_colour && h->frame[7] >> 4 == 2,
             tall = has_colour && (h->frame[7] & 15) == 2;
    uint32_t width = 8U << wide, height = 8U << tall;
    p->height = big_endian(h->frame + 1), p->width = big_endian(h->frame + 3);
    uint32_t across = (p->width + width - 1) / width,
             mcus = across * ((p->height + height - 1) / height);
    if (bytes > d->most_bytes || (size_t)mcus * width * height > d->most_pixels)
        return "it is too large";
    memcpy(d->scan, scan, bytes);
    const uint32_t task[] = {cyclebench_address(d->tables),
                             cyclebench_address(d->scan),
                             cyclebench_address(d->mcus),
                             (uint32_t)(bytes + CHUNK - 1) / CHUNK,
                             mcus,
                             h->restart,
                             has_colour | wide << 1 | tall << 2};
    memcpy(d->unit->task, task, sizeof task);
    run_task(d->unit);
    for (size_t y = 0; y < p->height; y++) {
        const uint8_t *row =
            d->mcus + 4 * width * ((y >> (3 + tall)) * across * height + (y & (height - 1)));
        for (size_t x = 0; x < p->width; x++)
            memcpy(p->pixels + 3 * (y * p->width + x),
                   row + 4 * ((x & ~(size_t)(width - 1)) * height + (x & (width - 1))), 3);
    }
    return NULL;
}

const char *decode(const Decoder *d, const uint8_t *file, size_t bytes, Picture *picture)
{
    Headers h = {0};
    const uint8_t *end = file + bytes;
    if (bytes < 2 || file[0] != 0xff || file[1] != START)
        return "it is not a JPEG file";
    for (const uint8_t *at = file + 2, *next; end - at >= 4 && *at == 0xff; at = next) {
        if (big_endian(at + 2) < 2 || big_endian(at + 2) > end - at - 2)
            break;
        next = at + 2 + big_endian(at + 2);
        const char *fault = read_segment(&h, at[1], at + 4, next);
        if (fault)
            return fault;
        if (at[1] == SCAN && h.frame)
            return (fault = fill_tables(d, &h, at + 4, (size_t)(next - at - 4)))
                       ? fault
                       : run_scan(d, &h, next, (size_t)(end - next), picture);
    }
    return "its headers are damaged, or it is not baseline";
}
