/* Looks through Verilog text for what the tools do not tell us. It knows only words, comments and
 * strings. */
#include "rtl/sources.h"

#include "base/file.h"
#include "base/process.h"

#include <ctype.h>
#include <string.h>

static size_t token_length(const char *text)
{
    const char *end = after(text, "/*") ? strstr(text + 2, "*/") : NULL;
    if (end)
        return (size_t)(end - text) + 2;
    if (after(text, "//"))
        return strcspn(text, "\n");
    size_t length = 0;
    while (isalnum((unsigned char)text[length]) || text[length] == '_' || text[length] == '$')
        length++;
    return MAX(length, 1);
}

static bool is_token(const char *text, size_t length, const char *word)
{
    return after(text, word) && strlen(word) >= length;
}

Where locate_word(Arena *arena, Strings files, const char *module, const char *word)
{
    for (uint32_t i = 0; i < files.count; i++) {
        Buffer content = {.arena = arena};
        Error ignored;
        read_file(files.at[i], &content, &ignored);
        Where where = {files.at[i], 1};
        bool inside = !module, naming = false;
        for (const char *text = buffer_text(&content), *end; *text; text = end) {
            size_t length = token_length(text);
            if (module && naming && is_token(text, length, module))
                inside = true;
            if (inside && is_token(text, length, word))
                return where;
            if (!isspace((unsigned char)*text))
                naming = is_token(text, length, "module");
            for (end = text; end < text + length; end++)
                where.line += *end == '\n';
        }
    }
    return NOWHERE;
}

/* Steps over indices, fields and space. */
static const char *skip_selects(const char *text)
{
    for (uint32_t depth = 0; *text; text++) {
        if (*text == '.' && text[1])
            text += token_length(text + 1);
        else if (*text == '[' || (*text == ']' && depth))
            depth = *text == '[' ? depth + 1 : depth - 1;
        else if (!depth && !isspace((unsigned char)*text))
            break;
    }
    return text;
}

Where locate_assignment(Arena *arena, const char *file, const char *variable)
{
    Buffer content = {.arena = arena};
    Error ignored;
    read_file(file, &content, &ignored);
    Where where = {file, 1};
    Where found = NOWHERE;
    const char *previous = ";";
    for (const char *text = buffer_text(&content), *end; *text; text = end) {
        size_t length = token_length(text);
        bool is_variable = is_token(text, length, variable);
        if (is_variable && is_token(previous, token_length(previous), "assign"))
            return NOWHERE;
        if (is_variable && !found.line && !strchr("(=&|!", *previous) &&
            after(skip_selects(text + length), "<="))
            found = where;
        if (!isspace((unsigned char)*text))
            previous = text;
        for (end = text; end < text + length; end++)
            where.line += *end == '\n';
    }
    return found;
}

typedef struct {
    Arena *arena;
    const Sources *sources;
    Strings found, texts; /* texts: those still to scan or scanned */
} Scan;

static void try_name(Scan *s, const char *folder, const char *name, bool is_included)
{
    const char *path = path_in(s->arena, folder, name);
    if (!is_file(path))
        return;
    add_once(s->arena, &s->found, path);
    if (is_included)
        add_once(s->arena, &s->texts, path_real(s->arena, path));
}

static void scan_text(Scan *s, const char *text)
{
    for (bool is_included = false; *text;) {
        size_t length = *text == '"' ? strcspn(text + 1, "\"\n") + 1 : token_length(text);
        if (*text == '"' && length > 1) {
            const char *name = substring(s->arena, text + 1, length - 1);
            try_name(s, NULL, name, is_included);
            for (uint32_t i = 0; i < s->texts.count; i++)
                try_name(s, path_folder(s->arena, s->texts.at[i]), name, is_included);
            for (uint32_t i = 0; i < s->sources->include_folders.count; i++)
                try_name(s, s->sources->include_folders.at[i], name, is_included);
        }

        if (!isspace((unsigned char)*text))
            is_included = is_token(text, length, "include");
        text += length + (*text == '"' && text[length] == '"');
    }
}

bool find_quoted_files(Arena *arena, const Sources *sources, Strings *found, Error *error)
{
    Scan s = {.arena = arena, .sources = sources};
    add_strings(arena, &s.found, sources->files);
    add_strings(arena, &s.texts, sources->files);
    scan_text(&s, defines_text(arena, sources));
    scan_text(&s, instance_text(arena, sources, "top"));
    for (uint32_t i = 0; i < s.texts.count; i++) {
        Buffer content = {.arena = arena};
        if (!read_file(s.texts.at[i], &content, error))
            return false;
        scan_text(&s, buffer_text(&content));
    }
    *found = s.found;
    return true;
}
