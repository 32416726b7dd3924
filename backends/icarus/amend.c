/* Changes to the preprocessed text; see amend.h. */
#include "icarus/amend.h"

#include "peer/scan.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#define STARTED "cyclebench_bench.started"
#define DIRECTIVE "`line "
#define BYTE_ORDER_MARK "\xef\xbb\xbf"

static bool has_edge(Lexeme open)
{
    const char *end = closing_lexeme(open).start;
    for (Lexeme lexeme = open; lexeme.start < end; lexeme = first_lexeme(lexeme.end))
        if (lexeme_is(lexeme, "posedge negedge edge"))
            return true;
    return false;
}

const char *with_first_runs(Arena *arena, const char *text)
{
    Buffer out = {.arena = arena};
    for (Lexeme word = first_lexeme(text); *word.start; word = first_lexeme(word.end)) {
        if (!lexeme_is(word, "always") || *first_lexeme(word.end).start != '@')
            continue;
        Lexeme events = first_lexeme(first_lexeme(word.end).end);
        bool is_list = *events.start == '(';
        const char *addition = " if (" STARTED ") ";
        if (is_list && *first_lexeme(events.end).start == '*')
            events = closing_lexeme(events);
        else if (is_list && !has_edge(events))
            addition = STARTED " or ";
        else if (*events.start != '*')
            continue;
        append_bytes(&out, text, (size_t)(events.end - text));
        append(&out, "%s", addition);
        text = events.end;
        word = events;
    }
    append(&out, "%s", text);
    return buffer_text(&out);
}

typedef struct {
    unsigned long line;
    const char *file; /* in quotes; empty if the text starts with no directive */
} Directive;

static Directive read_directive(const char *text)
{
    char *rest = NULL;
    unsigned long line = after(text, DIRECTIVE) ? strtoul(after(text, DIRECTIVE), &rest, 10) : 0;
    return (Directive){line, rest ? first_lexeme(rest).start : ""};
}

/* Copies the text from one directive up to the next, which is at `end`. After a macro of several
 * lines, that one goes back to the line on which the macro's use ends. */
static void add_section(Buffer *out, const char *text, const char *end)
{
    Directive from = read_directive(text);
    Directive to = read_directive(end);
    int length = (int)(first_lexeme(from.file).end - from.file);
    unsigned long last = strncmp(from.file, to.file, (size_t)length) == 0 ? to.line : ULONG_MAX;
    unsigned long line = from.line - 1;
    for (Lexeme word = first_lexeme(text); word.start < end; word = first_lexeme(word.end)) {
        bool is_mark = after(word.start, BYTE_ORDER_MARK);
        if (!is_mark && *word.start != '$' && !lexeme_is(word, "assert assume"))
            continue;
        line += count_lines(text, word.start);
        append_bytes(out, text, (size_t)(word.start - text));
        text = word.start + (is_mark ? strlen(BYTE_ORDER_MARK) : 0);
        if (length)
            append(out, "\n" DIRECTIVE "%lu %.*s 0\n", MIN(line, last), length, from.file);
    }
    append_bytes(out, text, (size_t)(end - text));
}

const char *with_true_lines(Arena *arena, const char *text)
{
    Buffer out = {.arena = arena};
    while (*text) {
        const char *next = strstr(text, "\n" DIRECTIVE);
        const char *end = next ? next + 1 : strchr(text, '\0');
        add_section(&out, text, end);
        text = end;
    }
    return buffer_text(&out);
}
