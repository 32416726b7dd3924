/* The words of a file in the format of $readmemh, which has comments as in Verilog. */
#ifndef BASE_WORDS_H
#define BASE_WORDS_H

#include "base/lines.h"

/* `word` lasts only for the call. */
typedef bool WordVisit(void *context, const char *word, Where where, Error *error);

/* Starts with the line that was last read, if any. */
bool each_word(Lines *lines, WordVisit *visit, void *context, Error *error);

#endif
