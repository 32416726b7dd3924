/* A device's RAM has one port that writes, and block RAM gives its data only in the next cycle. The
 * netlist's memories have any number of ports, and are read at once. */
#include "fpga/kernel.h"
#include "opt/passes.h"

/* Outside these bounds, flip-flops or distributed RAM are the better choice. */
enum { MOST_SPLIT_PORTS = 4, FEWEST_SPLIT_ROWS = 16, FEWEST_BLOCK_ROWS = 128, LARGEST_CONE = 64 };

typedef struct {
    uint32_t ports, done;
    uint32_t part[MOST_SPLIT_PORTS];
    Ref address[MOST_SPLIT_PORTS], change[MOST_SPLIT_PORTS]; /* of the ports that are done */
} Split;

static Ref joint_row(Builder *b, const Split *s, Ref address)
{
    Ref row = read_row(b, s->part[0], address);
    for (uint32_t i = 1; i < s->ports; i++)
        row = binary(b, OP_XOR, row, read_row(b, s->part[i], address));
    return row;
}

static Ref split_access(Builder *b, Ref old, Node node, void *context)
{
    (void)old;
    Split *s = node.op == OP_READ || node.op == OP_WRITE ? (Split *)context + node.imm : NULL;
    if (!s || !s->ports)
        return build(b, node);
    Ref address = node.arg[0], row = joint_row(b, s, address);
    if (node.op == OP_READ)
        return row;
    Ref zero = number(b, width_of(b, row), 0);
    for (uint32_t i = 0; i < s->done; i++)
        row = binary(b, OP_XOR, row,
                     mux(b, binary(b, OP_EQ, address, s->address[i]), s->change[i], zero));
    Ref change =
        binary(b, OP_AND, binary(b, OP_XOR, row, node.arg[WRITE_DATA]), node.arg[WRITE_MASK]);
    uint32_t own = s->part[s->done];
    s->address[s->done] = address,
    s->change[s->done++] = mux(b, node.arg[WRITE_ENABLE], change, zero);
    return effect(b, OP_WRITE, own,
                  REFS(address, binary(b, OP_XOR, read_row(b, own, address), change),
                       ones(b, width_of(b, row)), node.arg[WRITE_ENABLE]));
}

/* Each port gets a memory of its own, and a row is the exclusive or of all of those. */
void split_write_ports(Module *module)
{
    Arena arena = {0};
    uint32_t count = module->memories.count;
    Split *splits = NEW(&arena, Split, count);
    EACH_NODE (ref, &module->graph)
        if (module->graph.nodes.at[ref].op == OP_WRITE)
            splits[module->graph.nodes.at[ref].imm].ports++;
    for (uint32_t i = 0; i < count; i++) {
        Split *s = &splits[i];
        Memory part = module->memories.at[i];
        if (s->ports < 2 || s->ports > MOST_SPLIT_PORTS || part.depth < FEWEST_SPLIT_ROWS)
            s->ports = 0;
        s->part[0] = i, part.init = NULL, part.handle = 0;
        for (uint32_t port = 1; port < s->ports; port++) {
            s->part[port] = module->memories.count;
            PUSH(module->arena, module->memories, part);
        }
    }
    rewrite(module, (Rule *const[]){fold_rule, NULL}, split_access, splits);
    arena_free(&arena);
}

/* Marks all that depends on a read, if that is little and ends only in the design's registers. */
static void mark_cone(Arena *arena, const Module *module, Users users, Ref read, bool *is_late)
{
    Numbers cone = {0};
    PUSH(arena, cone, read);
    for (uint32_t i = 0; i < cone.count; i++) {
        const Node *node = &module->graph.nodes.at[cone.at[i]];
        bool may_wait = node->op == OP_NEXT ? !module->registers.at[node->imm].handle
                                            : node->width && (node->op != OP_READ || !i);
        if (!may_wait || cone.count > LARGEST_CONE)
            return;
        for (uint32_t u = users.first[cone.at[i]]; u < users.first[cone.at[i] + 1]; u++) {
            uint32_t seen = 0;
            while (seen < cone.count && cone.at[seen] != users.at[u])
                seen++;
            if (seen == cone.count && seen <= LARGEST_CONE)
                PUSH(arena, cone, users.at[u]);
        }
    }
    for (uint32_t i = 0; i < cone.count; i++)
        is_late[cone.at[i]] = true;
}

typedef struct {
    Builder b;
    const Node *nodes;
    bool *is_late;
    Ref *before; /* by old node: its value in the cycle before */
    Ref *value;  /* by old register: what takes its place */
} Retimer;

static Ref delayed(Retimer *r, const char *name, uint32_t width)
{
    Module *m = r->b.module;
    return source(
        &r->b, OP_REG, width,
        add_register(m, (Register){name, width, NEW(m->arena, Word, words_for(width)), 0}));
}

static void rebuild_late(Retimer *r, Ref ref, Ref has_run)
{
    Builder *b = &r->b;
    const Node *node = &r->nodes[ref];
    if (node->op == OP_READ) {
        r->before[ref] = delayed(r, ROW_REGISTER, node->width);
        return;
    }
    for (uint32_t i = 0; i < node->count; i++) {
        const Node *arg = &r->nodes[node->arg[i]];
        if (r->before[node->arg[i]] == NONE)
            r->before[node->arg[i]] = arg->op == OP_CONST ? constant(b, arg->width, arg->bits)
                                                          : delayed(r, "$before", arg->width);
    }
    Node again = renamed(b, node, r->before);
    if (node->op == OP_NEXT)
        r->value[node->imm] = mux(b, has_run, again.arg[NEXT_VALUE],
                                  constant(b, width_of(b, again.arg[NEXT_VALUE]),
                                           b->module->registers.at[node->imm].init));
    else
        r->before[ref] = build(b, again);
}

/* Moves registers back through the logic between a read and them, onto the read's data and that
 * logic's other inputs. */
void register_reads(Module *module)
{
    const Graph *old = &module->graph;
    Retimer r = {.b = build_start(module, NULL), .nodes = old->nodes.at};
    Builder *b = &r.b;
    Users users = find_users(&b->scratch, old);
    r.is_late = NEW(&b->scratch, bool, old->nodes.count);
    r.before = NEW(&b->scratch, Ref, old->nodes.count);
    r.value = NEW(&b->scratch, Ref, module->registers.count);
    EACH_NODE (ref, old)
        if (r.nodes[ref].op == OP_READ &&
            module->memories.at[r.nodes[ref].imm].depth >= FEWEST_BLOCK_ROWS)
            mark_cone(&b->scratch, module, users, ref, r.is_late);
    Ref has_run = delayed(&r, "$has_run", 1), *now = NEW(&b->scratch, Ref, old->nodes.count);
    effect(b, OP_NEXT, at(b, has_run)->imm, REFS(ones(b, 1)));
    EACH_NODE (ref, old)
        if (r.is_late[ref])
            rebuild_late(&r, ref, has_run);
    EACH_NODE (ref, old) {
        const Node *node = &r.nodes[ref];
        if (r.is_late[ref] && node->op != OP_READ)
            continue;
        now[ref] = node->op == OP_REG && r.value[node->imm] != NONE
                       ? r.value[node->imm]
                       : build(b, renamed(b, node, now));
        if (match(b, r.before[ref], OP_REG))
            effect(b, OP_NEXT, at(b, r.before[ref])->imm, &now[ref], 1);
    }
    build_finish(b);
    remove_dead(module);
}
