/* Operators come a character at a time, and a number with a base as several tokens: nothing that
 * reads these cares. */
#include "rtl/tokens.h"

#include "base/file.h"

#include <ctype.h>
#include <string.h>

typedef struct Includer {
    Where where;
    const struct Includer *outer;
} Includer;

static bool is_word(char c)
{
    return isalnum((unsigned char)c) || c == '_' || c == '$';
}

static size_t length_through(const char *text, const char *ending)
{
    const char *end = strstr(text + 2, ending);
    return end ? (size_t)(end - text) + strlen(ending) : strlen(text);
}

/* Of the space, comment or attribute at `text`, if there is one. */
static size_t gap_length(const char *text)
{
    if (*text == '/')
        return text[1] == '/'   ? strcspn(text, "\n")
               : text[1] == '*' ? length_through(text, "*/")
                                : 0;
    if (*text == '(' && text[1] == '*' && text[2 + strspn(text + 2, " \t")] != ')')
        return length_through(text, "*)");
    return isspace((unsigned char)*text) != 0;
}

static size_t token_length(const char *text)
{
    size_t length = *text != '\0';
    if (*text == '"') {
        for (; text[length] && text[length] != '"' && text[length] != '\n'; length++)
            length += text[length] == '\\' && text[length + 1];
        return length + (text[length] == '"');
    }
    if (*text == '\\')
        return strcspn(text, " \t\r\n");
    while ((is_word(*text) || *text == '`') && is_word(text[length]))
        length++;
    return length;
}

static void move(Cursor *c, size_t length)
{
    for (; length; length--)
        c->where.line += *c->start++ == '\n';
}

/* Takes a whole line of `file_push or `file_pop, if that is next. */
static bool follow_file(Cursor *c)
{
    const char *name = after(c->start, PUSH_MARK);
    if (!name && !(after(c->start, POP_MARK) && c->includer))
        return false;
    if (name) {
        c->includer = arena_copy(c->arena, &(Includer){c->where, c->includer}, 1, sizeof(Includer));
        c->where = (Where){substring(c->arena, name, strcspn(name, "\"\n")), 1};
    } else {
        c->where = c->includer->where;
        c->includer = c->includer->outer;
    }
    c->start += strcspn(c->start, "\n");
    c->start += *c->start != '\0';
    return true;
}

static void follow_pragma(Cursor *c, size_t length)
{
    const char *text = c->start + 2 + strspn(c->start + 2, " \t");
    text = after(text, "synopsys") ? after(text, "synopsys") : after(text, "synthesis");
    text = text ? after(text + strspn(text, " \t"), "translate_o") : NULL;
    if (text && text < c->start + length)
        c->is_translated = *text == 'n';
}

void advance(Cursor *c)
{
    move(c, (size_t)(c->end - c->start));
    for (size_t length; (length = gap_length(c->start)) || (*c->start == '`' && follow_file(c));) {
        if (length && *c->start == '/')
            follow_pragma(c, length);
        move(c, length);
    }
    c->end = c->start + token_length(c->start);
}

Cursor cursor_at(Arena *arena, const char *text, const char *file)
{
    Cursor c = {arena, text, text, {file, 1}, NULL, true};
    advance(&c);
    return c;
}

Cursor cursor_in_file(Arena *arena, const char *path)
{
    Buffer content = {.arena = arena};
    Error ignored;
    read_file(path, &content, &ignored);
    return cursor_at(arena, buffer_text(&content), path);
}

bool token_is(const Cursor *c, const char *words)
{
    size_t length = (size_t)(c->end - c->start);
    for (size_t own; *words; words += own + (words[own] == ' ')) {
        own = strcspn(words, " ");
        if (own == length && memcmp(words, c->start, length) == 0)
            return true;
    }
    return false;
}

bool accept(Cursor *c, const char *words)
{
    bool is_next = token_is(c, words);
    if (is_next)
        advance(c);
    return is_next;
}

const char *token_text(const Cursor *c)
{
    return substring(c->arena, c->start, (size_t)(c->end - c->start));
}

void skip_group(Cursor *c)
{
    int64_t depth = 0;
    do {
        depth += token_is(c, "( [ {") - token_is(c, ") ] }");
        advance(c);
    } while (depth > 0 && !at_end(c));
}

const char *with_line_directives(Arena *arena, const char *text)
{
    Buffer out = {.arena = arena};
    Cursor c = {.arena = arena, .start = text};
    for (const char *mark; (mark = strstr(c.start, "`file_p"));) {
        move(&c, (size_t)(mark - c.start));
        if (!follow_file(&c)) {
            c.start++;
            continue;
        }
        append_bytes(&out, text, (size_t)(mark - text));
        if (c.where.file)
            append(&out, "\n`line %u \"%s\" 0\n", c.where.line, c.where.file);
        text = c.start;
    }
    append(&out, "%s", text);
    return out.bytes;
}
