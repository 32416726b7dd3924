/* Any graph, from a file: BookSim's `anynet` form, or a table with a row for each link. */
#include "base/table.h"
#include "network/network.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_ROUTERS = 8192 };

/* One direction of a link, or a router's link to a node. */
typedef struct {
    uint32_t from, to;
    bool is_to_node, is_stated; /* The way back is only implied, until the file states it. */
    Wire wire;
    Where where;
} Arc;

typedef struct {
    Arena *arena;
    const Spec *spec;
    LIST(Arc) arcs;
    uint32_t routers, nodes;
    Error *error;
} Reader;

static bool read_number(const Reader *r, const char *text, bool is_node, Where where,
                        uint32_t *number)
{
    double value = parse_real(text), limit = is_node ? MOST_TERMINALS : MOST_ROUTERS;
    if (!(value >= 0 && value < limit && value == floor(value)))
        return bad_input(r->error, where, "'%.40s' is not the number of a %s, from 0 to %.0f", text,
                         is_node ? "node" : "router", limit - 1);
    return *number = (uint32_t)value, true;
}

static bool add_link(Reader *r, Arc arc, Wire back)
{
    if (!arc.is_to_node && arc.from == arc.to)
        return bad_input(r->error, arc.where, "router %u is linked to itself", arc.from);
    if (r->arcs.count >= MOST_TERMINALS)
        return bad_input(r->error, arc.where, "there are more than %d links", MOST_TERMINALS / 2);
    arc.is_stated = true;
    PUSH(r->arena, r->arcs, arc);
    r->routers = MAX(r->routers, MAX(arc.from, arc.is_to_node ? 0 : arc.to) + 1);
    if (arc.is_to_node)
        r->nodes = MAX(r->nodes, arc.to + 1);
    else
        PUSH(r->arena, r->arcs, (Arc){arc.to, arc.from, false, false, back, arc.where});
    return true;
}

static bool is_kind(const char *word)
{
    return equal(word, "router") || equal(word, "node");
}

/* Reads `router N` or `node N`. */
static bool read_end(const Reader *r, Strings words, uint32_t *at, Where where, bool *is_node,
                     uint32_t *number)
{
    if (!is_kind(words.at[*at]) || *at + 1 == words.count)
        return bad_input(r->error, where, "expected `router N` or `node N` at '%.40s'",
                         words.at[*at]);
    *is_node = equal(words.at[*at], "node"), *at += 2;
    return read_number(r, words.at[*at - 1], *is_node, where, number);
}

/* An end, then the ends that it is linked to, each with an optional latency and bandwidth. */
static bool read_line(Reader *r, Strings words, Where where)
{
    uint32_t at = 0, head = 0, other = 0;
    bool is_from_node = false, is_to_node = false;
    bool ok = read_end(r, words, &at, where, &is_from_node, &head);
    while (ok && at < words.count && (ok = read_end(r, words, &at, where, &is_to_node, &other))) {
        if (is_from_node && is_to_node)
            return bad_input(r->error, where, "two nodes cannot be linked without a router");
        Arc arc = {is_from_node ? other : head, is_from_node ? head : other,
                   is_from_node || is_to_node, .where = where};
        arc.wire = arc.is_to_node ? r->spec->node_link : r->spec->link;
        const char *numbers[2] = {0}, *fault;
        for (uint32_t i = 0; i < 2 && at < words.count && !is_kind(words.at[at]); i++)
            numbers[i] = words.at[at++];
        if (numbers[0] && (fault = parse_wire(numbers[0], numbers[1], &arc.wire)))
            return bad_input(r->error, where, "the link at '%.40s' %s", numbers[0], fault);
        ok = add_link(r, arc, r->spec->link);
    }
    return ok;
}

/* Does nothing, and gives false with no error, unless the file starts as one of these. */
static bool read_anynet(Reader *r, const char *path)
{
    Lines lines;
    bool ok = lines_open(r->arena, &lines, path, r->error), has_begun = false;
    while (ok && lines_next(&lines, r->error)) {
        Arena arena = {0};
        Strings words = split(&arena, buffer_text(&lines.line), " \t");
        if (words.count && *words.at[0] != '#' && !after(words.at[0], "//"))
            ok = (has_begun |= is_kind(words.at[0])) && read_line(r, words, lines.where);
        arena_free(&arena);
    }
    lines_close(&lines);
    return has_begun && r->error->status == STATUS_OK;
}

/* A row stands for both directions, unless another has the way back. */
static bool read_rows(Reader *r, const char *path)
{
    enum { FROM, TO, LATENCY, BANDWIDTH, COLUMNS };
    Table table;
    bool ok = table_open(r->arena, &table, path, split(r->arena, "from to latency bandwidth", " "),
                         "column", r->error);
    const char *latency = format(r->arena, "%u", r->spec->link.latency),
               *bandwidth = format(r->arena, "%g", (double)r->spec->link.bandwidth / WHOLE);
    while (ok && table_next(&table, r->error)) {
        const char *cells[COLUMNS] = {"", "", latency, bandwidth};
        for (uint32_t i = 0; i < table.columns.count; i++)
            if (*table.cells.at[i])
                cells[table.columns.at[i]] = table.cells.at[i];
        Arc arc = {.where = table.lines.where};
        const char *fault = parse_wire(cells[LATENCY], cells[BANDWIDTH], &arc.wire);
        ok = read_number(r, cells[FROM], false, arc.where, &arc.from) &&
             read_number(r, cells[TO], false, arc.where, &arc.to) &&
             (!fault || bad_input(r->error, arc.where, "the link %s", fault)) &&
             add_link(r, arc, arc.wire);
    }
    table_close(&table);
    ok = ok && r->error->status == STATUS_OK;
    for (uint32_t node = 0, count = r->routers * r->spec->c; ok && node < count; node++)
        ok = add_link(r, (Arc){node / r->spec->c, node, true, true, r->spec->node_link, {path, 0}},
                      r->spec->node_link);
    return ok;
}

static int by_ends(const void *left, const void *right)
{
    const Arc *a = left, *b = right;
    uint64_t x = (uint64_t)a->from << 33 | (uint64_t)a->is_to_node << 32 | a->to,
             y = (uint64_t)b->from << 33 | (uint64_t)b->is_to_node << 32 | b->to;
    return (x > y) - (x < y);
}

/* Sorts them, and keeps one for each pair of ends. */
static bool merge_arcs(Reader *r)
{
    qsort(r->arcs.at, r->arcs.count, sizeof(Arc), by_ends);
    uint32_t kept = 1;
    for (const Arc *arc = r->arcs.at + 1; arc < r->arcs.at + r->arcs.count; arc++) {
        Arc *last = &r->arcs.at[kept - 1];
        if (by_ends(last, arc))
            r->arcs.at[kept++] = *arc;
        else if (!last->is_stated)
            *last = *arc;
        else if (arc->is_stated && (arc->wire.latency != last->wire.latency ||
                                    arc->wire.bandwidth != last->wire.bandwidth))
            return bad_input(r->error, arc->where, "line %u has this link too, with other figures",
                             last->where.line);
    }
    r->arcs.count = kept;
    return true;
}

static bool lay_out(Reader *r, Network *network, const char *path)
{
    uint32_t *ports = NEW(r->arena, uint32_t, r->routers), links = 0;
    uint32_t *port_of = NEW(r->arena, uint32_t, r->arcs.count);
    bool *is_placed = NEW(r->arena, bool, r->nodes);
    for (uint32_t i = 0; i < r->arcs.count; i++) {
        const Arc *arc = &r->arcs.at[i];
        if (arc->is_to_node && is_placed[arc->to])
            return bad_input(r->error, arc->where, "node %u is on two routers", arc->to);
        if (arc->is_to_node)
            is_placed[arc->to] = true;
        else
            port_of[i] = ports[arc->from]++, links++;
    }
    for (uint32_t node = 0; node < MAX(1, r->nodes); node++)
        if (!r->nodes || !is_placed[node])
            return bad_input(r->error, ((Where){path, 0}),
                             "there is no node %u; nodes are numbered from 0, with no gaps", node);
    if (!reserve_network(r->arena, network, r->routers, links, r->nodes, r->error))
        return false;
    for (uint32_t router = 0, i = 0; router < r->routers; router++) {
        add_router(r->arena, network, ports[router]);
        for (; i < r->arcs.count && r->arcs.at[i].from == router; i++)
            if (r->arcs.at[i].is_to_node)
                add_node(r->arena, network, r->arcs.at[i].to, r->arcs.at[i].wire);
    }
    for (uint32_t i = 0; i < r->arcs.count; i++) {
        const Arc *arc = &r->arcs.at[i],
                  *back = bsearch(&(Arc){.from = arc->to, .to = arc->from}, r->arcs.at,
                                  r->arcs.count, sizeof(Arc), by_ends);
        if (!arc->is_to_node && back)
            add_wire(network, arc->from, port_of[i], arc->to, port_of[back - r->arcs.at],
                     arc->wire);
    }
    return true;
}

static bool build_graph(Arena *arena, Network *network, Error *error)
{
    const char *path = network->spec->network_file;
    Reader r = {.arena = arena, .spec = network->spec, .error = error};
    if (!path)
        return bad_key(network->spec, "topology", error, "needs a `network_file`");
    if (!read_anynet(&r, path) && (error->status != STATUS_OK || !read_rows(&r, path)))
        return false;
    if (!r.arcs.count)
        return bad_input(error, ((Where){path, 0}), "the file has no link");
    return merge_arcs(&r) && lay_out(&r, network, path);
}

const Topology GRAPH = {"graph", build_graph, NULL};
