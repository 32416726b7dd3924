/* IEEE 1364, section 18.2. An input that changes at the time of an edge belongs to the next cycle,
 * as it does when a testbench assigns it with `<=`. */
#include "run/waves.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { DEEPEST_SCOPE = 1024 };

/* A variable that is named like one of the ports. */
typedef struct {
    uint32_t scope, port, width;
    const char *code;
    Where where;
} Variable;

typedef struct {
    uint32_t depth, ports;
    bool has_clock;
} Scope;

typedef struct {
    LIST(Variable) variables;
    LIST(Scope) scopes;
    Map scope_of, port_of;
    Strings open; /* the paths of the scopes around this point */
} Header;

/* It lasts until the next. NULL at the end and on failure. */
static const char *next_word(Waves *w, Error *error)
{
    while (!*(w->rest += strspn(w->rest, " \t"))) {
        if (!lines_next(&w->lines, error))
            return w->rest = "", NULL;
        w->rest = buffer_text(&w->lines.line);
    }
    w->word.size = 0;
    append_bytes(&w->word, w->rest, strcspn(w->rest, " \t"));
    w->rest += w->word.size;
    return w->word.bytes;
}

static bool cut_short(const Waves *w, const char *what, Error *error)
{
    return error->status == STATUS_OK &&
           bad_input(error, w->lines.where, "the file ends before %s", what);
}

/* Reads up to `$end`, and keeps the first few words. */
static bool read_section(Waves *w, Arena *arena, Strings *words, Error *error)
{
    for (const char *word; (word = next_word(w, error));) {
        if (equal(word, "$end"))
            return true;
        if (words->count < 8)
            PUSH(arena, *words, format(arena, "%s", word));
    }
    return cut_short(w, "its $end", error);
}

/* `$var TYPE WIDTH CODE NAME [RANGE]`, where the range may be joined to the name. */
static void take_variable(Waves *w, Header *h, Strings words)
{
    const char *name = words.at[3] + (*words.at[3] == '\\'), *range = strrchr(name, '[');
    Variable v = {.width = (uint32_t)strtoul(words.at[1], NULL, 10), .where = w->lines.where};
    if (!map_get(&h->port_of, name, &v.port) &&
        !(range &&
          map_get(&h->port_of, substring(w->arena, name, (size_t)(range - name)), &v.port)))
        return;
    const char *path = h->open.count ? h->open.at[h->open.count - 1] : "";
    if (!map_get(&h->scope_of, path, &v.scope)) {
        map_put(w->arena, &h->scope_of, path, v.scope = h->scopes.count);
        PUSH(w->arena, h->scopes, (Scope){.depth = h->open.count});
    }
    v.code = format(w->arena, "%s", words.at[2]);
    PUSH(w->arena, h->variables, v);
    h->scopes.at[v.scope].ports++;
    h->scopes.at[v.scope].has_clock |= w->has_clock && v.port == w->ports.count - 1;
}

static bool take_section(Waves *w, Header *h, const char *keyword, Strings words, Error *error)
{
    if (equal(keyword, "$scope") && h->open.count == DEEPEST_SCOPE)
        return bad_input(error, w->lines.where, "scopes are nested more than %d deep",
                         DEEPEST_SCOPE);
    bool is_variable = equal(keyword, "$var");
    if (is_variable && words.count < 4)
        return bad_input(error, w->lines.where, "a $var needs a type, a width, a code and a name");
    if (equal(keyword, "$scope")) {
        const char *path =
            format(w->arena, "%s %s", h->open.count ? h->open.at[h->open.count - 1] : "",
                   words.count > 1 ? words.at[1] : "");
        PUSH(w->arena, h->open, path);
    }
    h->open.count -= equal(keyword, "$upscope") && h->open.count;
    if (is_variable)
        take_variable(w, h, words);
    return true;
}

static bool read_header(Waves *w, Header *h, Error *error)
{
    bool ok = true, is_over = false;
    for (const char *word; ok && !is_over && (word = next_word(w, error));) {
        if (*word != '$')
            return bad_input(error, w->lines.where,
                             "expected a keyword of a VCD's header, not '%.40s'", word);
        Arena arena = {0};
        Strings words = {0};
        const char *keyword = format(&arena, "%s", word);
        ok = read_section(w, &arena, &words, error) && take_section(w, h, keyword, words, error);
        is_over = equal(keyword, "$enddefinitions");
        arena_free(&arena);
    }
    return ok && (is_over || cut_short(w, "$enddefinitions", error));
}

/* Of those with the clock and the most ports, the outermost. Their count if none has an input. */
static uint32_t best_scope(const Waves *w, const Header *h)
{
    uint32_t best = h->scopes.count;
    for (uint32_t i = 0; i < h->scopes.count; i++) {
        const Scope *scope = &h->scopes.at[i],
                    *rival = &h->scopes.at[best == h->scopes.count ? i : best];
        if (scope->has_clock == w->has_clock && scope->ports > w->has_clock &&
            (rival == scope || scope->ports > rival->ports ||
             (scope->ports == rival->ports && scope->depth < rival->depth)))
            best = i;
    }
    return best;
}

bool waves_open(Arena *arena, Waves *w, const char *path, Ports inputs, const char *clock,
                Error *error)
{
    *w = (Waves){.arena = arena, .rest = "", .word.arena = arena, .has_clock = clock, .clock = 'x'};
    Header h = {0};
    for (uint32_t i = 0; i < inputs.count + w->has_clock; i++) {
        PUSH(arena, w->ports, i < inputs.count ? inputs.at[i] : (Port){.name = clock, .width = 1});
        map_put(arena, &h.port_of, w->ports.at[i].name, i);
    }
    w->first_word = first_words(arena, w->ports);
    w->now = NEW(arena, Word, port_words(w->ports));
    w->before = NEW(arena, Word, port_words(w->ports));
    w->alias = NEW(arena, uint32_t, w->ports.count);
    if (!lines_open(arena, &w->lines, path, error) || !read_header(w, &h, error))
        return false;

    uint32_t scope = best_scope(w, &h);
    if (scope == h.scopes.count)
        return bad_input(error, w->lines.where, "no scope has %sany of the inputs: %s",
                         clock ? format(arena, "the clock '%s' and ", clock) : "",
                         join(arena, port_names(arena, inputs), ", "));
    bool *seen = NEW(arena, bool, w->ports.count);
    for (uint32_t i = 0, other; i < h.variables.count; i++) {
        const Variable *v = &h.variables.at[i];
        const Port *port = &w->ports.at[v->port];
        if (v->scope == scope && v->width != port->width)
            return bad_input(error, v->where, "'%s' has %u bits here, but %u in the design",
                             port->name, v->width, port->width);
        if (v->scope != scope || seen[v->port])
            continue;
        seen[v->port] = true;
        w->alias[v->port] = map_get(&w->of_code, v->code, &other) ? other + 1 : 0;
        map_put(arena, &w->of_code, v->code, v->port);
        if (v->port < inputs.count)
            PUSH(arena, w->columns, v->port);
    }
    return true;
}

/* Any state but 1 is 0. Says in *rose whether the clock went from 0 to 1. */
static bool take_change(Waves *w, const char *digits, const char *code, bool *rose, Error *error)
{
    uint32_t index;
    if (!map_get(&w->of_code, code, &index))
        return true;
    size_t length = strlen(digits);
    for (index++; index; index = w->alias[index - 1]) {
        const Port *port = &w->ports.at[index - 1];
        if (!length || length > port->width || strspn(digits, "01xXzZuUwWlLhH-") != length)
            return bad_input(error, w->lines.where,
                             "'%.80s' is not a value of the %u-bit input '%s'", digits, port->width,
                             port->name);
        Word *bits = w->now + w->first_word[index - 1];
        bits_fill(bits, 0, false, port->width);
        for (uint32_t i = 0; i < length; i++)
            bits_set(bits, i, strchr("1hH", digits[length - 1 - i]));
        if (w->has_clock && index == w->ports.count) {
            *rose = w->clock == '0' && *digits == '1';
            w->clock = *digits;
        }
    }
    w->has_changed = true;
    return true;
}

static bool take_value(Waves *w, const char *word, bool *rose, Error *error)
{
    if (!strchr("bBrRsS", *word))
        return strchr("01xXzZuUwWlLhH-", *word)
                   ? take_change(w, (const char[]){*word, '\0'}, word + 1, rose, error)
                   : bad_input(error, w->lines.where, "'%.40s' is neither a time nor a value",
                               word);
    Arena arena = {0};
    const char *digits = format(&arena, "%s", word + (tolower((unsigned char)*word) == 'b'));
    const char *code = next_word(w, error);
    bool ok = code ? take_change(w, digits, code, rose, error)
                   : cut_short(w, "the code of its last value", error);
    arena_free(&arena);
    return ok;
}

/* Says in *is_later whether the time has moved on. */
static bool take_time(Waves *w, const char *digits, bool *is_later, Error *error)
{
    char *end;
    uint64_t time = strtoull(digits, &end, 10);
    if (!isdigit((unsigned char)*digits) || *end || (w->has_time && time < w->time))
        return bad_input(error, w->lines.where, "'#%.40s' is not a time that follows the last",
                         digits);
    *is_later = w->has_time && time > w->time;
    w->has_time = true, w->time = time;
    if (*is_later)
        memcpy(w->before, w->now, w->first_word[w->ports.count] * sizeof(Word));
    return true;
}

const Word *waves_next(Waves *w, Error *error)
{
    bool ok = true, rose = false, is_later = false;
    for (const char *word; ok && (word = next_word(w, error)); is_later = false) {
        if (equal(word, "$comment")) {
            while ((word = next_word(w, error)) && !equal(word, "$end"))
                continue;
        } else if (*word != '$') {
            ok = *word == '#' ? take_time(w, word + 1, &is_later, error)
                              : take_value(w, word, &rose, error);
        }
        if (ok && (w->has_clock ? rose : is_later && w->has_changed))
            return w->has_changed = false, w->before;
    }
    bool has_last = error->status == STATUS_OK && !w->has_clock && w->has_changed;
    w->has_changed = false;
    return has_last ? w->now : NULL;
}

void waves_close(Waves *w)
{
    lines_close(&w->lines);
}
