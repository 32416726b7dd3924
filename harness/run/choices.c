/* A weight belongs to its whole range, as with SystemVerilog's `:/`. */
#include "run/case.h"

enum { MOST_CHOICES = 1024, WEIGHT_BITS = 20 };

typedef __int128_t Bound;

/* Its value, which may be negative, if the input can hold it. */
static const char *parse_bound(const char *text, uint32_t width, Bound *bound)
{
    Word words[2] = {0};
    const char *fault = bits_parse(words, MIN(width, 64), text);
    *bound = (Bound)words[1] << WORD_BITS | words[0];
    if (*text == '-' && *bound)
        *bound -= (Bound)1 << MIN(width, 64);
    return width > 64 && (fault || *bound < 0) ? "needs bounds from 0 to 2^64 - 1" : fault;
}

static const char *parse_choice(Arena *arena, const char *text, uint32_t width, Choice *choice)
{
    const char *colon = strchrnul(text, ':'), *range = trim(arena, text, (size_t)(colon - text));
    const char *dots = strstr(range, "..");
    Word weight = 1;
    if (*colon && (strchr(colon, '-') ||
                   bits_parse(&weight, WEIGHT_BITS, trim(arena, colon + 1, strlen(colon + 1)))))
        return "needs weights that are whole numbers below 2^20";
    Bound low, high;
    const char *fault =
        parse_bound(dots ? trim(arena, range, (size_t)(dots - range)) : range, width, &low);
    if (fault ||
        (fault = parse_bound(dots ? trim(arena, dots + 2, strlen(dots + 2)) : range, width, &high)))
        return fault;
    if (high < low || high - low >= (Bound)1 << MIN(width, 64))
        return high < low ? "has a range that ends before it starts"
                          : "has a range that is too wide";
    *choice = (Choice){(uint64_t)low, (uint64_t)(high - low + 1), weight};
    return NULL;
}

const char *parse_choices(Arena *arena, const char *text, uint32_t width, Choices *choices)
{
    Strings parts = split(arena, text, ",");
    uint64_t total = 0;
    *choices = (Choices){0};
    if (parts.count > MOST_CHOICES)
        return format(arena, "has more than %d choices", MOST_CHOICES);
    /* 1,000 is a number with a separator far more often than a choice between 1 and 0. */
    if (!strchr(text, ':') && !strstr(text, ".."))
        return "is not a whole number; for a choice, give weights, as in 1:1,5:1";
    for (uint32_t i = 0; i < parts.count; i++) {
        Choice choice;
        const char *fault = parse_choice(arena, parts.at[i], width, &choice);
        if (fault)
            return fault;
        choice.below = total += choice.below;
        PUSH(arena, *choices, choice);
    }
    for (uint32_t i = 0; total && i < choices->count; i++)
        choices->at[i].below = (choices->at[i].below << WORD_BITS) / total;
    return total ? NULL : "has no weight above 0";
}
