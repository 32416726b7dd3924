/* Strings, which must be constants by the time loops are unrolled. A term holds the number of a
 * text, and 0 is the empty one. */
#include "front/lower.h"

#include <string.h>

Term string_term(Lowering *l, const char *text)
{
    Front *front = l->front;
    uint32_t number = 0;
    if (*text && !map_get(&front->by_text, text, &number)) {
        PUSH(&front->arena, front->strings, format(&front->arena, "%s", text));
        number = front->strings.count;
        map_put(&front->arena, &front->by_text, front->strings.at[number - 1], number);
    }
    return integer(l, 64, number);
}

const char *string_value(Lowering *l, const Ast *e)
{
    Term x = known_value(l, e);
    if (!is_constant(l, x)) {
        unsupported(l, e, "strings that are not constant are not supported");
        return "";
    }
    Strings known = l->front->strings;
    if (type_of(e)->kind == TYPE_STRING)
        return x.bits && x.bits <= known.count ? known.at[x.bits - 1] : "";
    char *text = NEW(&l->scratch, char, x.width / 8 + 2), *end = text;
    for (uint32_t byte = (x.width + 7) / 8; byte--;) {
        *end = (char)part(l, x, 8 * byte, MIN(8, x.width - 8 * byte)).bits;
        end += *end != '\0';
    }
    return text;
}

static Term as_vector(Lowering *l, const char *text, uint32_t width)
{
    size_t length = strlen(text);
    Word *words = NEW(&l->scratch, Word, words_for(width) + 1);
    for (uint32_t i = 0; i < length && 8 * i < width; i++)
        bits_move(words, 8 * i, &(Word){(unsigned char)text[length - 1 - i]}, 0, 8);
    return from_words(l, words, 0, width);
}

static bool holds(BinaryOperator op, int order)
{
    switch (op) {
    case BINARY_AT_LEAST:
        return order >= 0;
    case BINARY_GREATER:
        return order > 0;
    case BINARY_AT_MOST:
        return order <= 0;
    case BINARY_LESS:
        return order < 0;
    default:
        return (order == 0) == (op == BINARY_EQUAL || op == BINARY_IDENTICAL);
    }
}

Term string_expression(Lowering *l, const Ast *e)
{
    const char *first = string_value(l, child(e, 0));
    if (e->kind == AST_BINARY)
        return integer(l, 1, holds(e->op, strcmp(first, string_value(l, child(e, 1)))));
    if (e->kind == AST_CONVERT)
        return type_of(e)->kind == TYPE_STRING ? string_term(l, first)
                                               : as_vector(l, first, type_of(e)->width);
    Buffer once = {.arena = &l->scratch}, all = once;
    append(&once, "%s", first);
    for (uint32_t i = 1; i < e->count; i++)
        append(&once, "%s", string_value(l, child(e, i)));
    if (once.size * e->number > WIDEST_VALUE)
        refuse(l, e, "a string is longer than the limit of %d bytes", WIDEST_VALUE);
    for (uint32_t i = 0; i < e->number && once.size && !has_failed(l); i++)
        append_bytes(&all, once.bytes, once.size);
    return string_term(l, buffer_text(&all));
}
