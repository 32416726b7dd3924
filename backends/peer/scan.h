/* Splits Verilog into tokens, well enough to tell keywords and brackets from the contents of
 * strings, comments and escaped names. */
#ifndef PEER_SCAN_H
#define PEER_SCAN_H

#include <stdbool.h>
#include <stdint.h>

/* A word, a string or one other character. It is empty at the end of the text. */
typedef struct {
    const char *start, *end;
} Lexeme;

/* The first token of `text`. A `line directive counts as a comment. */
Lexeme first_lexeme(const char *text);
/* Whether the token is one of `words`, which have spaces between them. */
bool lexeme_is(Lexeme lexeme, const char *words);
/* The parenthesis that closes `open`, or else the end of the text. */
Lexeme closing_lexeme(Lexeme open);
/* The line feeds from `start` up to `end`. */
uint32_t count_lines(const char *start, const char *end);

#endif
