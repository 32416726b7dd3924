/* Moving, measuring, printing and reading bit vectors. Arithmetic is in ir/ops.c. */
#include "base/bits.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

/* Stores as many of the low `count` bits of `value` as fit in the word at bit `at`. */
static uint32_t store_part(Word *to, uint32_t at, Word value, uint32_t count)
{
    uint32_t shift = at % WORD_BITS, stored = MIN(count, WORD_BITS - shift);
    Word mask = low_mask(stored) << shift, *word = &to[at / WORD_BITS];
    *word = (*word & ~mask) | (value << shift & mask);
    return stored;
}

void bits_move(Word *to, uint32_t at, const Word *from, uint32_t start, uint32_t count)
{
    for (uint32_t done = 0; done < count;) {
        uint32_t shift = (start + done) % WORD_BITS;
        done += store_part(to, at + done, from[(start + done) / WORD_BITS] >> shift,
                           MIN(count - done, WORD_BITS - shift));
    }
}

void bits_fill(Word *to, uint32_t at, bool value, uint32_t count)
{
    for (uint32_t done = 0; done < count;)
        done += store_part(to, at + done, value ? UINT32_MAX : 0, count - done);
}

uint32_t bits_length(const Word *bits, uint32_t width)
{
    for (uint32_t i = words_for(width); i--;)
        if (bits[i])
            return i * WORD_BITS + bit_length(bits[i]);
    return 0;
}

uint32_t bits_ones(const Word *bits, uint32_t width)
{
    uint32_t ones = 0;
    for (uint32_t i = 0; i < words_for(width); i++)
        ones += (uint32_t)__builtin_popcount(bits[i]);
    return ones;
}

uint32_t bits_at_most(const Word *bits, uint32_t width, uint32_t limit)
{
    return bits_length(bits, width) > WORD_BITS ? limit : MIN(bits[0], limit);
}

void bits_negate(Word *bits, uint32_t width)
{
    bool carry = true;
    for (uint32_t i = 0; i < words_for(width); i++) {
        bits[i] = ~bits[i] + carry;
        carry = carry && bits[i] == 0;
    }
    bits_trim(bits, width);
}

char *bits_hex(char *out, const Word *bits, uint32_t width)
{
    for (uint32_t digit = (width + 3) / 4; digit--;)
        *out++ = "0123456789abcdef"[bits[digit / 8] >> digit % 8 * 4 & 15];
    return out;
}

const char *bits_text(Arena *arena, const Word *bits, uint32_t width)
{
    char *text = NEW(arena, char, width / 4 + 4);
    text[0] = '0', text[1] = 'x';
    bits_hex(text + 2, bits, width);
    return text;
}

static const char NOT_A_NUMBER[] = "is not a whole number (write 42, 0x2a, 0b101010 or 8'h2a)";
static const char TOO_WIDE[] = "is too wide";

static uint32_t radix_of(char letter, const char *letters)
{
    static const uint32_t radixes[] = {2, 8, 16, 10};
    const char *found = letter ? strchr(letters, tolower((unsigned char)letter)) : NULL;
    return found ? radixes[found - letters] : 0;
}

static const char *parse_digits(Word *bits, uint32_t width, const char *text, uint32_t radix)
{
    if (!radix || !isxdigit((unsigned char)*text))
        return NOT_A_NUMBER;
    memset(bits, 0, words_for(width) * sizeof *bits);
    bool overflow = false;
    for (; *text; text++) {
        /* Data frames write 7 as 7.0. Three zeros could be thousands. */
        if (radix == 10 && (strcmp(text, ".0") == 0 || strcmp(text, ".00") == 0))
            break;
        if (*text == '_')
            continue;
        int c = tolower((unsigned char)*text);
        uint64_t carry = (uint64_t)(isdigit(c) ? c - '0' : isxdigit(c) ? c - 'a' + 10 : 16);
        if (carry >= radix)
            return NOT_A_NUMBER;
        for (uint32_t i = 0; i < words_for(width) && !overflow; i++, carry >>= WORD_BITS) {
            carry += (uint64_t)bits[i] * radix;
            bits[i] = (Word)carry;
        }
        overflow = overflow || carry;
    }
    return overflow || bits_length(bits, width) > width ? TOO_WIDE : NULL;
}

const char *bits_parse(Word *bits, uint32_t width, const char *text)
{
    bool negative = *text == '-', is_signed = false;
    text += negative || *text == '+';
    const char *tick = text + strspn(text, "0123456789");
    unsigned long size = 0;
    uint32_t radix = 10;
    if (*tick == '\'') {
        size = strtoul(text, NULL, 10);
        is_signed = tolower((unsigned char)tick[1]) == 's';
        text = tick + 1 + is_signed;
        radix = radix_of(*text, "bohd");
        text += radix != 0;
    } else if (text[0] == '0' && radix_of(text[1], "box")) {
        radix = radix_of(text[1], "box");
        text += 2;
    }
    const char *fault = parse_digits(bits, width, text, radix);
    if (fault)
        return fault;
    uint32_t length = bits_length(bits, width);
    if (size && length > size)
        return "does not fit in its own size";
    if (is_signed && size && length == size) {
        bits_fill(bits, length, true, width - length);
        if (negative)
            bits_negate(bits, width);
    } else if (negative && length) {
        bits_negate(bits, width);
        if (!bits_get(bits, width - 1))
            return TOO_WIDE;
    }
    return NULL;
}
