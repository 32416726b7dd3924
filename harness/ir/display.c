/* Where IEEE 1364 leaves the padding open, it is that of Icarus Verilog. */
#include "ir/display.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

enum { WIDEST_FIELD = 1 << 16 };

const char *read_specifier(const char *text, Specifier *s)
{
    *s = (Specifier){.to_left = *text == '-'};
    text += s->to_left;
    s->with_zeros = *text == '0';
    for (text += s->with_zeros; isdigit((unsigned char)*text); text++)
        s->has_width = true, s->width = MIN(WIDEST_FIELD, 10 * s->width + (uint32_t)(*text - '0'));
    if (*text == '.')
        text += 1 + strspn(text + 1, "0123456789");
    s->letter = (char)tolower((unsigned char)*text);
    return text + (*text != '\0');
}

/* Destroys `bits`. */
static const char *decimal(Arena *arena, Word *bits, TaskValue value)
{
    bool negative = value.is_signed && bits_get(bits, value.width - 1);
    if (negative)
        bits_negate(bits, value.width);
    size_t room = value.width / 3 + 3;
    char *digits = NEW(arena, char, room) + room - 1;
    uint32_t length = bits_length(bits, value.width);
    do {
        uint64_t rest = 0;
        for (uint32_t i = words_for(length); i--; rest %= 10) {
            rest = rest << WORD_BITS | bits[i];
            bits[i] = (Word)(rest / 10);
        }
        *--digits = (char)('0' + rest);
    } while ((length = bits_length(bits, MAX(length, 1))));
    if (negative)
        *--digits = '-';
    return digits;
}

/* As digits of `size` bits each or, for 8, as the characters that are not NUL. */
static const char *digits_of(Arena *arena, const Word *bits, uint32_t width, uint32_t size)
{
    char *text = NEW(arena, char, width / size + 2), *end = text;
    for (uint32_t digit = (width + size - 1) / size; digit--;) {
        Word part = 0;
        bits_move(&part, 0, bits, digit * size, MIN(size, width - digit * size));
        if (size < 8)
            *end++ = "0123456789abcdef"[part];
        else if (part || end > text)
            *end++ = (char)(part ? part : ' ');
    }
    return text;
}

static void put_field(Buffer *out, Specifier s, const char *text)
{
    size_t padding = s.width - MIN(s.width, strlen(text));
    bool zeros = s.with_zeros && !s.to_left && s.letter != 's' && s.letter != 'm';
    if (zeros && *text == '-')
        append_bytes(out, text++, 1);
    for (size_t i = 0; !s.to_left && i < padding; i++)
        append_bytes(out, zeros ? "0" : " ", 1);
    append(out, "%s%*s", text, s.to_left ? (int)padding : 0, "");
}

static void put_value(Buffer *out, Specifier s, Word *bits, TaskValue value)
{
    bool is_natural = !s.has_width && !s.with_zeros;
    const char *text;
    if (s.letter == 'd') {
        text = decimal(out->arena, bits, value);
        if (is_natural)
            s.width =
                (uint32_t)((value.width - value.is_signed) * M_LN2 / M_LN10) + 1 + value.is_signed;
    } else if (s.letter == 's' || s.letter == 'c') {
        text = digits_of(out->arena, bits, s.letter == 'c' ? MIN(8, value.width) : value.width, 8);
        if (is_natural && s.letter == 's')
            s.width = (value.width + 7) / 8;
    } else {
        text = digits_of(out->arena, bits, value.width,
                         s.letter == 'h'   ? 4
                         : s.letter == 'o' ? 3
                                           : 1);
        while (s.with_zeros && (!s.has_width || s.to_left) && text[0] == '0' && text[1])
            text++;
    }
    put_field(out, s, text);
}

void render_task(Buffer *out, const SystemTask *task, const Word *data)
{
    uint32_t next = 0, start = 0;
    for (const char *text = task->format; *text;) {
        size_t plain = strcspn(text, "%");
        append_bytes(out, text, plain);
        if (!text[plain])
            return;
        Specifier s;
        text = read_specifier(text + plain + 1, &s);
        if (s.letter == 'm' || s.letter == '%' || next == task->values.count) {
            append(out, "%s", s.letter == 'm' ? task->scope : "%");
            continue;
        }
        TaskValue value = task->values.at[next++];
        Word *bits = NEW(out->arena, Word, words_for(value.width));
        bits_move(bits, 0, data, start, value.width);
        put_value(out, s, bits, value);
        start += value.width;
    }
}
