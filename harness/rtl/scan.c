/* Looks through Verilog text for what the tools do not tell us. */
#include "rtl/sources.h"

#include "base/file.h"
#include "base/process.h"
#include "rtl/statements.h"

#include <string.h>

/* Whether `name` starts at the token, escaped or not. It may run on, as `a.b` does. */
static bool names(const Cursor *c, const char *name)
{
    const char *text = c->start + (*c->start == '\\' || *c->start == '"' || *c->start == '`');
    const char *rest = after(text, name);
    return rest && rest + (*c->start == '"') >= c->end;
}

Where locate_word(Arena *arena, Strings files, const char *module, const char *word)
{
    for (uint32_t i = 0; i < files.count; i++) {
        bool inside = !module, naming = false;
        for (Cursor c = cursor_in_file(arena, files.at[i]); !at_end(&c); advance(&c)) {
            inside = inside || (naming && names(&c, module));
            if (inside && names(&c, word))
                return c.where;
            naming = token_is(&c, "module");
        }
    }
    return NOWHERE;
}

static Strings list_ports(Cursor c)
{
    Strings ports = {0};
    while (token_is(&c, "import"))
        while (!at_end(&c) && !accept(&c, ";"))
            advance(&c);
    if (accept(&c, "#"))
        skip_group(&c);
    for (bool is_open = accept(&c, "("); is_open && !at_end(&c) && !token_is(&c, ")");) {
        const char *name = token_text(&c);
        skip_group(&c);
        if (token_is(&c, ", )"))
            PUSH(c.arena, ports, name + (*name == '\\'));
    }
    return ports;
}

Strings header_ports(Arena *arena, Strings files, const char *module)
{
    for (uint32_t i = 0; i < files.count; i++) {
        for (Cursor c = cursor_in_file(arena, files.at[i]); !at_end(&c); advance(&c)) {
            if (accept(&c, "module") && equal(token_text(&c) + (*c.start == '\\'), module)) {
                advance(&c);
                return list_ports(c);
            }
        }
    }
    return (Strings){0};
}

/* Whether the text is a literal zero, or several as in {N{1'b0}}, and then a semicolon. */
static bool is_plain_zero(const char *value)
{
    value += strspn(value, " \t");
    const char *inner = *value == '{' ? value + 1 + strcspn(value + 1, "{,;") : NULL;
    value = inner && *inner == '{' ? inner + 1 : value;
    const char *base = after(value + strspn(value, "0123456789"), "'");
    value = base ? base + strspn(base, "sbodh") : value;
    return *value == '0' && value[strspn(value, "0_ }")] == ';';
}

/* Whether indices and fields lead from the token to an assignment of anything but that. */
static bool is_set(Cursor c, bool may_block)
{
    for (advance(&c); accept(&c, ".") || token_is(&c, "[");)
        skip_group(&c);
    const char *value = after(c.start, may_block && *c.start == '=' ? "=" : "<=");
    return value && *value != '=' && !is_plain_zero(value);
}

Map find_reset_values(Arena *arena, const char *file)
{
    Map lines = {0};
    Cursor c = cursor_in_file(arena, file);
    /* Of the present process: where its reset's branch ends, and where only a clock runs, if known.
     */
    const char *reset_end = c.start, *clocked = NULL;
    for (Cursor previous = c; !at_end(&c); previous = c, advance(&c)) {
        while (accept(&c, "for if while"))
            skip_group(&c); /* A `<=` in there compares. */
        if (token_is(&c, "always always_ff task function endmodule `define")) {
            ResetBranch branch = find_reset_branch(c);
            reset_end = branch.end.start;
            clocked = branch.edges == 1 || token_is(&branch.end, "else") ? reset_end : NULL;
        }
        bool is_wire = token_is(&previous, "assign");
        if (!is_wire && ((clocked && c.start > clocked) || token_is(&previous, "( = & | !") ||
                         !is_set(c, c.start < reset_end)))
            continue;
        const char *name = token_text(&c) + (*c.start == '\\');
        if (is_wire || !map_get(&lines, name, &(uint32_t){0}))
            map_put(arena, &lines, name, is_wire ? 0 : c.where.line);
    }
    return lines;
}

typedef struct {
    Arena *arena;
    const Sources *sources;
    Survey *survey;
    Strings texts; /* those still to scan or scanned */
} Scan;

static void try_name(Scan *s, const char *folder, const char *name, bool is_included)
{
    const char *path = path_in(s->arena, folder, name);
    if (!is_file(path))
        return;
    add_once(s->arena, &s->survey->files, path);
    if (is_included)
        add_once(s->arena, &s->texts, path_real(s->arena, path));
}

static void scan_text(Scan *s, Cursor c)
{
    uint32_t initials = 0;
    for (bool is_included = false, is_declaration = false; !at_end(&c); advance(&c)) {
        if (*c.start == '"' && c.end - c.start > 2) {
            const char *name = substring(s->arena, c.start + 1, (size_t)(c.end - c.start) - 2);
            try_name(s, NULL, name, is_included);
            for (uint32_t i = 0; i < s->texts.count; i++)
                try_name(s, path_folder(s->arena, s->texts.at[i]), name, is_included);
            for (uint32_t i = 0; i < s->sources->include_folders.count; i++)
                try_name(s, s->sources->include_folders.at[i], name, is_included);
        }
        is_included = token_is(&c, "`include");
        s->survey->may_have_tasks |= starts_task(&c);
        is_declaration = is_declaration ? *c.start != ';' : token_is(&c, "reg logic");
        initials += is_declaration ? *c.start == '=' : token_is(&c, "initial");
        initials = token_is(&c, "module") ? 0 : initials;
        s->survey->most_initials = MAX(s->survey->most_initials, initials);
    }
}

Survey survey_sources(Arena *arena, const Sources *sources)
{
    Survey survey = {0};
    Scan s = {arena, sources, &survey, {0}};
    add_strings(arena, &survey.files, sources->files);
    add_strings(arena, &s.texts, sources->files);
    scan_text(&s, cursor_at(arena, defines_text(arena, sources), NULL));
    scan_text(&s, cursor_at(arena, instance_text(arena, sources, "top"), NULL));
    for (uint32_t i = 0; i < s.texts.count; i++)
        scan_text(&s, cursor_in_file(arena, s.texts.at[i]));
    return survey;
}
