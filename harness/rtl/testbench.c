/* The random stream and the digest as logic, so that every target gets them from the netlist and
 * a kernel can run many cycles without the host. stimulus.h has the same functions in C. */
#include "rtl/passes.h"
#include "rtl/stimulus.h"

/* Two registers of a word each, and their values so far in the cycle. */
typedef struct {
    uint32_t first;
    Ref a, b;
} State;

static Ref rotated(Builder *b, Ref x, uint32_t distance)
{
    uint32_t rest = WORD_BITS - distance;
    return concat(b, REFS(slice(b, x, rest, distance), slice(b, x, 0, rest)));
}

static State add_state(Builder *b, const char *name, uint32_t handle)
{
    static const Word zero = 0;
    Module *m = b->module;
    uint32_t first =
        add_register(m, (Register){format(m->arena, "%s.a", name), WORD_BITS, &zero, handle});
    add_register(m, (Register){format(m->arena, "%s.b", name), WORD_BITS, &zero, handle + 1});
    Ref a = source(b, OP_REG, WORD_BITS, first);
    return (State){first, a, source(b, OP_REG, WORD_BITS, first + 1)};
}

static void store_state(Builder *b, State state)
{
    effect(b, OP_NEXT, state.first, &state.a, 1);
    effect(b, OP_NEXT, state.first + 1, &state.b, 1);
}

static Ref random_word(Builder *b, const char *port, uint32_t handle)
{
    State s = add_state(b, format(&b->scratch, "$stream.%s", port), handle);
    Ref word = binary(b, OP_ADD, s.a, s.b), t = binary(b, OP_XOR, s.a, s.b);
    Ref shifted = binary(b, OP_SHL, t, number(b, WORD_BITS, STREAM_SHIFT));
    s.a = binary(b, OP_XOR, binary(b, OP_XOR, rotated(b, s.a, STREAM_ROTATE_A), t), shifted);
    s.b = rotated(b, t, STREAM_ROTATE_B);
    store_state(b, s);
    return word;
}

static void digest_port(Builder *b, State *d, Ref value)
{
    for (uint32_t start = 0, width = width_of(b, value); start < width; start += WORD_BITS) {
        Ref word =
            resize(b, slice(b, value, start, MIN(WORD_BITS, width - start)), WORD_BITS, false);
        d->a = binary(b, OP_XOR, binary(b, OP_ADD, rotated(b, d->a, DIGEST_ROTATE_A), d->b), word);
        d->b = binary(b, OP_XOR, rotated(b, d->b, DIGEST_ROTATE_B), d->a);
    }
}

void add_testbench(Module *module, const bool *random)
{
    Builder b = build_start(module, NULL);
    Ref *streams = NEW(&b.scratch, Ref, module->inputs.count);
    for (uint32_t i = 0, handle = STREAM_HANDLE; i < module->inputs.count; i++) {
        const Port *port = &module->inputs.at[i];
        Numbers words = {0};
        for (; random[i] && words.count < words_for(port->width); handle += 2)
            PUSH(&b.scratch, words, random_word(&b, port->name, handle));
        if (random[i])
            streams[i] = slice(&b, concat(&b, words.at, words.count), 0, port->width);
    }

    Ref *map = NEW(&b.scratch, Ref, module->graph.nodes.count);
    Ref *outputs = NEW(&b.scratch, Ref, module->outputs.count);
    EACH_NODE (ref, &module->graph) {
        Node node = renamed(&b, &module->graph.nodes.at[ref], map);
        map[ref] = node.op == OP_INPUT && random[node.imm] ? streams[node.imm] : build(&b, node);
        if (node.op == OP_OUTPUT)
            outputs[node.imm] = node.arg[0];
    }

    b.where = NULL;
    State digest = add_state(&b, "$digest", DIGEST_HANDLE);
    for (uint32_t i = 0; i < module->outputs.count; i++)
        digest_port(&b, &digest, outputs[i]);
    store_state(&b, digest);
    build_finish(&b);
}
