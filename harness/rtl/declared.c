/* Some declarations past the limits keep Yosys busy for minutes before it logs a word, and a memory
 * of 2^31 rows does so for ever. This finds the plain cases in the text. It looks only at modules
 * that are sure to be elaborated, and passes over all that is conditional or that it cannot work
 * out, so it refuses nothing that would have run. */
#include "rtl/limits.h"

#include "rtl/tokens.h"

#include <math.h>
#include <string.h>

enum { DEEPEST_BRACKETS = 32 };

typedef struct {
    Arena *arena;
    const Sources *sources;
    Cursor c;
    const char *module;
    Map parameters; /* to their values, where those are known */
} Skimmer;

/* Values are doubles, so that NaN can be what is not known. */
static double expression(Skimmer *r, uint32_t level, uint32_t depth);

static double primary(Skimmer *r, uint32_t depth)
{
    if (depth < DEEPEST_BRACKETS && accept(&r->c, "(")) {
        double inner = expression(r, 0, depth + 1);
        return accept(&r->c, ")") ? inner : NAN;
    }
    const char *text = token_text(&r->c);
    Word value;
    if (!map_get(&r->parameters, text, &value) && bits_parse(&value, WORD_BITS, text))
        return NAN;
    advance(&r->c);
    return value;
}

static bool accept_mark(Skimmer *r, const char *mark)
{
    if (!after(r->c.start, mark))
        return false;
    for (size_t i = strlen(mark); i--;)
        advance(&r->c);
    return true;
}

/* By level: <<, then + and -, then *, then **. What overflows 32 bits is not known. */
static double expression(Skimmer *r, uint32_t level, uint32_t depth)
{
    if (level == 4)
        return primary(r, depth);
    double x = expression(r, level + 1, depth);
    for (;;) {
        if (level == 0 && accept_mark(r, "<<"))
            x *= exp2(expression(r, 1, depth));
        else if (level == 1 && accept_mark(r, "+"))
            x += expression(r, 2, depth);
        else if (level == 1 && accept_mark(r, "-"))
            x -= expression(r, 2, depth);
        else if (level == 2 && accept_mark(r, "*"))
            x *= expression(r, 3, depth);
        else if (level == 3 && accept_mark(r, "**"))
            x = pow(x, primary(r, depth));
        else
            return fabs(x) <= (double)UINT32_MAX + 1 ? x : NAN;
    }
}

/* The product of the sizes of the ranges that come next. */
static double dimensions(Skimmer *r)
{
    double size = 1;
    while (token_is(&r->c, "[")) {
        Cursor end = r->c;
        skip_group(&end);
        advance(&r->c);
        double left = expression(r, 0, 0);
        size *= accept(&r->c, ":") ? fabs(left - expression(r, 0, 0)) + 1 : left;
        size = token_is(&r->c, "]") ? size : NAN;
        r->c = end;
    }
    return size;
}

static void read_parameter(Skimmer *r)
{
    accept(&r->c, "integer int");
    const char *name = token_text(&r->c);
    advance(&r->c);
    double value = accept(&r->c, "=") ? expression(r, 0, 0) : NAN;
    Bindings given = r->sources->parameters;
    for (uint32_t i = 0; i < given.count; i++) {
        Word word;
        if (equal(given.at[i].name, name))
            value = !bits_parse(&word, WORD_BITS - 1, given.at[i].value) ? (double)word : NAN;
    }
    if (value >= 0 && value <= UINT32_MAX && token_is(&r->c, ", ; )"))
        map_put(r->arena, &r->parameters, name, (uint32_t)value);
}

static bool read_declaration(Skimmer *r, Error *error)
{
    while (accept(&r->c, "wire reg logic bit signed unsigned"))
        continue;
    double width = dimensions(r);
    Cursor name = r->c;
    if (width > WIDEST_NET)
        return net_too_wide(name.where, width, error);
    advance(&r->c);
    if (dimensions(r) * ceil(width / WORD_BITS) > MOST_MEMORY_WORDS)
        return memory_too_large(name.where, token_text(&name), error);
    return true;
}

static bool read_item(Skimmer *r, bool starts_statement, Error *error)
{
    if (accept(&r->c, "parameter localparam")) {
        read_parameter(r);
        return true;
    }
    if (token_is(&r->c, "wire reg logic bit") || accept(&r->c, "input output inout"))
        return read_declaration(r, error);
    if (starts_statement && equal(token_text(&r->c), r->module))
        return bad_input(error, r->c.where,
                         "'%s' instantiates itself; modules may be nested %d deep", r->module,
                         DEEPEST_HIERARCHY);
    advance(&r->c);
    return true;
}

static bool read_file_limits(Skimmer *r, Error *error)
{
    int64_t conditions = 0, blocks = 0;
    for (bool starts_statement = false; !at_end(&r->c);) {
        bool is_semicolon = token_is(&r->c, ";");
        conditions += token_is(&r->c, "`ifdef `ifndef") - token_is(&r->c, "`endif");
        blocks += token_is(&r->c, "begin case generate function task") -
                  token_is(&r->c, "end endcase endgenerate endfunction endtask");
        if (accept(&r->c, "module")) {
            bool is_used = r->sources->top ? equal(r->sources->top, token_text(&r->c))
                                           : !r->sources->parameters.count;
            r->module = is_used ? token_text(&r->c) : NULL;
            r->parameters = (Map){0}, blocks = 0;
        } else if (!blocks && accept(&r->c, "endmodule `define typedef if")) {
            r->module = NULL;
        } else if (!r->module || conditions || blocks || !r->c.is_translated ||
                   token_is(&r->c, "`endif end endcase endgenerate endfunction endtask")) {
            advance(&r->c);
        } else if (!read_item(r, starts_statement, error)) {
            return false;
        }
        starts_statement = is_semicolon;
    }
    return true;
}

bool check_declarations(Arena *arena, const Sources *sources, Error *error)
{
    for (uint32_t i = 0; i < sources->files.count; i++)
        if (!read_file_limits(
                &(Skimmer){arena, sources, cursor_in_file(arena, sources->files.at[i]), NULL, {0}},
                error))
            return false;
    return true;
}
