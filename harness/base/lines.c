/* The one place where encodings and line endings are dealt with. */
#include "base/lines.h"

#include "base/file.h"

#include <errno.h>
#include <string.h>

enum { END = -1, BROKEN = -2, BYTE_ORDER_MARK = 0xfeff };

static void detect_encoding(Lines *lines)
{
    const unsigned char *b = lines->ahead;
    bool two = lines->ahead_count >= 2, four = lines->ahead_count == 4;
    lines->unit_bytes = 1;
    if (lines->ahead_count >= 3 && memcmp(b, "\xef\xbb\xbf", 3) == 0)
        lines->ahead_next = 3;
    else if (four && (memcmp(b, "\xff\xfe\0\0", 4) == 0 || memcmp(b, "\0\0\xfe\xff", 4) == 0))
        lines->unit_bytes = 4;
    else if (two &&
             (memcmp(b, "\xff\xfe", 2) == 0 || memcmp(b, "\xfe\xff", 2) == 0 || !b[0] != !b[1]))
        lines->unit_bytes = 2;
    lines->big_endian = b[0] == 0 || b[0] == 0xfe;
}

bool lines_open(Arena *arena, Lines *lines, const char *path, Error *error)
{
    *lines = (Lines){.where.file = path, .line.arena = arena, .file = open_input(path)};
    if (lines->file)
        lines->ahead_count = (uint32_t)fread(lines->ahead, 1, sizeof lines->ahead, lines->file);
    if (!lines->file || ferror(lines->file)) {
        bad_input(error, lines->where, "cannot read: %s", strerror(errno));
        lines_close(lines);
        return false;
    }
    detect_encoding(lines);
    return true;
}

void lines_close(Lines *lines)
{
    if (lines->file)
        fclose(lines->file);
    lines->file = NULL;
}

static int64_t next_unit(Lines *lines)
{
    int64_t unit = 0;
    for (uint32_t i = 0; i < lines->unit_bytes; i++) {
        int64_t byte = lines->ahead_next < lines->ahead_count ? lines->ahead[lines->ahead_next++]
                                                              : getc_unlocked(lines->file);
        if (byte == EOF)
            return i || ferror(lines->file) ? BROKEN : END;
        unit = lines->big_endian ? unit << 8 | byte : unit | byte << 8 * i;
    }
    return unit;
}

/* A code point, or a byte of a file that is already UTF-8. */
static int64_t next_character(Lines *lines)
{
    int64_t c = next_unit(lines);
    if (c < 0xd800 || c > 0xdfff)
        return c > 0x10ffff ? BROKEN : c;
    int64_t low = next_unit(lines);
    if (c > 0xdbff || low < 0xdc00 || low > 0xdfff)
        return BROKEN;
    return 0x10000 + ((c - 0xd800) << 10) + (low - 0xdc00);
}

static void append_character(Lines *lines, uint32_t c)
{
    uint32_t extra = lines->unit_bytes == 1 || c < 0x80 ? 0 : c < 0x800 ? 1 : c < 0x10000 ? 2 : 3;
    unsigned char bytes[4];
    for (uint32_t i = extra; i; i--, c >>= 6)
        bytes[i] = (unsigned char)(0x80 | (c & 0x3f));
    bytes[0] = (unsigned char)(extra ? 0xff80U >> extra | c : c);
    append_bytes(&lines->line, bytes, extra + 1);
}

/* Takes some of the bytes ahead that mean nothing but themselves, which is nearly all of a file. */
static void append_plain(Lines *lines)
{
    char run[256];
    size_t count = 0;
    int c = 0;
    if (lines->unit_bytes > 1 || lines->ahead_next < lines->ahead_count)
        return;
    while (count < sizeof run && (c = getc_unlocked(lines->file)) >= ' ' && c < 0x80)
        run[count++] = (char)c;
    if (count < sizeof run && c != EOF)
        ungetc(c, lines->file);
    append_bytes(&lines->line, run, count);
}

bool lines_next(Lines *lines, Error *error)
{
    error->status = STATUS_OK;
    lines->line.size = 0;
    lines->where.line += !lines->is_split;
    lines->is_split = false;
    for (;;) {
        int64_t c = next_character(lines);
        bool second_half = lines->after_return && c == '\n';
        lines->after_return = c == '\r';
        if (second_half || c == BYTE_ORDER_MARK)
            continue;
        if (c == END && !lines->line.size) {
            lines->where.line -= lines->where.line > 1;
            return false;
        }
        if (c == '\n' || c == '\r' || c == END)
            return true;
        if (c == BROKEN || c == 0)
            return bad_input(error, lines->where, "this is not text; save the file as UTF-8");
        if (lines->line.size >= LONGEST_LINE)
            return bad_input(error, lines->where, "the line is over %d bytes long", LONGEST_LINE);
        append_character(lines, (uint32_t)c);
        append_plain(lines);
        if (lines->splits_long_lines && lines->line.size >= LONGEST_LINE / 16)
            return lines->is_split = true;
    }
}

const char *read_text(Arena *arena, const char *path, Error *error)
{
    Lines lines;
    if (!lines_open(arena, &lines, path, error))
        return NULL;
    Buffer text = {.arena = arena};
    while (text.size <= LONGEST_LINE && lines_next(&lines, error))
        append(&text, "%s\n", buffer_text(&lines.line));
    if (text.size > LONGEST_LINE)
        bad_input(error, lines.where, "the file is over %d bytes long", LONGEST_LINE);
    lines_close(&lines);
    return error->status == STATUS_OK ? buffer_text(&text) : NULL;
}
