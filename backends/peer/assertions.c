/* Icarus 11 cannot parse a label on an assertion, and neither it nor Verilator 5.006 can parse most
 * properties. Neither changes what cyclebench simulates, so a peer that has refused a design gets a
 * second try without them. Everything keeps its line. */
#include "peer/peer.h"
#include "peer/scan.h"

#define ASSERTIONS "assert assume cover restrict"

typedef struct {
    Buffer out;
    const char *copied; /* The text before this is in `out`. */
} Editor;

/* Puts `text` in place of the tokens from `first` to `last`, and keeps what is between them. */
static void replace(Editor *e, Lexeme first, Lexeme last, const char *text)
{
    for (Lexeme lexeme = first; lexeme.start < last.end; lexeme = first_lexeme(lexeme.end)) {
        append_bytes(&e->out, e->copied, (size_t)(lexeme.start - e->copied));
        append(&e->out, "%s", lexeme.start == first.start ? text : "");
        e->copied = lexeme.end;
    }
}

const char *with_plain_assertions(Arena *arena, const char *text, const char *property)
{
    Editor e = {{.arena = arena}, text};
    LIST(bool) is_case = {0}; /* for each open block */
    Lexeme previous = {text, text};
    for (Lexeme word = first_lexeme(text); *word.start; word = first_lexeme(word.end)) {
        Lexeme second = first_lexeme(word.end);
        Lexeme third = first_lexeme(second.end);
        if (lexeme_is(word, "begin case casex casez"))
            PUSH(arena, is_case, *word.start == 'c');
        else if (lexeme_is(word, "end endcase") && is_case.count)
            is_case.count--;

        bool may_be_case_label =
            is_case.count && is_case.at[is_case.count - 1] && !lexeme_is(previous, ": else");
        if (*second.start == ':' && lexeme_is(third, ASSERTIONS) && !may_be_case_label)
            replace(&e, word, second, " ");
        if (lexeme_is(word, ASSERTIONS) && lexeme_is(second, "property") && *third.start == '(') {
            word = closing_lexeme(third);
            replace(&e, third, word, format(arena, "(%s)", property));
        }
        previous = word;
    }
    if (e.copied == text)
        return NULL;
    append(&e.out, "%s", e.copied);
    return e.out.bytes;
}
