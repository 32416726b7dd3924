/* A word ends at white space or at a slash, and is handed over in place. */
#include "base/words.h"

#include <ctype.h>
#include <string.h>

bool each_word(Lines *lines, WordVisit *visit, void *context, Error *error)
{
    bool ok = true, in_comment = false;
    do {
        char *text = lines->line.bytes, *end = lines->line.size ? text + lines->line.size : text;
        while (ok && text < end && (in_comment || text[0] != '/' || text[1] != '/')) {
            if (text[0] == (in_comment ? '*' : '/') && text[1] == (in_comment ? '/' : '*')) {
                in_comment = !in_comment;
                text += 2;
            } else if (in_comment || isspace((unsigned char)*text)) {
                text++;
            } else {
                char *word = text;
                text += 1 + strcspn(text + 1, " \t\f\v/");
                char next = *text;
                *text = '\0';
                ok = visit(context, word, lines->where, error);
                *text = next;
            }
        }
    } while (ok && lines_next(lines, error));
    if (!ok || error->status != STATUS_OK)
        return false;
    return !in_comment || bad_input(error, lines->where, "the file ends inside a comment");
}
