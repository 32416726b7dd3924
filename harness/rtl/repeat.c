/* slang keeps only the bits that a process assigns on its clock. So the branch of an asynchronous
 * reset is written a second time, where it cannot run but does count as clocked:
 *
 *     if (rst) A else B      becomes      if (rst) A else if (rst) A else B
 */
#include "rtl/statements.h"

/* Advances past a statement. Fails if an `else` could belong to it, or if it has a task. */
static bool skip_statement(Cursor *c)
{
    for (int depth = 0; !at_end(c) && !starts_task(c) && (depth || !token_is(c, "if"));) {
        depth += token_is(c, "begin case casex casez") - token_is(c, "end endcase");
        bool is_last = !depth && token_is(c, "; end endcase"), is_block = token_is(c, "end");
        skip_group(c);
        if (is_last && is_block && accept(c, ":"))
            advance(c);
        if (is_last)
            return true;
    }
    return false;
}

/* On one line, so that all others keep their numbers, and without the names of blocks. */
static void append_tokens(Buffer *out, Cursor c, const char *end)
{
    for (const char *last = NULL; c.start < end;) {
        append(out, "%s%.*s", c.start == last ? "" : " ", (int)(c.end - c.start), c.start);
        bool may_be_named = token_is(&c, "begin end");
        last = c.end;
        advance(&c);
        if (may_be_named && accept(&c, ":"))
            advance(&c);
    }
}

/* After `always`: advances past the events, and counts their edges. */
static uint32_t count_edges(Cursor *c)
{
    uint32_t edges = 0;
    if (!accept(c, "@") || !token_is(c, "("))
        return 0;
    Cursor event = *c;
    for (skip_group(c); event.start < c->start; advance(&event))
        edges += token_is(&event, "posedge negedge");
    return edges;
}

ResetBranch find_reset_branch(Cursor c)
{
    advance(&c);
    ResetBranch branch = {.edges = count_edges(&c)};
    branch.start = branch.end = c;
    if (accept(&c, "begin") && accept(&c, ":"))
        advance(&c);
    Cursor start = c;
    if (branch.edges != 2 || !accept(&c, "if"))
        return branch;
    skip_group(&c);
    if (skip_statement(&c))
        branch.start = start, branch.end = c;
    return branch;
}

const char *repeat_resets(Arena *arena, const char *text, Map *unrepeated)
{
    Buffer out = {.arena = arena};
    bool is_unrepeated = false;
    for (Cursor c = cursor_at(arena, text, NULL); !at_end(&c); advance(&c)) {
        if (is_unrepeated)
            map_put(arena, unrepeated, token_text(&c) + (*c.start == '\\'), 1);
        if (!token_is(&c, "always always_ff always_comb always_latch endmodule"))
            continue;
        ResetBranch branch = find_reset_branch(c);
        is_unrepeated = branch.edges > 1 && branch.start.start == branch.end.start;
        if (branch.start.start == branch.end.start)
            continue;
        append_bytes(&out, text, (size_t)(branch.end.start - text));
        append(&out, " else");
        append_tokens(&out, branch.start, text = branch.end.start);
        append(&out, " ");
    }
    append(&out, "%s", text);
    return out.bytes;
}
