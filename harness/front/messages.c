/* Errors that point into the source line, and the list of warnings that the cache keeps. */
#include "front/tree.h"

#include "base/file.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_WARNINGS = 10, MOST_ALIKE = 3, SHOWN_BEFORE = 70, SHOWN_IN_ALL = 110 };

Where where_of(const Tree *tree, const Ast *node)
{
    return node && node->file ? (Where){tree->files.at[node->file - 1], node->line} : NOWHERE;
}

static const char *source_line(Arena *arena, Where where)
{
    FILE *file = where.line && is_file(where.file) ? open_input(where.file) : NULL;
    char *line = NULL;
    size_t room = 0;
    uint32_t count = 0;
    while (file && count < where.line && getline(&line, &room, file) >= 0)
        count++;
    const char *text = line && count == where.line ? line : "";
    text = substring(arena, text, strcspn(text, "\r\n"));
    free(line);
    if (file)
        fclose(file);
    return text;
}

static bool continues_character(char byte)
{
    return ((unsigned char)byte & 0xc0) == 0x80;
}

static void add_excerpt(Buffer *out, Where where, uint32_t column)
{
    const char *line = source_line(out->arena, where);
    size_t length = strlen(line);
    column = column ? column : (uint32_t)strspn(line, " \t") + 1;
    if (column > MOST_COLUMNS || column > length + 1 || !length)
        return;
    size_t start =
        MAX(strspn(line, " \t"), length > SHOWN_IN_ALL ? column - MIN(column, SHOWN_BEFORE) : 0);
    start = MIN(start, column - 1);
    size_t end = MIN(length, start + SHOWN_IN_ALL), caret = 0;
    while (start && continues_character(line[start]))
        start--;
    while (continues_character(line[end]))
        end++;
    append(out, "\n    ");
    for (size_t i = start; i < end; i++) {
        append_bytes(out, (unsigned char)line[i] < ' ' || line[i] == 0x7f ? " " : line + i, 1);
        caret += i < column - 1 && !continues_character(line[i]);
    }
    append(out, "\n    %*s^", (int)caret, "");
}

void report_fault(Tree *tree, const Ast *node, const char *fmt, ...)
{
    if (tree->has_failed)
        return;
    tree->has_failed = true;
    va_list args;
    va_start(args, fmt);
    Buffer text = {.arena = tree->arena};
    tree->cause = vformat(tree->arena, fmt, args);
    va_end(args);
    append(&text, "%.2000s", tree->cause);
    if (node)
        add_excerpt(&text, where_of(tree, node), node->column);
    error_set(tree->error, STATUS_BAD_INPUT, where_of(tree, node), "%s", text.bytes);
}

void show_source(Arena *arena, Error *error)
{
    Buffer text = {.arena = arena};
    if (error->status != STATUS_BAD_INPUT || strchr(error->text, '\n'))
        return;
    append(&text, "%s", error->text);
    add_excerpt(&text, error->where, 0);
    snprintf(error->text, sizeof error->text, "%s", text.bytes);
}

void report_doubt(Tree *tree, const Ast *node, const char *fmt, ...)
{
    if (tree->has_failed || tree->warnings.count > MOST_WARNINGS)
        return;
    char text[1024];
    va_list args;
    va_start(args, fmt);
    vsnprintf(text, sizeof text, fmt, args);
    va_end(args);
    Where where = where_of(tree, node);
    uint32_t alike = 0;
    for (uint32_t i = 0; i < tree->warnings.count; i++) {
        const Binding *old = &tree->warnings.at[i];
        /* Those of one kind share their format. */
        if (old->name != fmt)
            continue;
        bool is_same_place = old->where.file == where.file && old->where.line == where.line;
        if (++alike == MOST_ALIKE || (is_same_place && equal(old->value, text)))
            return;
    }
    Binding warning = {fmt, format(tree->arena, "%s", text), where};
    if (tree->warnings.count == MOST_WARNINGS)
        warning = (Binding){NULL, "further warnings are not shown", NOWHERE};
    PUSH(tree->arena, tree->warnings, warning);
}
