/* This is no parser. It knows where procedural statements start and end, and so whether a task is
 * in a clocked block. Initial blocks lose only what prints, since the front ends run those. */
#include "rtl/statements.h"

#include "rtl/display.h"
#include "rtl/notice.h"

#include <ctype.h>
#include <string.h>

enum { DEEPEST_STATEMENT = 1000 };

typedef struct {
    const char *names;
    char kind;            /* of its notice; 0 if it is dropped */
    const char *severity; /* that a printed line starts with */
} Family;

static const Family FAMILIES[] = {
    {"$display $displayb $displayh $displayo $write $writeb $writeh $writeo", NOTICE_PRINT, NULL},
    {"$fdisplay $fdisplayb $fdisplayh $fdisplayo $fwrite $fwriteb $fwriteh $fwriteo", NOTICE_PRINT,
     NULL},
    {"$info", NOTICE_PRINT, "info"},
    {"$warning", NOTICE_PRINT, "warning"},
    {"$error", NOTICE_ERROR, NULL},
    {"$fatal", NOTICE_FATAL, NULL},
    {"$finish $stop", NOTICE_FINISH, NULL},
    {"$fflush $strobe $fstrobe $monitor $fmonitor", 0, NULL},
};

typedef enum { ONLY_LOOKING, IN_INITIAL, IN_LOGIC, IN_CLOCKED } Context;

typedef struct {
    Arena *arena;
    Rewriting *rewriting;
    Cursor c;
    Buffer out;
    const char *copied; /* the text before this is in `out` */
    Context context;
    uint32_t depth;
    bool has_calls; /* in this module */
    bool has_concurrent;
} Walker;

static const Family *family_of(const Cursor *c)
{
    for (size_t i = 0; *c->start == '$' && i < COUNT_OF(FAMILIES); i++)
        if (token_is(c, FAMILIES[i].names))
            return &FAMILIES[i];
    return NULL;
}

bool starts_task(const Cursor *c)
{
    return family_of(c) || token_is(c, "assert assume");
}

/* Puts `text` in place of all from `start` up to the token. */
static void replace(Walker *w, const char *start, const char *text)
{
    append_bytes(&w->out, w->copied, (size_t)(start - w->copied));
    append(&w->out, " %s ", text);
    for (Cursor c = cursor_at(w->arena, start, NULL); start < w->c.start;) {
        for (; start < c.start; start++) /* Line breaks, files' ends and pragmas are in the gaps. */
            append_bytes(&w->out, start, 1);
        start = c.end;
        advance(&c);
        start = MIN(start, w->c.start);
    }
    w->copied = w->c.start;
    w->rewriting->changes++;
}

static void warn_of(Walker *w, const Cursor *at, const char *text)
{
    if (at->is_translated)
        PUSH(w->arena, w->rewriting->warnings, (Binding){NULL, text, at->where});
}

/* The tokens up to the next comma or closing bracket, on one line. */
static const char *read_expression(Cursor *c)
{
    Buffer text = {.arena = c->arena};
    const char *last = c->start;
    for (int64_t depth = 0; !at_end(c) && (depth > 0 || !token_is(c, ", )")); advance(c)) {
        depth += token_is(c, "( [ {") - token_is(c, ") ] }");
        append(&text, "%s%s%s", last == c->start ? "" : " ", token_text(c),
               *c->start == '\\' ? " " : "");
        last = c->end;
    }
    return buffer_text(&text);
}

/* The arguments of a $sformatf count as the call's own, unless a specifier is waiting for it. */
static Strings read_arguments(Cursor *c)
{
    Strings arguments = {0};
    uint32_t open = accept(c, "(");
    while (open && !at_end(c) && (arguments.count || !accept(c, ")"))) {
        if (open == 1 && (!arguments.count || (arguments.count == 1 && *arguments.at[0] != '"')))
            open += accept(c, "$sformatf") && accept(c, "(");
        PUSH(c->arena, arguments, read_expression(c));
        while (open && accept(c, ")"))
            open--;
        if (open)
            advance(c);
    }
    return arguments;
}

/* Whether a file descriptor is a literal for standard output or standard error. */
static bool is_console(const char *descriptor)
{
    Word value;
    return !bits_parse(&value, WORD_BITS, descriptor) &&
           (value == 1 || value == 0x80000001 || value == 0x80000002);
}

static const char *place_of(Arena *arena, Where where)
{
    return format(arena, "%s:%u", where.file ? where.file : "", where.line);
}

static Display start_notice(Walker *w, char kind, Where where)
{
    Display display = {.format.arena = w->arena};
    append(&display.format, "%c%c", NOTICE_START, kind);
    add_plain_text(&display, place_of(w->arena, where));
    append(&display.format, "%c", NOTICE_TEXT);
    return display;
}

static const char *call_text(Walker *w, const Display *display)
{
    Buffer call = {.arena = w->arena};
    w->rewriting->write_call(&call, display->format.bytes, display->values);
    w->has_calls = true;
    return call.bytes;
}

/* Whether a task here is kept; if not, says why. */
static bool is_kept(Walker *w, const Cursor *at, const char *what)
{
    if (w->context != IN_CLOCKED)
        warn_of(w, at, format(w->arena, "%s is ignored outside clocked blocks", what));
    return w->context == IN_CLOCKED && at->is_translated;
}

static void rewrite_call(Walker *w, const Family *family)
{
    Cursor at = w->c;
    const char *name = token_text(&at), *verb = name + 1;
    advance(&w->c);
    Strings arguments = read_arguments(&w->c);
    bool to_file = family->kind == NOTICE_PRINT && *verb == 'f';
    if (!family->kind || (to_file && !(arguments.count && is_console(arguments.at[0])))) {
        if (!equal(name, "$fflush"))
            warn_of(w, &at, format(w->arena, "%s%s is ignored", name, to_file ? " to a file" : ""));
        replace(w, at.start, "");
        return;
    }
    if (to_file || (family->kind == NOTICE_FATAL && arguments.count &&
                    isdigit((unsigned char)*arguments.at[0])))
        arguments.at++, arguments.count--;
    const char *radix = after(verb + to_file, "display") ? after(verb + to_file, "display")
                                                         : after(verb + to_file, "write");

    Display display = start_notice(w, family->kind, at.where);
    if (family->severity)
        append(&display.format, "%s: ", family->severity);
    if (family->kind != NOTICE_FINISH)
        add_arguments(&display, arguments, *(radix && *radix ? radix : "d"));
    if (family->kind == NOTICE_PRINT && !strstr(name, "write"))
        add_plain_text(&display, "\n");
    if (!arguments.count && (family->kind == NOTICE_ERROR || family->kind == NOTICE_FATAL))
        add_plain_text(&display, name);
    if (display.unknown)
        warn_of(w, &at, format(w->arena, "%s is not supported in formats", display.unknown));
    replace(w, at.start, is_kept(w, &at, name) ? call_text(w, &display) : "");
}

static void statement(Walker *w);

/* Whether the statement here has an `else` after it. */
static bool has_else(const Walker *w)
{
    Walker ahead = {.arena = w->arena, .c = w->c, .context = ONLY_LOOKING, .depth = w->depth};
    statement(&ahead);
    return token_is(&ahead.c, "else");
}

/* An assertion becomes an `if`, with an error in place of a missing `else`. */
static void rewrite_assertion(Walker *w, const char *start)
{
    Cursor at = w->c;
    advance(&w->c);
    accept(&w->c, "(");
    const char *condition = read_expression(&w->c);
    accept(&w->c, ")");
    bool has_pass = !token_is(&w->c, "; else");
    if (token_is(&w->c, "else") || (has_pass && has_else(w))) {
        replace(w, start, format(w->arena, "if (%s) %s", condition, has_pass ? "" : ";"));
        if (has_pass)
            statement(w);
        accept(&w->c, "else");
    } else {
        Display display = start_notice(w, NOTICE_ERROR, at.where);
        add_plain_text(&display, format(w->arena, "assertion failed: %s", condition));
        const char *call = is_kept(w, &at, "an assertion") ? call_text(w, &display) : "";
        replace(w, start, format(w->arena, "if (!(%s)) begin %s; end else", condition, call));
    }
    statement(w);
}

static bool is_assertion(const Walker *w, Cursor c)
{
    return w->context > IN_INITIAL && w->rewriting->has_assertions && accept(&c, "assert assume") &&
           token_is(&c, "(");
}

/* slang is told to ignore these, and does so without a word. */
static void note_concurrent(Walker *w)
{
    Cursor c = w->c;
    if (w->context != ONLY_LOOKING && c.is_translated && accept(&c, "assert assume") &&
        token_is(&c, "property final #") && !w->has_concurrent) {
        warn_of(w, &w->c, "concurrent and deferred assertions, such as this one, are ignored");
        w->has_concurrent = true, w->rewriting->changes++;
    }
}

static bool ends_block(const Cursor *c)
{
    return at_end(c) ||
           token_is(c, "end endcase endtask endfunction endmodule join join_any join_none");
}

static void skip_through(Walker *w, const char *mark)
{
    while (!ends_block(&w->c) && !accept(&w->c, mark))
        skip_group(&w->c);
}

static void skip_name(Walker *w)
{
    if (accept(&w->c, ":"))
        advance(&w->c);
}

static void statements(Walker *w)
{
    while (!ends_block(&w->c))
        statement(w);
    if (!token_is(&w->c, "endmodule"))
        advance(&w->c);
    skip_name(w);
}

/* A label may hold `?:` and `::`. */
static void skip_case_label(Walker *w)
{
    if (accept(&w->c, "default")) {
        accept(&w->c, ":");
        return;
    }
    for (uint32_t questions = 0; !ends_block(&w->c); skip_group(&w->c)) {
        bool follows_digit = isalnum((unsigned char)w->c.start[-1]) || w->c.start[-1] == '?' ||
                             w->c.start[-1] == '_';
        if (after(w->c.start, "::"))
            advance(&w->c);
        else if (token_is(&w->c, "?") && !follows_digit)
            questions++;
        else if (token_is(&w->c, ":") && !questions--)
            break;
    }
    accept(&w->c, ":");
}

static void skip_delay(Walker *w)
{
    do
        skip_group(&w->c);
    while (accept(&w->c, "."));
}

static void any_statement(Walker *w)
{
    Cursor *c = &w->c, ahead = *c;
    const char *start = c->start;
    advance(&ahead);
    if (token_is(c, "unique unique0 priority") && token_is(&ahead, "if case casez casex"))
        advance(c);
    else if (!token_is(c, "begin fork") && !after(ahead.start, "::") && accept(&ahead, ":"))
        *c = ahead; /* past a label */

    if (accept(c, "begin fork")) {
        skip_name(w);
        statements(w);
    } else if (accept(c, "if")) {
        bool has_else_branch;
        do {
            skip_group(c);
            statement(w);
        } while ((has_else_branch = accept(c, "else")) && accept(c, "if"));
        if (has_else_branch)
            statement(w);
    } else if (accept(c, "case casez casex")) {
        for (skip_group(c); !ends_block(c); statement(w))
            skip_case_label(w);
        accept(c, "endcase");
    } else if (accept(c, "for foreach while repeat wait @ #")) {
        skip_delay(w);
        statement(w);
    } else if (accept(c, "forever do")) {
        statement(w);
    } else if (is_assertion(w, *c)) {
        rewrite_assertion(w, start);
    } else {
        const Family *family = w->context == ONLY_LOOKING ? NULL : family_of(c);
        if (family && w->context != IN_INITIAL) {
            rewrite_call(w, family);
        } else if (family && (family->kind == NOTICE_PRINT || !family->kind)) {
            const char *call = c->start;
            advance(c);
            read_arguments(c);
            replace(w, call, "");
        }
        note_concurrent(w);
        skip_through(w, ";");
    }
}

static void statement(Walker *w)
{
    if (w->depth == DEEPEST_STATEMENT) {
        skip_through(w, ";");
        return;
    }
    w->depth++;
    any_statement(w);
    w->depth--;
}

/* Outside processes, a concurrent assertion is taken out, with its label: the peers read few of
 * them. */
static bool drop_concurrent(Walker *w)
{
    Cursor c = w->c, labelled = c;
    const char *start = c.start;
    advance(&labelled);
    if (accept(&labelled, ":") && !token_is(&c, "default") && !isdigit((unsigned char)*start))
        c = labelled;
    Walker ahead = {.arena = w->arena, .c = c, .context = ONLY_LOOKING};
    if (!w->rewriting->has_assertions || !accept(&ahead.c, "assert assume cover") ||
        !accept(&ahead.c, "property"))
        return false;
    w->c = c;
    note_concurrent(w);
    skip_group(&ahead.c);
    if (!accept(&ahead.c, ";")) {
        if (!token_is(&ahead.c, "else"))
            statement(&ahead);
        if (accept(&ahead.c, "else"))
            statement(&ahead);
    }
    w->c = ahead.c;
    replace(w, start, "initial begin end");
    return true;
}

static bool waits_for_edge(Cursor c)
{
    return accept(&c, "@") && accept(&c, "(") && token_is(&c, "posedge negedge edge");
}

const char *rewrite_tasks(Arena *arena, const char *text, Rewriting *rewriting)
{
    Walker w = {
        arena, rewriting, cursor_at(arena, text, NULL), {.arena = arena}, text, IN_INITIAL, 0,
        false, false};
    for (bool in_module = false, is_prototype = false; !at_end(&w.c);) {
        bool is_task = token_is(&w.c, "task");
        if (accept(&w.c, "always always_ff always_comb always_latch")) {
            w.context = waits_for_edge(w.c) ? IN_CLOCKED : IN_LOGIC;
            statement(&w);
        } else if (accept(&w.c, "initial")) {
            w.context = IN_INITIAL;
            statement(&w);
        } else if (!is_prototype && accept(&w.c, "task function")) {
            w.context = is_task && in_module ? IN_CLOCKED : IN_LOGIC;
            skip_through(&w, ";");
            statements(&w);
        } else if (!drop_concurrent(&w)) {
            note_concurrent(&w);
            bool ends_module = token_is(&w.c, "endmodule endinterface");
            if (ends_module && w.has_calls && rewriting->write_call == write_token_call)
                replace(&w, w.c.start, "(* keep *) reg " TASK_TOKEN ";");
            w.has_calls &= !ends_module;
            in_module =
                token_is(&w.c, "module macromodule interface") || (in_module && !ends_module);
            is_prototype =
                token_is(&w.c, "import export extern") || (is_prototype && !token_is(&w.c, ";"));
            advance(&w.c);
        }
    }
    append(&w.out, "%s", w.copied);
    return w.out.bytes;
}

/* Each value is shifted by the token, so that a cell shows its width and sign even if it is a
 * constant. */
void write_token_call(Buffer *out, const char *notice, Strings values)
{
    append(out, TASK_TOKEN " = ^{%zu'h", 8 * strlen(notice));
    for (size_t i = strlen(notice); i--;)
        append(out, "%02x", (unsigned char)notice[i]);
    for (uint32_t i = values.count; i--;)
        append(out, ", (%s) >>> " TASK_TOKEN, values.at[i]);
    append(out, ", " TASK_TOKEN "}");
}
