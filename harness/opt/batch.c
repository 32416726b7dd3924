/* Several cycles as one graph, after BatchSim (Tong, dissertation, 2025, chapter 2). Between them a
 * register is only a wire, and a read sees the earlier cycles' writes through muxes, so all state
 * still changes at once, at the end.
 *
 * The inputs are those of each cycle in turn. So are the outputs, each followed by the digest so
 * far: a stimulus can end in any cycle of a batch. One alarm for them all comes last. */
#include "opt/passes.h"
#include "opt/testbench.h"
#include "opt/wide.h"

typedef struct {
    Builder b;
    const Module *module;
    Ref *map;
    Ref *value; /* by register: at the start of this cycle, or NONE while it is the stored one */
    Numbers *writes; /* by memory: the nodes of the earlier cycles */
    Ref alarm;
} Unroller;

static Ref forwarded(Unroller *u, Node read)
{
    Builder *b = &u->b;
    Ref value = build(b, read);
    for (uint32_t i = 0; i < u->writes[read.imm].count; i++) {
        const Ref *write = at(b, u->writes[read.imm].at[i])->arg;
        Ref hits = binary(b, OP_AND, write[WRITE_ENABLE],
                          binary(b, OP_EQ, write[WRITE_ADDRESS], read.arg[READ_ADDRESS]));
        Ref merged = binary(b, OP_OR, binary(b, OP_AND, write[WRITE_DATA], write[WRITE_MASK]),
                            binary(b, OP_AND, value, unary(b, OP_NOT, write[WRITE_MASK])));
        value = mux(b, hits, merged, value);
    }
    return value;
}

static void add_output(Builder *b, uint32_t index, Ref value)
{
    effect(b, OP_OUTPUT, index, &value, 1);
}

static void add_cycle(Unroller *u)
{
    Builder *b = &u->b;
    const Module *m = u->module;
    Module *batch = b->module;
    uint32_t first_input = port_words(batch->inputs), first_output = port_words(batch->outputs);
    uint32_t outputs = port_words(m->outputs);
    EACH_NODE (ref, &m->graph) {
        Node node = renamed(b, &m->graph.nodes.at[ref], u->map);
        node.imm += node.op == OP_INPUT ? first_input : node.op == OP_OUTPUT ? first_output : 0;
        if (node.op == OP_OUTPUT && node.imm + 1 == first_output + outputs && has_alarm(m))
            u->alarm = binary(b, OP_OR, u->alarm, node.arg[0]);
        u->map[ref] = node.op == OP_NEXT                                ? node.arg[NEXT_VALUE]
                      : node.op == OP_REG && u->value[node.imm] != NONE ? u->value[node.imm]
                      : node.op == OP_READ                              ? forwarded(u, node)
                                                                        : build(b, node);
    }
    EACH_NODE (ref, &m->graph) {
        const Node *node = &m->graph.nodes.at[ref];
        if (node->op == OP_WRITE)
            PUSH(&b->scratch, u->writes[node->imm], u->map[ref]);
        if (node->op != OP_NEXT)
            continue;
        u->value[node->imm] = u->map[ref];
        uint32_t half = m->registers.at[node->imm].handle - DIGEST_HANDLE;
        if (half < 2)
            add_output(b, first_output + outputs + half, u->map[ref]);
    }
    for (uint32_t i = 0; i < m->inputs.count; i++)
        PUSH(batch->arena, batch->inputs, m->inputs.at[i]);
    for (uint32_t i = 0; i < m->outputs.count; i++)
        PUSH(batch->arena, batch->outputs, m->outputs.at[i]);
    PUSH(batch->arena, batch->outputs,
         (Port){.name = "$digest", .width = 2 * WORD_BITS, .is_hidden = true});
}

void unroll_cycles(Module *batch, const Module *module, uint32_t cycles)
{
    batch->lowered = true;
    for (uint32_t i = 0; i < module->registers.count; i++)
        add_register(batch, module->registers.at[i]);
    for (uint32_t i = 0; i < module->memories.count; i++)
        PUSH(batch->arena, batch->memories, module->memories.at[i]);
    Unroller u = {.b = build_start(batch, (Rule *const[]){fold_rule, NULL}), .module = module};
    u.map = NEW(&u.b.scratch, Ref, module->graph.nodes.count);
    u.value = NEW(&u.b.scratch, Ref, module->registers.count);
    u.writes = NEW(&u.b.scratch, Numbers, module->memories.count);
    u.alarm = word(&u.b, 0);
    for (uint32_t cycle = 0; cycle < cycles; cycle++)
        add_cycle(&u);
    for (uint32_t i = 0; i < module->registers.count; i++)
        if (u.value[i] != NONE)
            effect(&u.b, OP_NEXT, i, &u.value[i], 1);
    if (has_alarm(module)) {
        add_output(&u.b, port_words(batch->outputs), u.alarm);
        PUSH(batch->arena, batch->outputs, module->outputs.at[module->outputs.count - 1]);
    }
    build_finish(&u.b);
}
