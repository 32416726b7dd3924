/* $display, $error, $finish and their relatives. In a clocked block each becomes an OP_TASK that is
 * enabled on the path to it. Its arguments become one format, with one of %d, %h, %o, %b, %c or %s
 * for each value; ir/display.c prints that. */
#include "front/lower.h"

#include "ir/display.h"
#include "ir/notice.h"

#include <string.h>

typedef struct {
    const char *name;
    char kind;
    const char *before, *after; /* its text */
    bool takes_radix, takes_file;
} Family;

static const Family FAMILIES[] = {
    {"$display", NOTICE_PRINT, "", "\n", true, false},
    {"$write", NOTICE_PRINT, "", "", true, false},
    {"$fdisplay", NOTICE_PRINT, "", "\n", true, true},
    {"$fwrite", NOTICE_PRINT, "", "", true, true},
    {"$info", NOTICE_PRINT, "info: ", "\n", false, false},
    {"$warning", NOTICE_PRINT, "warning: ", "\n", false, false},
    {"$error", NOTICE_ERROR, "", "", false, false},
    {"$fatal", NOTICE_FATAL, "", "", false, false},
    {"$finish", NOTICE_FINISH, "", "", false, false},
    {"$stop", NOTICE_FINISH, "", "", false, false},
    {"$fflush", 0, "", "", false, false},
};

typedef struct {
    Lowering *l;
    char kind;
    Buffer format;
    SystemTask task;
    Terms values;
} Notice;

static const Family *family_of(const Ast *e)
{
    for (size_t i = 0; e->kind == AST_SYSTEM && i < COUNT_OF(FAMILIES); i++) {
        const char *rest = after(name_of(e), FAMILIES[i].name);
        if (rest && (!*rest || (FAMILIES[i].takes_radix && strchr("bho", *rest) && !rest[1])))
            return &FAMILIES[i];
    }
    return NULL;
}

bool is_reporting_task(const Ast *e)
{
    return family_of(e);
}

bool ends_stimulus(const Ast *s)
{
    if (!s || s->kind == AST_REFERENCE || s->kind == AST_CALL)
        return false;
    bool ends = family_of(s) && notice_ends(family_of(s)->kind);
    for (uint32_t i = 0; !ends && i < s->count; i++)
        ends = ends_stimulus(child(s, i));
    return ends;
}

static void add_text(Notice *n, const char *text, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        append_bytes(&n->format, "%", text[i] == '%');
        append_bytes(&n->format, text + i, (unsigned char)text[i] > NOTICE_CYCLE);
    }
}

static void add_string(Notice *n, const char *text)
{
    add_text(n, text, strlen(text));
}

static Notice start_notice(Lowering *l, char kind, const Ast *source)
{
    Notice n = {.l = l, .kind = kind, .format.arena = &l->scratch};
    Where where = where_of(l->tree, source);
    append(&n.format, "%c%c", NOTICE_START, kind);
    add_string(&n, where.file ? where.file : "");
    append(&n.format, ":%u%c", where.line, NOTICE_TEXT);
    return n;
}

static bool is_call_of(const Ast *e, const char *name)
{
    return e->kind == AST_SYSTEM && equal(name_of(e), name);
}

static void add_arguments(Notice *n, const Ast *call, uint32_t first, char radix);

static void add_logic(Notice *n, Specifier s, const Ast *e)
{
    Lowering *l = n->l;
    if (type_of(e)->kind == TYPE_STRING) {
        const char *text = string_value(l, e);
        add_string(n, format(&l->scratch, s.to_left ? "%-*s" : "%*s", (int)s.width, text));
        return;
    }
    if (type_of(e)->kind != TYPE_BITS)
        unsupported(l, e, "only vectors and strings can be printed");
    Term value = known_value(l, e);
    if (has_failed(l))
        return;
    append(&n->format, "%%%s%s", s.to_left ? "-" : "", s.with_zeros ? "0" : "");
    if (s.has_width)
        append(&n->format, "%u", s.width);
    append(&n->format, "%c", s.letter == 'x' ? 'h' : s.letter == 't' ? 'd' : s.letter);
    PUSH(&l->scratch, n->values, value);
    PUSH(l->b.module->arena, n->task.values, (TaskValue){value.width, type_of(e)->is_signed});
}

static void add_value(Notice *n, Specifier s, const Ast *e)
{
    const Ast *inner = unconverted(e);
    if (is_call_of(inner, "$time") || is_call_of(inner, "$stime") ||
        is_call_of(inner, "$realtime")) {
        append(&n->format, "%c", NOTICE_CYCLE);
    } else if (is_call_of(inner, "$sformatf")) {
        add_arguments(n, inner, 1, 'd');
    } else if (!strchr("dhxobcst", s.letter)) {
        doubt(n->l, e, "%%%c is not supported in formats", s.letter);
        add_text(n, (const char[]){'%', s.letter}, 2);
    } else {
        add_logic(n, s, e);
    }
    /* A failure is still one without a part of its text. */
    const char *cause = n->kind == NOTICE_PRINT ? NULL : forgive(n->l);
    if (cause) {
        doubt(n->l, e, "this is printed as ?, because %s", cause);
        add_string(n, "?");
    }
}

/* Takes an argument from *next on for each specifier. */
static void add_format(Notice *n, const char *text, const Ast *call, uint32_t *next)
{
    while (*text) {
        const char *start = text++;
        Specifier s = {0};
        if (*start == '%')
            text = read_specifier(text, &s);
        if (s.letter == 'm' || s.letter == '%')
            append(&n->format, "%%%c", s.letter);
        else if (s.letter && child(call, *next))
            add_value(n, s, child(call, (*next)++));
        else
            add_text(n, start, (size_t)(text - start));
    }
}

static void add_arguments(Notice *n, const Ast *call, uint32_t first, char radix)
{
    for (uint32_t next = first; next < call->count;) {
        const Ast *e = child(call, next++), *inner = e ? unconverted(e) : NULL;
        if (!inner)
            add_string(n, " ");
        else if (inner->kind == AST_CONSTANT && type_of(inner)->kind != TYPE_REAL &&
                 child(inner, CONSTANT_TEXT))
            add_format(n, text_of(child(inner, CONSTANT_TEXT)), call, &next);
        else
            add_value(n, (Specifier){.letter = radix}, e);
    }
}

static void add_task(Notice *n)
{
    Lowering *l = n->l;
    Module *m = l->b.module;
    if (has_failed(l) || is_false(l->path))
        return;
    Term values = n->values.count ? combine(l, n->values.at, n->values.count) : FALSE_TERM;
    Numbers args = {0};
    PUSH(&l->scratch, args, as_ref(l, l->path));
    PUSH(&l->scratch, args, as_ref(l, values));
    for (uint32_t i = 0; i < l->edges.count; i++)
        PUSH(&l->scratch, args, l->edges.at[i]);
    effect(&l->b, OP_TASK, m->tasks.count, args.at, args.count);
    n->task.format = format(m->arena, "%s", n->format.bytes);
    n->task.scope = l->scope->prefix;
    PUSH(m->arena, m->tasks, n->task);
}

static bool is_kept(Lowering *l, const Ast *source, const char *what)
{
    if (l->context != IN_CLOCKED) {
        doubt(l, source, "%s is ignored outside clocked blocks", what);
        l->front->run->has_ignored_tasks = true;
    }
    return l->context == IN_CLOCKED;
}

/* Whether a file descriptor is standard output or standard error. */
static bool is_console(Lowering *l, const Ast *descriptor)
{
    Term x = descriptor ? extend(l, expression(l, descriptor), WORD_BITS, false) : FALSE_TERM;
    return x.ref == NONE && (x.bits == 1 || x.bits == 0x80000001 || x.bits == 0x80000002);
}

static void refuse_at_start(Lowering *l, const Ast *e)
{
    Buffer text = {.arena = &l->scratch};
    for (uint32_t i = 1; i < e->count && !text.size; i++) {
        const Ast *inner = child(e, i) ? unconverted(child(e, i)) : NULL;
        if (inner && inner->kind == AST_CONSTANT && child(inner, CONSTANT_TEXT))
            append(&text, ": %s", text_of(child(inner, CONSTANT_TEXT)));
    }
    refuse(l, e, "an `initial` block reaches this %s%.*s", name_of(e),
           (int)strcspn(buffer_text(&text), "\n"), buffer_text(&text));
}

void report_task(Lowering *l, const Ast *e)
{
    const Family *family = family_of(e);
    const char *name = name_of(e), *radix = after(name, family->name);
    if (!family->kind)
        return;
    if (l->context == IN_INITIAL && family->kind != NOTICE_PRINT)
        refuse_at_start(l, e);
    if (!is_kept(l, e, name))
        return;
    if (family->takes_file && !is_console(l, child(e, 1))) {
        doubt(l, e, "%s to a file is ignored", name);
        l->front->run->has_ignored_tasks = true;
        return;
    }
    /* $fatal may start with a number, which says how much a simulator tells of itself. */
    const Ast *level =
        family->kind == NOTICE_FATAL && child(e, 1) ? unconverted(child(e, 1)) : NULL;
    bool has_level = level && level->kind == AST_CONSTANT && !child(level, CONSTANT_TEXT);
    uint32_t first = 1U + (family->takes_file || has_level);
    Notice n = start_notice(l, family->kind, e);
    add_string(&n, family->before);
    if (family->kind != NOTICE_FINISH)
        add_arguments(&n, e, first, *(*radix ? radix : "d"));
    if (first >= e->count && (family->kind == NOTICE_ERROR || family->kind == NOTICE_FATAL))
        add_string(&n, name);
    add_string(&n, family->after);
    add_task(&n);
}

void report_assertion(Lowering *l, const Ast *s)
{
    if (!is_kept(l, s, "an assertion"))
        return;
    Notice n = start_notice(l, NOTICE_ERROR, s);
    add_string(&n, "assertion failed: ");
    add_string(&n, text_of(child(s, 3)));
    add_task(&n);
}
