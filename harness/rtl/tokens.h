/* Verilog text as words, strings and marks, with their lines. */
#ifndef RTL_TOKENS_H
#define RTL_TOKENS_H

#include "base/error.h"

#define PUSH_MARK "`file_push \""
#define POP_MARK "`file_pop"

/* A copy of a cursor can look ahead. Space, comments and attributes are passed over. So are the
 * `file_push and `file_pop lines of Yosys's preprocessor, which `where` follows. */
typedef struct {
    Arena *arena;
    const char *start, *end; /* of the token; equal at the end of the text */
    Where where;
    const struct Includer *includer;
    bool is_translated; /* not between translate_off and translate_on */
} Cursor;

/* At the first token. */
Cursor cursor_at(Arena *arena, const char *text, const char *file);
/* A file that cannot be read is empty. */
Cursor cursor_in_file(Arena *arena, const char *path);
void advance(Cursor *c);
/* Whether the token is one of `words`, which have spaces between them. */
bool token_is(const Cursor *c, const char *words);
/* Advances if token_is(). */
bool accept(Cursor *c, const char *words);
const char *token_text(const Cursor *c);
/* Advances past a token or, at an opening bracket, past its partner. */
void skip_group(Cursor *c);

static inline bool at_end(const Cursor *c)
{
    return c->start == c->end;
}

/* Preprocessed text with standard `line directives in place of Yosys's own. */
const char *with_line_directives(Arena *arena, const char *text);

#endif
