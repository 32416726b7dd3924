/* Writes the table of a design's live system tasks that a driver reads; see sites.h. */
#include "peer/sites.h"

#include "base/file.h"
#include "peer/peer.h"
#include "peer/scan.h"

#define SEVERAL UINT32_MAX

typedef struct {
    uint32_t first, last;
} LineRange;
typedef LIST(LineRange) LineRanges;

typedef struct {
    Arena *arena;
    SystemTasks tasks;
    Buffer out;
    Map files; /* to an index of `uses` */
    LIST(LineRanges) uses;
    Map bare_texts; /* from a head to the task that has its first bare text, or to SEVERAL */
} Table;

/* The uses of macros whose arguments span several lines. */
static LineRanges find_long_uses(Arena *arena, const char *text)
{
    LineRanges uses = {0};
    uint32_t line = 1;
    for (Lexeme word = first_lexeme(text); *word.start; word = first_lexeme(word.end)) {
        if (*word.start != '`' || *first_lexeme(word.end).start != '(')
            continue;
        Lexeme close = closing_lexeme(first_lexeme(word.end));
        if (!*close.start)
            continue;
        uint32_t first = line + count_lines(text, word.start);
        line = first + count_lines(word.start, close.start);
        if (line > first)
            PUSH(arena, uses, (LineRange){first, line});
        text = close.start;
        word = close;
    }
    return uses;
}

/* The lines by which a peer may name a task that we have on `line`. */
static LineRange lines_around(Table *t, const char *file, uint32_t line)
{
    uint32_t index = t->uses.count;
    map_get(&t->files, file, &index);
    if (index >= t->uses.count) {
        /* A `line directive may name a file that is not there. */
        Buffer text = {.arena = t->arena};
        if (is_file(file))
            read_file(file, &text, &(Error){0});
        map_put(t->arena, &t->files, file, index);
        PUSH(t->arena, t->uses, find_long_uses(t->arena, buffer_text(&text)));
    }
    LineRanges uses = t->uses.at[index];
    LineRange range = {line, line};
    for (uint32_t i = 0; i < uses.count; i++)
        if (uses.at[i].first <= line && line <= uses.at[i].last)
            range =
                (LineRange){MIN(range.first, uses.at[i].first), MAX(range.last, uses.at[i].last)};
    return range;
}

/* A format as a pattern for fnmatch(), with a star for all that varies. */
static const char *pattern_of(Arena *arena, const char *text)
{
    Buffer out = {.arena = arena};
    for (; *text; text++) {
        bool is_value = *text == NOTICE_CYCLE;
        if (*text == '%' && text[1]) {
            text += 1 + strspn(text + 1, "-0123456789");
            is_value = *text != '%';
        }
        if (is_value)
            append(&out, "*");
        else
            append(&out, "%s%c", strchr("*?[\\", *text) ? "\\" : "", *text);
    }
    return buffer_text(&out);
}

/* The text of a format that takes no values. */
static const char *literal(Arena *arena, const char *start, const char *end)
{
    Buffer out = {.arena = arena};
    for (; start < end; start += after(start, "%%") ? 2 : 1)
        append_bytes(&out, start, 1);
    return buffer_text(&out);
}

static const char *text_of(const SystemTask *task)
{
    return strchr(task->format, NOTICE_TEXT) + 1;
}

static const char *head_of(Arena *arena, const SystemTask *task)
{
    return literal(arena, task->format, text_of(task));
}

/* Whether it is a failure whose text is not in the source, so that no peer prints it. */
static bool is_bare(const SystemTask *task)
{
    const char *text = text_of(task);
    return task->format[1] != NOTICE_PRINT &&
           (after(text, "assertion failed: ") || equal(text, "$error") || equal(text, "$fatal"));
}

/* No peer says which condition was false, so none is named where a line has several. */
static void note_bare_text(Table *t, uint32_t index)
{
    const SystemTask *task = &t->tasks.at[index];
    const char *head = head_of(t->arena, task);
    map_get(&t->bare_texts, head, &index);
    bool is_alone = index != SEVERAL && equal(t->tasks.at[index].format, task->format);
    map_put(t->arena, &t->bare_texts, head, is_alone ? index : SEVERAL);
}

static const char *bare_text(const Table *t, const SystemTask *task, const char *head)
{
    uint32_t index = 0;
    if (!is_bare(task))
        return "";
    map_get(&t->bare_texts, head, &index);
    if (index == SEVERAL)
        return "one of the checks on this line failed";
    return literal(t->arena, text_of(task), strchr(task->format, '\0'));
}

static void add_site(Table *t, const SystemTask *task)
{
    Arena *arena = t->arena;
    const char *head = head_of(arena, task);
    const char *place = head + 2;
    const char *colon = strrchr(place, ':');
    const char *file = substring(arena, place, (size_t)(colon - place));
    LineRange lines = lines_around(t, file, (uint32_t)strtoul(colon + 1, NULL, 10));
    const char *fields[] = {
        head, pattern_of(arena, text_of(task)), bare_text(t, task, head),       task->scope,
        file, format(arena, "%u", lines.first), format(arena, "%u", lines.last)};
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        append_bytes(&t->out, fields[i], strlen(fields[i]) + 1);
}

bool write_sites(Arena *arena, const Design *design, const char *folder, Error *error)
{
    Table t = {.arena = arena, .tasks = design->tasks, .out.arena = arena};
    for (uint32_t i = 0; i < design->tasks.count; i++)
        if (is_bare(&design->tasks.at[i]))
            note_bare_text(&t, i);

    Map seen = {0};
    for (uint32_t i = 0; i < design->tasks.count; i++) {
        const SystemTask *task = &design->tasks.at[i];
        /* The instances of a module share a site, unless it prints their names. */
        const char *key =
            format(arena, "%s%s", task->format, strstr(task->format, "%m") ? task->scope : "");
        if (map_get(&seen, key, &(uint32_t){0}))
            continue;
        map_put(arena, &seen, key, i);
        add_site(&t, task);
    }
    return write_file(path_in(arena, folder, SITES_FILE), buffer_text(&t.out), t.out.size, error);
}
