/* The tokens of Verilog text; see scan.h. */
#include "peer/scan.h"

#include "base/text.h"

#include <ctype.h>
#include <string.h>

#define SPACES " \t\r\n\f\v"

static const char *skip_comments(const char *text)
{
    for (;;) {
        text += strspn(text, SPACES);
        if (after(text, "//") || after(text, "`line ")) {
            text = strchrnul(text, '\n');
        } else if (after(text, "/*")) {
            const char *end = strstr(text + 2, "*/");
            text = end ? end + 2 : strchr(text, '\0');
        } else {
            return text;
        }
    }
}

static const char *string_end(const char *quote)
{
    const char *c = quote + 1;
    while (*c && *c != '"')
        c += *c == '\\' && c[1] ? 2 : 1;
    return *c ? c + 1 : c;
}

static bool is_in_word(char c)
{
    return isalnum((unsigned char)c) || c == '_' || c == '$';
}

Lexeme first_lexeme(const char *text)
{
    const char *start = skip_comments(text);
    if (!*start)
        return (Lexeme){start, start};
    if (*start == '"')
        return (Lexeme){start, string_end(start)};
    if (*start == '\\')
        return (Lexeme){start, start + strcspn(start, SPACES)};
    const char *end = start + 1;
    if (is_in_word(*start) || *start == '`')
        while (is_in_word(*end))
            end++;
    return (Lexeme){start, end};
}

bool lexeme_is(Lexeme lexeme, const char *words)
{
    size_t size = (size_t)(lexeme.end - lexeme.start);
    while (*words) {
        size_t length = strcspn(words, " ");
        if (length == size && memcmp(words, lexeme.start, size) == 0)
            return true;
        words += length + (words[length] == ' ');
    }
    return false;
}

Lexeme closing_lexeme(Lexeme open)
{
    Lexeme lexeme = open;
    for (size_t depth = 1; depth && *lexeme.start;) {
        lexeme = first_lexeme(lexeme.end);
        depth += *lexeme.start == '(';
        depth -= *lexeme.start == ')';
    }
    return lexeme;
}

uint32_t count_lines(const char *start, const char *end)
{
    uint32_t count = 0;
    for (; start < end; start++)
        count += *start == '\n';
    return count;
}
