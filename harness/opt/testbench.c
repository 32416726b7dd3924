/* The random stream and the digest as logic, so that every target gets them from the netlist and
 * a kernel can run many cycles without the host. stimulus.h has the same functions in C. */
#include "opt/testbench.h"

#include "ir/build.h"
#include "ir/notice.h"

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

static Ref next_word(Builder *b, State *s)
{
    Ref word = binary(b, OP_ADD, s->a, s->b), t = binary(b, OP_XOR, s->a, s->b);
    Ref shifted = binary(b, OP_SHL, t, number(b, WORD_BITS, STREAM_SHIFT));
    s->a = binary(b, OP_XOR, binary(b, OP_XOR, rotated(b, s->a, STREAM_ROTATE_A), t), shifted);
    s->b = rotated(b, t, STREAM_ROTATE_B);
    return word;
}

static Ref choose(Builder *b, State *s, Choices choices)
{
    Ref pick = next_word(b, s), lower = next_word(b, s);
    Ref fraction = concat(b, REFS(lower, next_word(b, s))), low = NONE, span = NONE;
    for (uint32_t i = choices.count; i--;) {
        const Choice *choice = &choices.at[i];
        Ref own_low = number(b, 64, choice->low);
        Ref own_span = concat(b, REFS(number(b, 64, choice->span), number(b, 64, !choice->span)));
        Ref taken = binary(b, OP_LTU, resize(b, pick, 64, false), number(b, 64, choice->below));
        low = low == NONE ? own_low : mux(b, taken, own_low, low);
        span = span == NONE ? own_span : mux(b, taken, own_span, span);
    }
    Ref product = binary(b, OP_MUL, resize(b, fraction, 128, false), span);
    return binary(b, OP_ADD, low, slice(b, product, 64, 64));
}

static Ref draw_port(Builder *b, const Port *port, Choices choices, uint32_t *handle)
{
    Numbers parts = {0};
    for (; parts.count < (choices.count ? 1 : words_for(port->width)); *handle += 2) {
        b->owner = add_owner(b->module, (Owner){"$stream", "", SIDE_HOST});
        State s = add_state(b, format(&b->scratch, "$stream.%s", port->name), *handle);
        PUSH(&b->scratch, parts, choices.count ? choose(b, &s, choices) : next_word(b, &s));
        store_state(b, s);
    }
    b->owner = TOP_OWNER;
    return resize(b, concat(b, parts.at, parts.count), port->width, false);
}

static void digest_port(Builder *b, State *d, Ref value)
{
    for (uint32_t start = 0, width = width_of(b, value); start < width; start += WORD_BITS) {
        Ref word =
            resize(b, slice(b, value, start, MIN(WORD_BITS, width - start)), WORD_BITS, false);
        b->owner = add_owner(b->module, (Owner){"$digest", "", SIDE_HOST});
        d->a = binary(b, OP_XOR, binary(b, OP_ADD, rotated(b, d->a, DIGEST_ROTATE_A), d->b), word);
        d->b = binary(b, OP_XOR, rotated(b, d->b, DIGEST_ROTATE_B), d->a);
        b->owner = TOP_OWNER;
    }
}

static Ref is_running(Builder *b)
{
    static const Word zero = 0;
    uint32_t index =
        add_register(b->module, (Register){"$running", WORD_BITS, &zero, RUNNING_HANDLE});
    Ref value = source(b, OP_REG, WORD_BITS, index);
    effect(b, OP_NEXT, index, &value, 1);
    return nonzero(b, value);
}

/* An effect that takes place only while `running`. */
static Node held(Builder *b, Node node, Ref running)
{
    if (node.op != OP_NEXT && node.op != OP_WRITE)
        return node;
    Ref *args = arena_copy(&b->scratch, node.arg, node.count, sizeof(Ref));
    if (node.op == OP_WRITE)
        args[WRITE_ENABLE] = binary(b, OP_AND, running, args[WRITE_ENABLE]);
    else
        args[NEXT_VALUE] = mux(b, running, args[NEXT_VALUE],
                               source(b, OP_REG, width_of(b, args[NEXT_VALUE]), node.imm));
    node.arg = args;
    return node;
}

static void add_signal(Builder *b, const char *name, Ref value)
{
    effect(b, OP_OUTPUT, b->module->outputs.count, &value, 1);
    PUSH(b->module->arena, b->module->outputs, (Port){.name = name, .width = 1, .is_hidden = true});
}

static void add_alarm(Builder *b, const Testbench *bench, const Ref *outputs, Ref running)
{
    const Module *m = b->module;
    Ref alarm = number(b, 1, 0), ends = alarm;
    if (bench->until.words) {
        Ref watched = outputs[bench->until_port];
        Ref same = binary(b, OP_EQ, watched, number(b, width_of(b, watched), bench->until.value));
        alarm = ends = bench->until.when_equal ? same : unary(b, OP_NOT, same);
    }
    for (uint32_t i = 0, task = 0; i < m->outputs.count; i++) {
        if (!m->outputs.at[i].is_hidden || !equal(m->outputs.at[i].name, TASKS_PORT))
            continue;
        alarm = binary(b, OP_OR, alarm, nonzero(b, outputs[i]));
        for (uint32_t bit = 0; bit < m->outputs.at[i].width; bit++)
            if (notice_ends(m->tasks.at[task++].format[1]))
                ends = binary(b, OP_OR, ends, slice(b, outputs[i], bit, 1));
    }
    if (bench->shows_end)
        add_signal(b, END_PORT, ends);
    add_signal(b, ALARM_PORT, binary(b, OP_AND, running, alarm));
}

void add_testbench(Module *module, const Testbench *bench)
{
    for (uint32_t i = 0, handle = 1; i < bench->loaded.count; i++) {
        Memory *memory = &module->memories.at[bench->loaded.at[i]];
        memory->handle = handle;
        handle += words_for(memory->width);
    }
    for (uint32_t i = 0; i < module->inputs.count; i++)
        module->inputs.at[i].role = bench->is_general ? NO_RESET : bench->draws.at[i].role;
    Builder b = build_start(module, NULL);
    bool needs_host = module->tasks.count || bench->until.words;
    Ref running = needs_host || bench->can_hold ? is_running(&b) : NONE;
    Ref *streams = NEW(&b.scratch, Ref, module->inputs.count);
    for (uint32_t i = 0, handle = STREAM_HANDLE; i < module->inputs.count; i++)
        if (bench->draws.at[i].is_random)
            streams[i] = draw_port(&b, &module->inputs.at[i], bench->draws.at[i].choices, &handle);

    Ref *map = NEW(&b.scratch, Ref, module->graph.nodes.count);
    Ref *outputs = NEW(&b.scratch, Ref, module->outputs.count);
    EACH_NODE (ref, &module->graph) {
        Node node = renamed(&b, &module->graph.nodes.at[ref], map);
        map[ref] = node.op == OP_INPUT && streams[node.imm] != NONE
                       ? streams[node.imm]
                       : build(&b, bench->can_hold ? held(&b, node, running) : node);
        if (node.op == OP_OUTPUT)
            outputs[node.imm] = node.arg[0];
    }

    b.where = NULL, b.owner = TOP_OWNER;
    State digest = add_state(&b, "$digest", DIGEST_HANDLE);
    for (uint32_t i = 0; i < module->outputs.count && !module->outputs.at[i].is_hidden; i++)
        digest_port(&b, &digest, outputs[i]);
    store_state(&b, digest);
    if (needs_host)
        add_alarm(&b, bench, outputs, running);
    build_finish(&b);
}

void key_testbench(Key *key, const Testbench *bench)
{
    for (uint32_t i = 0; i < bench->draws.count; i++) {
        const Draw *draw = &bench->draws.at[i];
        key_bytes(key, &draw->is_random, sizeof draw->is_random);
        key_bytes(key, &draw->role, sizeof draw->role);
        key_bytes(key, draw->choices.at, draw->choices.count * sizeof(Choice));
    }
    key_bytes(key, &bench->until, sizeof bench->until);
    key_bytes(key, bench->loaded.at, bench->loaded.count * sizeof *bench->loaded.at);
    key_bytes(key, &bench->can_hold, sizeof bench->can_hold);
}
