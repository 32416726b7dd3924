/* The content says which format a file has, except that raw bytes need a name that ends in .bin: a
 * damaged hex file must not load as its own text. */
#include "run/image_file.h"

#include "base/file.h"
#include "base/words.h"

#include <ctype.h>
#include <elf.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* `size` bytes at an address, of which those after the first `stored` are zero. */
typedef struct {
    uint64_t address, stored, size;
    const uint8_t *bytes;
    Where where;
} Segment;

typedef struct {
    Arena arena;
    const char *path;
    Image *image;
    LIST(Segment) segments;
    bool big_endian, has_words;
    uint64_t row; /* for the next word */
    Error *error;
} Loader;

static bool place_segments(Loader *l)
{
    Image *image = l->image;
    const Memory *memory = image->memory;
    uint64_t row_bytes = (memory->width + 7) / 8, size = row_bytes * memory->depth, block = 1,
             base = UINT64_MAX;
    while (block < size)
        block *= 2;
    for (uint32_t i = 0; i < l->segments.count; i++)
        base = MIN(base, l->segments.at[i].address / block * block);
    base = image->has_base ? image->base : base;
    for (uint32_t i = 0; i < l->segments.count; i++) {
        const Segment *s = &l->segments.at[i];
        if (s->address < base || s->size > size || s->address - base > size - s->size)
            return bad_input(l->error, s->where,
                             "%" PRIu64 " bytes at 0x%" PRIx64
                             " do not fit in '%s', which has %" PRIu64 " from 0x%" PRIx64,
                             s->size, s->address, memory->name, size, base);
        for (uint64_t j = 0, at = s->address - base; j < s->size; j++, at++) {
            uint32_t bit =
                8 * (uint32_t)(l->big_endian ? row_bytes - 1 - at % row_bytes : at % row_bytes);
            Word byte = j < s->stored ? s->bytes[j] : 0;
            if (bit + bit_length(byte) > memory->width)
                return bad_input(l->error, s->where,
                                 "the byte at 0x%" PRIx64
                                 " is too wide for the %u-bit rows of '%s'",
                                 s->address + j, memory->width, memory->name);
            bits_move(image->rows + at / row_bytes * words_for(memory->width), bit, &byte, 0,
                      MIN(8, memory->width - bit));
            image->is_given[at / row_bytes] = true;
        }
    }
    return l->segments.count ||
           bad_input(l->error, ((Where){l->path, 0}), "this holds nothing to load");
}

static uint64_t read_number(const uint8_t *bytes, size_t size, bool big_endian)
{
    uint64_t value = 0;
    for (size_t i = 0; i < size; i++)
        value = value << 8 | bytes[big_endian ? i : size - 1 - i];
    return value;
}

#define FIELD_OF(Type, bytes, name)                                                                \
    read_number((bytes) + offsetof(Type, name), sizeof(((Type *)0)->name), l->big_endian)
#define FIELD(Part, bytes, name)                                                                   \
    (is_wide ? FIELD_OF(Elf64_##Part, bytes, name) : FIELD_OF(Elf32_##Part, bytes, name))

/* The loadable segments, at their physical addresses. */
static bool read_elf(Loader *l, const uint8_t *file, size_t size)
{
    Where where = {l->path, 0};
    if (size < sizeof(Elf64_Ehdr))
        return bad_input(l->error, where, "this ELF file is cut short");
    bool is_wide = file[EI_CLASS] == ELFCLASS64;
    l->big_endian = file[EI_DATA] == ELFDATA2MSB;
    uint64_t start = FIELD(Ehdr, file, e_phoff), count = FIELD(Ehdr, file, e_phnum);
    size_t stride = is_wide ? sizeof(Elf64_Phdr) : sizeof(Elf32_Phdr);
    if (!count)
        return bad_input(l->error, where, "this ELF file has no segments; link it first");
    if (FIELD(Ehdr, file, e_phentsize) != stride || start > size || count * stride > size - start)
        return bad_input(l->error, where, "this ELF file is damaged or cut short");
    for (const uint8_t *head = file + start; count--; head += stride) {
        uint64_t offset = FIELD(Phdr, head, p_offset), stored = FIELD(Phdr, head, p_filesz);
        uint64_t address = FIELD(Phdr, head, p_paddr);
        /* Data that start-up code copies elsewhere takes only its stored bytes here. */
        uint64_t taken =
            address == FIELD(Phdr, head, p_vaddr) ? FIELD(Phdr, head, p_memsz) : stored;
        if (FIELD(Phdr, head, p_type) != PT_LOAD || !taken)
            continue;
        if (stored > taken || offset > size || stored > size - offset)
            return bad_input(l->error, where, "this ELF file is damaged or cut short");
        PUSH(&l->arena, l->segments, (Segment){address, stored, taken, file + offset, where});
    }
    return place_segments(l);
}

enum { INTEL_DATA, INTEL_END, INTEL_SEGMENT, INTEL_LINEAR = 4, INTEL_OVERHEAD = 5 };

static bool read_intel(Loader *l, Lines *lines)
{
    uint64_t upper = 0;
    do {
        const char *text = trim(&l->arena, buffer_text(&lines->line), lines->line.size);
        if (!*text)
            continue;
        size_t count = strlen(text + 1) / 2;
        uint8_t *bytes = NEW(&l->arena, uint8_t, count + 1), sum = 0;
        for (size_t i = 0; i < count; i++)
            sum += bytes[i] =
                (uint8_t)strtoul((const char[]){text[1 + 2 * i], text[2 + 2 * i], '\0'}, NULL, 16);
        if (*text != ':' || strspn(text + 1, "0123456789abcdefABCDEF") != 2 * count ||
            count != (size_t)bytes[0] + INTEL_OVERHEAD || sum)
            return bad_input(l->error, lines->where,
                             "this is not an Intel HEX record, or its checksum is wrong");
        if (bytes[3] == INTEL_END)
            return place_segments(l);
        if (bytes[3] == INTEL_DATA)
            PUSH(&l->arena, l->segments,
                 (Segment){upper + read_number(bytes + 1, 2, true), bytes[0], bytes[0], bytes + 4,
                           lines->where});
        if ((bytes[3] == INTEL_SEGMENT || bytes[3] == INTEL_LINEAR) && bytes[0] == 2)
            upper = read_number(bytes + 4, 2, true) << (bytes[3] == INTEL_SEGMENT ? 4 : 16);
    } while (lines_next(lines, l->error));
    return l->error->status == STATUS_OK &&
           bad_input(l->error, lines->where, "the file ends before its last record");
}

/* One word of $readmemh's format, in which x and z are 0. `*row` is where a value goes. */
static bool take_word(Loader *l, Arena *scratch, const char *word, uint64_t *row, Where where)
{
    const Memory *memory = l->image->memory;
    bool is_address = *word == '@';
    const char *digits = word + is_address;
    digits += !strncasecmp(digits, "0x", 2) && isxdigit((unsigned char)digits[2]) ? 2 : 0;
    char *number = format(scratch, "0x%s", digits);
    for (char *c = number + 2; *c; c++)
        *c = *(strchr("xXzZ", *c) ? "0" : c);
    Word address[2];
    if (is_address && bits_parse(address, 64, number))
        return bad_input(l->error, where, "'%.80s' is not an address", word);
    if (is_address) {
        *row = ((uint64_t)address[1] << WORD_BITS | address[0]) -
               (l->image->has_base ? l->image->base / ((memory->width + 7) / 8)
                                   : (uint64_t)(int64_t)memory->first_address);
        return true;
    }
    if (*row >= memory->depth)
        return bad_input(l->error, where, "this word lies outside '%s', which has %u rows",
                         memory->name, memory->depth);
    l->image->is_given[*row] = true;
    return !bits_parse(l->image->rows + (*row)++ * words_for(memory->width), memory->width,
                       number) ||
           bad_input(l->error, where,
                     "'%.80s' is not a hexadecimal word of at most %u bits, as '%s' has", word,
                     memory->width, memory->name);
}

static bool visit_word(void *context, const char *word, Where where, Error *error)
{
    Loader *l = context;
    Arena scratch = {0};
    (void)error;
    l->has_words |= *word != '@';
    bool ok = take_word(l, &scratch, word, &l->row, where);
    arena_free(&scratch);
    return ok;
}

static bool read_words(Loader *l, Lines *lines)
{
    return each_word(lines, visit_word, l, l->error) &&
           (l->has_words ||
            bad_input(l->error, ((Where){l->path, 0}), "this holds nothing to load"));
}

static bool read_hex(Loader *l)
{
    Lines lines;
    if (!lines_open(&l->arena, &lines, l->path, l->error))
        return false;
    const char *first = "";
    while (!*first && lines_next(&lines, l->error))
        first = trim(&l->arena, buffer_text(&lines.line), lines.line.size);
    bool ok = l->error->status == STATUS_OK && (*first == ':' ? read_intel : read_words)(l, &lines);
    lines_close(&lines);
    return ok;
}

static bool is_elf(const char *path)
{
    char magic[SELFMAG] = {0};
    FILE *file = open_input(path);
    bool is_read = file && fread(magic, 1, sizeof magic, file) == sizeof magic;
    if (file)
        fclose(file);
    return is_read && memcmp(magic, ELFMAG, SELFMAG) == 0;
}

static bool read_bytes(Loader *l, bool is_raw)
{
    Buffer file = {.arena = &l->arena};
    if (!read_file(l->path, &file, l->error))
        return false;
    const uint8_t *bytes = (const uint8_t *)buffer_text(&file);
    if (is_raw && file.size)
        PUSH(&l->arena, l->segments,
             (Segment){l->image->base, file.size, file.size, bytes, {l->path, 0}});
    return is_raw ? place_segments(l) : read_elf(l, bytes, file.size);
}

bool read_image(const char *path, Image *image, Error *error)
{
    Loader l = {.path = path, .image = image, .error = error};
    bool ok = is_elf(path)                 ? read_bytes(&l, false)
              : has_extension(path, "bin") ? read_bytes(&l, true)
                                           : read_hex(&l);
    arena_free(&l.arena);
    return ok;
}
