/* Makes one module of each kind, its mold, and compiles that as any other. A constant that all
 * members share is folded; one that differs, such as an index, is an input like a pin.
 *
 * A register that others read, or the host does, lies in the banks. To the mold it is an input and
 * an output. The rest stay registers, which the passes may narrow, merge or drop. */
#include "ir/build.h"
#include "opt/pipeline.h"
#include "roll/kinds.h"

/* A kind goes to the device unless it has few members, or fewer than an eighth of its operations.
 */
enum { FEWEST_ON_DEVICE = 16, OPERATIONS_PER_MEMBER = 8 };

typedef struct {
    Roller *r;
    const Node *nodes;     /* of the flat module */
    uint32_t ***outlet_of; /* by kind, slot and word: from 1 */

    Builder b;
    uint32_t index;
    Kind *kind;
    Map inlets; /* by their taps */
} Molder;

static Tap tap_of(Molder *m, Ref source, uint32_t word)
{
    const Node *node = &m->nodes[source];
    Seat seat = m->r->seats[source];
    Kind *kind = &m->r->kinds.at[seat.kind];
    uint32_t **outlets = &m->outlet_of[seat.kind][seat.slot], words = words_for(node->width);
    if (!*outlets)
        *outlets = NEW(&m->r->arena, uint32_t, MAX(1, words));
    bool is_register = node->op == OP_REG;
    for (uint32_t i = is_register ? 0 : word;
         i < (is_register ? words : word + 1) && !(*outlets)[i]; i++) {
        Word init = is_register ? m->r->flat->registers.at[node->imm].init[i] : 0;
        PUSH(&m->r->arena, kind->outlets, (Outlet){seat.slot, i, is_register, init, NONE, 0});
        (*outlets)[i] = kind->outlets.count;
    }
    return (Tap){seat.kind, seat.member, (*outlets)[word] - 1, 0};
}

/* By node: what a pin that is live reads. Also finds what the host's slots are. */
static Tap *find_taps(Molder *m)
{
    Roller *r = m->r;
    const Module *flat = r->flat;
    Layout *layout = &r->roll->layout;
    const uint32_t *first_input = first_words(&r->arena, flat->inputs);
    layout->first_output = port_words(flat->inputs);
    layout->words = layout->first_handle = layout->first_output + port_words(flat->outputs);
    layout->alarm = has_alarm(flat) ? layout->words - 1 : NO_SLOT;
    for (uint32_t i = 0; i < flat->registers.count; i++)
        layout->words = MAX(layout->words, layout->first_handle + flat->registers.at[i].handle);
    r->slots = NEW(&r->arena, Tap, layout->words);
    for (uint32_t i = 0; i < layout->words; i++)
        r->slots[i] = (Tap){i < layout->first_output ? TAP_INPUT : TAP_ANY, 0, i, 0};

    Tap *taps = NEW(&r->arena, Tap, flat->graph.nodes.count);
    EACH_NODE (ref, &flat->graph) {
        const Node *node = &m->nodes[ref];
        taps[ref] =
            node->op == OP_CONST ? (Tap){TAP_FIXED, 0, node->bits[0], 0} : (Tap){.kind = TAP_ANY};
        if (!r->is_live[ref])
            continue;
        if (is_pin(m->nodes, ref) && m->nodes[node->arg[0]].op == OP_INPUT)
            taps[ref] = (Tap){TAP_INPUT, 0,
                              first_input[m->nodes[node->arg[0]].imm] + node->imm / WORD_BITS, 0};
        else if (is_pin(m->nodes, ref))
            taps[ref] = tap_of(m, node->arg[0], node->imm / WORD_BITS);
        else if (node->op == OP_OUTPUT)
            r->slots[layout->first_output + node->imm] = tap_of(m, ref, 0);
        else if (node->op == OP_REG && flat->registers.at[node->imm].handle)
            r->slots[handle_slot(layout, flat->registers.at[node->imm].handle)] = tap_of(m, ref, 0);
        taps[ref].turn = node->op == OP_SLICE ? node->imm % WORD_BITS : 0;
    }
    return taps;
}

static Ref inlet(Molder *m, const Tap *taps)
{
    Key key = {0};
    key_bytes(&key, taps, members_of(m->kind) * sizeof(Tap));
    const char *name = key_hex(&m->b.scratch, key);
    uint32_t index;
    if (!map_get(&m->inlets, name, &index)) {
        Module *mold = m->kind->mold;
        map_put(&m->b.scratch, &m->inlets, name, index = mold->inputs.count);
        PUSH(mold->arena, mold->inputs, (Port){.name = "inlet", .width = WORD_BITS});
        PUSH(&m->r->arena, m->kind->inlets,
             (Inlet){.taps = arena_copy(&m->r->arena, taps, members_of(m->kind), sizeof(Tap))});
    }
    return source(&m->b, OP_INPUT, WORD_BITS, index);
}

/* The mold takes the field from where most members have it, and the others' words are turned to
 * fit. */
static Ref leaf_value(Molder *m, Ref slot, const Tap *of_node, Tap *taps)
{
    uint32_t count = members_of(m->kind), width = m->kind->pattern.nodes.at[slot].width;
    uint32_t with_start[WORD_BITS] = {0}, start = 0;
    const Tap *fixed = NULL;
    bool values_differ = false;
    for (uint32_t i = 0; i < count; i++) {
        taps[i] = of_node[m->kind->nodes.at[i][slot]];
        if (taps[i].kind == TAP_FIXED) {
            values_differ |= fixed && fixed->word != taps[i].word;
            fixed = &taps[i];
        } else if (taps[i].kind != TAP_ANY && ++with_start[taps[i].turn] > with_start[start]) {
            start = taps[i].turn;
        }
    }
    if (!with_start[start] && !values_differ)
        return number(&m->b, width, fixed ? fixed->word : 0);
    for (uint32_t i = 0; i < count; i++)
        if (taps[i].kind == TAP_FIXED)
            taps[i].word <<= start;
        else if (taps[i].kind != TAP_ANY)
            taps[i].turn = (taps[i].turn - start) % WORD_BITS;
    return slice(&m->b, inlet(m, taps), start, width);
}

static Ref register_value(Molder *m, Ref slot, Tap *taps, uint32_t *index)
{
    Register reg = m->r->flat->registers.at[m->nodes[m->kind->nodes.at[0][slot]].imm];
    const uint32_t *outlets = m->outlet_of[m->index][slot];
    if (!outlets)
        return source(&m->b, OP_REG, reg.width, *index = add_register(m->kind->mold, reg));
    Ref *words = NEW(&m->b.scratch, Ref, words_for(reg.width));
    for (uint32_t word = 0; word < words_for(reg.width); word++) {
        for (uint32_t i = 0; i < members_of(m->kind); i++)
            taps[i] = (Tap){m->index, i, outlets[word] - 1, 0};
        words[word] = inlet(m, taps);
    }
    return slice(&m->b, concat(&m->b, words, words_for(reg.width)), 0, reg.width);
}

static void add_memory(Molder *m, Ref slot, uint32_t *handles)
{
    const Memory *all = m->r->flat->memories.at;
    Memory memory = all[m->nodes[m->kind->nodes.at[0][slot]].imm];
    memory.handle = 0;
    for (uint32_t i = 0; i < members_of(m->kind); i++) {
        uint32_t handle = all[m->nodes[m->kind->nodes.at[i][slot]].imm].handle;
        for (uint32_t word = 0; handle && word < words_for(memory.width); word++) {
            memory.handle = *handles + 1;
            PUSH(&m->r->arena, m->r->loaded,
                 (Loaded){handle + word, m->index, i, memory.handle + word});
        }
    }
    *handles += memory.handle ? words_for(memory.width) : 0;
    PUSH(m->kind->mold->arena, m->kind->mold->memories, memory);
}

/* Gives how many handles its memories have. */
static uint32_t build_mold(Molder *m, const Tap *of_node)
{
    Kind *kind = m->kind;
    Module *mold = kind->mold = add_module(m->r->netlist, kind->name);
    Builder *b = &m->b;
    *b = build_start(mold, NULL), m->inlets = (Map){0};
    uint32_t size = kind->pattern.nodes.count, handles = 0;
    uint32_t *register_of = NEW(&b->scratch, uint32_t, size);
    Ref *map = NEW(&b->scratch, Ref, size), *given = NEW(&b->scratch, Ref, size);
    Tap *taps = NEW(&b->scratch, Tap, members_of(kind));
    EACH_NODE (slot, &kind->pattern) {
        Node node = renamed(b, &kind->pattern.nodes.at[slot], map);
        b->owner = TOP_OWNER;
        if ((node.op == OP_READ || node.op == OP_WRITE) && node.imm == mold->memories.count)
            add_memory(m, slot, &handles);
        if (node.op == OP_INPUT)
            map[slot] = leaf_value(m, slot, of_node, taps);
        else if (node.op == OP_REG)
            map[slot] = register_value(m, slot, taps, &register_of[slot]);
        else if (node.op == OP_NEXT && m->outlet_of[m->index][node.imm])
            given[node.imm] = node.arg[NEXT_VALUE];
        else if (node.op == OP_NEXT)
            effect(b, OP_NEXT, register_of[node.imm], node.arg, 1);
        else
            given[slot] = map[slot] = node.op == OP_OUTPUT ? node.arg[0] : build(b, node);
    }
    for (uint32_t i = 0; i < kind->outlets.count; i++) {
        Ref value = given[kind->outlets.at[i].slot];
        uint32_t start = kind->outlets.at[i].word * WORD_BITS,
                 width = MIN(WORD_BITS, width_of(b, value) - start);
        PUSH(mold->arena, mold->outputs, (Port){.name = "outlet", .width = width});
        effect(b, OP_OUTPUT, i, REFS(slice(b, value, start, width)));
    }
    build_finish(b);
    return handles;
}

/* Every memory that is written gets a handle, so that all sweeps agree on its rows. */
static void note_results(const Roller *r, Kind *kind, uint32_t handles)
{
    Module *mold = kind->mold;
    uint32_t operations = 0, count = members_of(kind);
    EACH_NODE (ref, &mold->graph) {
        const Node *node = &mold->graph.nodes.at[ref];
        operations += node->count > 0;
        if (node->op == OP_OUTPUT)
            kind->outlets.at[node->imm].node = ref;
        if (node->op == OP_WRITE && !mold->memories.at[node->imm].handle)
            mold->memories.at[node->imm].handle = ++handles;
    }
    bool suits_device =
        count >= FEWEST_ON_DEVICE && (uint64_t)OPERATIONS_PER_MEMBER * count >= operations;
    if (!r->options->is_split || kind->side == SIDE_ANY)
        kind->side = r->options->is_split && suits_device ? SIDE_DEVICE : SIDE_HOST;
    PUSH(r->roll_arena, r->roll->families,
         (Family){format(r->roll_arena, "%s", kind->name), count, operations,
                  kind->side == SIDE_DEVICE});
}

bool make_molds(Roller *r, Error *error)
{
    Molder m = {.r = r, .nodes = r->flat->graph.nodes.at};
    m.outlet_of = NEW(&r->arena, uint32_t **, r->kinds.count);
    for (uint32_t k = 0; k < r->kinds.count; k++)
        m.outlet_of[k] = NEW(&r->arena, uint32_t *, r->kinds.at[k].pattern.nodes.count);
    const Tap *taps = find_taps(&m);
    for (m.index = 0; m.index < r->kinds.count; m.index++) {
        m.kind = &r->kinds.at[m.index];
        uint32_t handles = build_mold(&m, taps);
        if (!compile_module(&(Pipeline){.error = error}, m.kind->mold))
            return false;
        note_results(r, m.kind, handles);
    }
    return true;
}
