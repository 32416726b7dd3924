/* Yosys's messages, in our form. Many come with no line, or with a line of a file that we made;
 * those are placed by searching the sources for the name that the message quotes. A few of its
 * warnings mean that the netlist is not the design, and become errors. */
#include "rtl/yosys.h"

#include "base/file.h"
#include "rtl/import.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    Arena *arena;
    const Elaboration *run;
    const char *stubs;
    Where where;
    const char *text;
    Strings names; /* that the text quotes */
} Message;

/* A quoted name without Yosys's backslash, and a module's name without its parameters. */
static const char *plain_name(Arena *arena, const char *name, size_t length)
{
    char *plain = substring(arena, name, length), *own = strchr(plain, '\\');
    if (after(plain, "$paramod") && own)
        return substring(arena, own + 1, strcspn(own + 1, "\\"));
    return plain + (*plain == '\\');
}

/* Names are quoted as `name', `name` or 'name'. */
static void take_names(Message *m, const char *text)
{
    Buffer out = {.arena = m->arena};
    for (const char *c = text; *c; c++) {
        const char *end = (*c == '`' || *c == '\'') && (c == text || c[-1] == ' ') ? c + 1 : "";
        while (*end && !(strchr("'`", *end) && strchr(" .,:!)", end[1])))
            end++;
        if (!*end) {
            append_bytes(&out, c, !(c[0] == '\\' && (c[1] == '$' || (c > text && c[-1] == ' '))));
            continue;
        }
        PUSH(m->arena, m->names, plain_name(m->arena, c + 1, (size_t)(end - c - 1)));
        append(&out, "'%s'", m->names.at[m->names.count - 1]);
        c = end;
    }
    while (out.size && strchr(".!", out.bytes[out.size - 1]))
        out.bytes[--out.size] = '\0';
    m->text = buffer_text(&out);
}

/* Takes `[file:line: ]LABEL text`. */
static bool parse(Message *m, const char *line, const char *label)
{
    const char *mark = strstr(line, label);
    if (!mark)
        return false;
    if (mark - line > 2) {
        char *place = substring(m->arena, line, (size_t)(mark - line) - 2),
             *colon = strrchr(place, ':');
        if (colon) {
            *colon = '\0';
            m->where = (Where){place, (uint32_t)strtoul(colon + 1, NULL, 10)};
        }
    }
    take_names(m, mark + strlen(label));
    return true;
}

static Where last_line(Arena *arena, const char *path)
{
    Buffer content = {.arena = arena};
    Error ignored;
    Where where = {path, 1};
    read_file(path, &content, &ignored);
    for (size_t i = 0; i + 1 < content.size; i++)
        where.line += content.bytes[i] == '\n';
    return where;
}

/* The `always` block that Yosys was working on, by its log: `$proc$file:line$number`. */
static Where last_process(const Message *m)
{
    Buffer log = {.arena = m->arena}, file = {.arena = m->arena};
    Error ignored;
    read_file(path_in(m->arena, m->stubs, "log"), &log, &ignored);
    const char *name = "";
    for (const char *next = buffer_text(&log); (next = strstr(next, "$proc$"));)
        name = next += strlen("$proc$");
    for (; *name && *name != ':'; name += after(name, "$20") ? 3 : 1)
        append_bytes(&file, after(name, "$20") ? " " : name, 1);
    return *name ? (Where){buffer_text(&file), (uint32_t)strtoul(name + 1, NULL, 10)} : NOWHERE;
}

static void place(Message *m)
{
    Strings files = m->run->sources->files;
    const char *stub = m->where.file ? after(m->where.file, m->stubs) : NULL;
    if (stub && after(stub, "/source"))
        m->where =
            last_line(m->arena, files.at[strtoul(after(stub, "/source"), NULL, 10) % files.count]);
    else if (stub)
        m->where = NOWHERE;
    else if (m->where.file)
        m->where.file = real_name(m->arena, m->where.file);
    if (m->where.line)
        return;
    if (m->where.file)
        files = (Strings){&m->where.file, 1, 0};
    Where found = NOWHERE;
    if (strstr(m->text, "referenced in module") && m->names.count >= 3)
        found =
            locate_word(m->arena, files, m->names.at[1], m->names.at[m->names.count == 3 ? 0 : 2]);
    if (!found.line && m->names.count)
        found = locate_word(m->arena, files, NULL, m->names.at[0]);
    m->where = found.line ? found : m->where;
}

static bool unknown_parameter(const Message *m, Error *error)
{
    Bindings parameters = m->run->sources->parameters;
    for (uint32_t i = 0; i < parameters.count; i++)
        if (m->names.count ? equal(parameters.at[i].name, m->names.at[0]) : parameters.count == 1)
            return bad_input(error, parameters.at[i].where,
                             "the module '%s' has no parameter '%s' that can be set", m->run->top,
                             parameters.at[i].name);
    return bad_input(error, NOWHERE, "one of the values given is for a local parameter of '%s'",
                     m->run->top);
}

static bool report(Message *m, Error *error)
{
    if (m->where.file && ends_with(m->where.file, "/wrapper.v") && after(m->where.file, m->stubs))
        return strstr(m->text, "defparam")
                   ? unknown_parameter(m, error)
                   : bad_input(error, NOWHERE, "in the values of the parameters: %s", m->text);
    bool is_missing = strstr(m->text, "is not part of the design") && m->names.count >= 2;
    if (is_missing && equal(m->names.at[1], WRAPPER_MODULE))
        return bad_input(error, m->run->sources->top_where,
                         "the sources have no module '%s' to be the top", m->names.at[0]);
    place(m);
    if (!m->where.file && !m->names.count)
        m->where = last_process(m);
    if (is_missing)
        return bad_input(error, m->where, "the module '%s' has no definition; add its file",
                         m->names.at[0]);
    return bad_input(error, m->where, "%s", m->text);
}

static bool take_warning(Message *m, Elaboration *run, Error *error)
{
    place(m);
    if (strstr(m->text, "implicitly declared") && m->names.count && strchr(m->names.at[0], '.'))
        return bad_input(error, m->where, "'%s' is a hierarchical name, which is not supported yet",
                         m->names.at[0]);
    if (strstr(m->text, "Driver-driver conflict")) {
        Strings words = split(m->arena, m->text, " ");
        const char *name = words.count > 3 ? words.at[3] : "";
        return bad_input(error, locate_word(m->arena, run->sources->files, NULL, name),
                         "'%s' has more than one driver, which is not supported yet", name);
    }
    if (strstr(m->text, "outside initial block is unsupported") && m->names.count)
        m->text = format(m->arena, "%s is ignored", m->names.at[0]);
    for (uint32_t i = 0; i < run->warnings.count; i++)
        if (equal(run->warnings.at[i].value, m->text))
            return true;
    /* Those without a file are advice on synthesis. */
    if (m->where.file && !strstr(m->text, "tri-state") &&
        !strstr(m->text, "asynchronous load value missing") && run->warnings.count < MOST_WARNINGS)
        PUSH(m->arena, run->warnings, (Binding){NULL, m->text, m->where});
    return true;
}

bool read_messages(Arena *arena, Elaboration *run, const Command *command, const char *stubs,
                   Error *error)
{
    Strings lines = split(arena, command->output, "\n");

    for (uint32_t i = 0; i < lines.count; i++) {
        Message m = {.arena = arena, .run = run, .stubs = stubs};
        if (command->status != 0 && parse(&m, lines.at[i], "ERROR: ")) {
            if (strstr(lines.at[i], "Command syntax error") ||
                strstr(lines.at[i], "No such command"))
                return unavailable(error, "%s is too old; install Yosys 0.23 or later",
                                   run->program);
            return report(&m, error);
        }
        if (command->status == 0 && parse(&m, lines.at[i], "Warning: ") &&
            (m.where.file || strstr(m.text, "Driver-driver")) && !take_warning(&m, run, error))
            return false;
    }
    if (command->status == 128 + SIGSEGV)
        return bad_input(
            error, ((Where){run->sources->files.at[0], 0}),
            "Yosys crashed on this design; do modules instantiate each other in a circle?");
    return command->status == 0;
}
