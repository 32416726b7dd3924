/* Lowering to what vector units have: one-bit values become bits (masks), all others become one or
 * more 32-bit words.
 *
 * The last word of a value may hold junk above its width. Junk does not travel downwards through
 * logic, sums and products, so it is cleared only where it would be seen: by comparisons, right
 * shifts, addresses and stores. The folder drops the masks that spans show to be idle. */
#include "opt/passes.h"
#include "opt/wide.h"

enum { FEWEST_REVERSED = 12 }; /* bits, from which swapping is cheaper than moving each */

typedef struct {
    Builder b;
    Module old;
    const Node *nodes;
    const Ref **parts; /* by old node: its bit, or its words */
    /* By old table entry: the index of its first word. */
    uint32_t *first_input, *first_output, *first_register, *first_memory;
} Lowerer;

static uint32_t used_bits(uint32_t width, uint32_t i)
{
    return MIN(WORD_BITS, width - i * WORD_BITS);
}

static Ref *new_refs(Lowerer *l, uint32_t count)
{
    return NEW(&l->b.scratch, Ref, count);
}

static const Ref *just(Lowerer *l, Ref ref)
{
    return arena_copy(&l->b.scratch, &ref, 1, sizeof ref);
}

/* Bits [start, start + count) of an old value, at bit `position` of a word. Below them the word is
 * zero; above them it is too if `clean`. */
static Ref field(Lowerer *l, Ref old, uint32_t start, uint32_t count, uint32_t position, bool clean)
{
    Builder *b = &l->b;
    const Node *node = &l->nodes[old];
    if (node->op == OP_SLICE && node->width > 1)
        return field(l, node->arg[0], node->imm + start, count, position, clean);
    const Ref *parts = l->parts[old] + start / WORD_BITS;
    if (node->width == 1)
        return mux(b, parts[0], word(b, 1U << position), word(b, 0));

    uint32_t offset = start % WORD_BITS;
    Ref value = offset > position ? with_number(b, OP_SHR, parts[0], offset - position)
                                  : with_number(b, OP_SHL, parts[0], position - offset);
    if (offset + count > WORD_BITS)
        value = binary(b, OP_OR, value,
                       with_number(b, OP_SHL, parts[1], WORD_BITS - offset + position));
    Ref masked = with_number(b, OP_AND, value, low_mask(count) << position);
    return clean || (position && offset) ? masked : value;
}

typedef enum { JUNK, ZEROS, SIGN } Padding;

/* An old value as words, with the last one padded as asked. */
static const Ref *words_of(Lowerer *l, Ref old, Padding padding)
{
    Builder *b = &l->b;
    uint32_t width = l->nodes[old].width, last = words_for(width) - 1;
    const Ref *parts = l->parts[old];
    if (width == 1)
        return just(l, mux(b, parts[0], word(b, padding == SIGN ? UINT32_MAX : 1), word(b, 0)));
    uint32_t used = used_bits(width, last), spare = WORD_BITS - used;
    if (padding == JUNK || !spare)
        return parts;
    Ref *words = arena_copy(&b->scratch, parts, last + 1, sizeof *parts);
    if (padding == ZEROS)
        words[last] = with_number(b, OP_AND, parts[last], low_mask(used));
    else
        words[last] =
            with_number(b, OP_SAR, field(l, old, last * WORD_BITS, used, spare, false), spare);
    return words;
}

/* An old value as one word, which is all ones if the value does not fit. */
static Ref saturated(Lowerer *l, Ref old)
{
    Builder *b = &l->b;
    const Ref *words = words_of(l, old, ZEROS);
    Ref upper = word(b, 0);
    for (uint32_t i = 1; i < words_for(l->nodes[old].width); i++)
        upper = binary(b, OP_OR, upper, words[i]);
    return mux(b, with_number(b, OP_EQ, upper, 0), words[0], word(b, UINT32_MAX));
}

static Ref bit_of(Lowerer *l, Ref old, uint32_t i)
{
    const Ref *parts = l->parts[old];
    if (l->nodes[old].width == 1)
        return parts[0];
    return with_number(&l->b, OP_TEST, parts[i / WORD_BITS], 1U << i % WORD_BITS);
}

/* The bit that an old value repeats, or NONE. */
static Ref repeated_bit(const Lowerer *l, Ref old)
{
    const Node *node = &l->nodes[old];
    if (node->op == OP_SEXT)
        return repeated_bit(l, node->arg[0]);
    return node->width == 1 && node->op != OP_CONST ? l->parts[old][0] : NONE;
}

/* How many parts, from `first` on, are falling bits of one word of one value. */
static uint32_t falling_bits(const Lowerer *l, const Node *concat, uint32_t first, uint32_t most)
{
    const Node *top = &l->nodes[concat->arg[first]];
    uint32_t count = 0;
    for (; first + count < concat->count && count < most && count <= top->imm % WORD_BITS;
         count++) {
        const Node *part = &l->nodes[concat->arg[first + count]];
        if (part->op != OP_SLICE || part->width != 1 || part->arg[0] != top->arg[0] ||
            part->imm != top->imm - count)
            break;
    }
    return count;
}

/* Those bits, at `position`. Halves are swapped at every scale. */
static Ref reversed_field(Lowerer *l, const Node *top, uint32_t count, uint32_t position)
{
    Builder *b = &l->b;
    Ref x = l->parts[top->arg[0]][top->imm / WORD_BITS];
    for (Word distance = WORD_BITS / 2, mask = UINT32_MAX; distance; distance /= 2) {
        mask ^= mask << distance;
        Ref up = with_number(b, OP_SHL, with_number(b, OP_AND, x, mask), distance);
        x = binary(b, OP_OR, up, with_number(b, OP_AND, with_number(b, OP_SHR, x, distance), mask));
    }
    x = with_number(b, OP_SHR, x, WORD_BITS - 1 - top->imm % WORD_BITS);
    return with_number(b, OP_SHL, with_number(b, OP_AND, x, low_mask(count)), position);
}

/* Fields go in first; then each single or repeated bit is one masked `or`. */
static const Ref *lower_concat(Lowerer *l, const Node *node)
{
    Builder *b = &l->b;
    Ref *words = new_refs(l, words_for(node->width));
    for (uint32_t i = 0; i < words_for(node->width); i++)
        words[i] = word(b, 0);
    for (uint32_t round = 0; round < 2; round++) {
        for (uint32_t i = 0, start = 0; i < node->count; start += l->nodes[node->arg[i++]].width) {
            Ref part = node->arg[i], bit = repeated_bit(l, part);
            uint32_t width = l->nodes[part].width;
            uint32_t falling = falling_bits(l, node, i, WORD_BITS - start % WORD_BITS);
            if (falling >= FEWEST_REVERSED) {
                if (!round)
                    words[start / WORD_BITS] =
                        binary(b, OP_OR, words[start / WORD_BITS],
                               reversed_field(l, &l->nodes[part], falling, start % WORD_BITS));
                i += falling - 1, start += falling - 1;
                continue;
            }
            for (uint32_t done = 0; done < width && (bit != NONE) == round;) {
                uint32_t position = (start + done) % WORD_BITS;
                uint32_t count = MIN(width - done, WORD_BITS - position);
                Ref *into = &words[(start + done) / WORD_BITS];
                if (bit != NONE)
                    *into = mux(b, bit, with_number(b, OP_OR, *into, low_mask(count) << position),
                                *into);
                else
                    *into = binary(b, OP_OR, *into,
                                   field(l, part, done, count, position, i + 1 < node->count));
                done += count;
            }
        }
    }
    return words;
}

static Ref lower_parity(Lowerer *l, Ref old)
{
    Builder *b = &l->b;
    const Ref *words = words_of(l, old, ZEROS);
    uint32_t width = l->nodes[old].width;
    Ref sum = words[0];
    for (uint32_t i = 1; i < words_for(width); i++)
        sum = binary(b, OP_XOR, sum, words[i]);
    for (uint32_t distance = WORD_BITS / 2; distance; distance /= 2)
        if (distance < width)
            sum = binary(b, OP_XOR, sum, with_number(b, OP_SHR, sum, distance));
    return with_number(b, OP_TEST, sum, 1);
}

/* Word `i` of a node whose words are independent of each other. `x` is its first operand. */
static Ref lower_word(Lowerer *l, const Node *node, uint32_t i, const Ref *x)
{
    Builder *b = &l->b;
    switch (node->op) {
    case OP_CONST:
        return word(b, node->bits[i]);
    case OP_INPUT:
        return source(b, OP_INPUT, WORD_BITS, l->first_input[node->imm] + i);
    case OP_REG:
        return source(b, OP_REG, WORD_BITS, l->first_register[node->imm] + i);
    case OP_READ:
        return build(b, (Node){.op = OP_READ,
                               .width = WORD_BITS,
                               .count = 1,
                               .arg = x,
                               .imm = l->first_memory[node->imm] + i});
    case OP_SLICE:
        return field(l, node->arg[0], node->imm + i * WORD_BITS, used_bits(node->width, i), 0,
                     false);
    case OP_SEXT: {
        uint32_t last = words_for(l->nodes[node->arg[0]].width) - 1;
        return i <= last ? x[i] : with_number(b, OP_SAR, x[last], WORD_BITS - 1);
    }
    case OP_NOT:
        return unary(b, OP_NOT, x[i]);
    case OP_MUX:
        return mux(b, x[0], l->parts[node->arg[1]][i], l->parts[node->arg[2]][i]);
    default:
        return binary(b, node->op, x[i], l->parts[node->arg[1]][i]);
    }
}

static const Ref *lower_to_words(Lowerer *l, const Node *node)
{
    Builder *b = &l->b;
    uint32_t n = words_for(node->width);
    Op op = node->op;
    Padding padding = op == OP_SAR || op == OP_DIVS || op == OP_MODS || op == OP_SEXT ? SIGN
                      : op_is(op, IS_UPWARD)                                          ? JUNK
                                                                                      : ZEROS;
    const Ref *x = l->parts[node->count ? node->arg[0] : NONE];
    switch (op) {
    case OP_ADD:
    case OP_SUB:
        return wide_add(b, op, words_of(l, node->arg[0], padding),
                        words_of(l, node->arg[1], padding), n);
    case OP_MUL:
        return wide_multiply(b, words_of(l, node->arg[0], padding),
                             words_of(l, node->arg[1], padding), n);
    case OP_DIVU:
    case OP_DIVS:
    case OP_MODU:
    case OP_MODS:
        return wide_divide(b, op, words_of(l, node->arg[0], padding),
                           words_of(l, node->arg[1], padding), n);
    case OP_SHL:
    case OP_SHR:
    case OP_SAR:
        return wide_shift(b, op, words_of(l, node->arg[0], padding), saturated(l, node->arg[1]), n);
    case OP_CONCAT:
        return lower_concat(l, node);
    case OP_SEXT:
        x = words_of(l, node->arg[0], padding);
        break;
    case OP_READ: {
        /* An address out of range reads the row of zeros that every memory has at its end. */
        Ref address = saturated(l, node->arg[0]),
            end = word(b, l->old.memories.at[node->imm].depth);
        x = just(l, mux(b, binary(b, OP_LTU, address, end), address, end));
        break;
    }
    default:
        break;
    }
    Ref *words = new_refs(l, n);
    for (uint32_t i = 0; i < n; i++)
        words[i] = lower_word(l, node, i, x);
    return words;
}

static Ref lower_to_bit(Lowerer *l, const Node *node)
{
    Builder *b = &l->b;
    if (op_is(node->op, IS_BITWISE))
        return lower_word(l, node, 0, l->parts[node->arg[0]]);
    switch (node->op) {
    case OP_CONST:
        return constant(b, 1, node->bits);
    case OP_REG:
        return source(b, OP_REG, 1, l->first_register[node->imm]);
    case OP_SLICE:
        return bit_of(l, node->arg[0], node->imm);
    case OP_PARITY:
        return lower_parity(l, node->arg[0]);
    case OP_EQ:
    case OP_LTU:
    case OP_LTS: {
        Padding padding = node->op == OP_LTS ? SIGN : ZEROS;
        const Ref *x = words_of(l, node->arg[0], padding), *y = words_of(l, node->arg[1], padding);
        return wide_compare(b, node->op, x, y, words_for(l->nodes[node->arg[0]].width));
    }
    default:
        return with_number(b, OP_TEST, lower_to_words(l, node)[0], 1);
    }
}

static void lower_write(Lowerer *l, const Node *node)
{
    Builder *b = &l->b;
    const Memory *memory = &l->old.memories.at[node->imm];
    Ref address = saturated(l, node->arg[WRITE_ADDRESS]);
    Ref enable = binary(b, OP_AND, l->parts[node->arg[WRITE_ENABLE]][0],
                        with_number(b, OP_LTU, address, memory->depth));
    const Ref *data = words_of(l, node->arg[WRITE_DATA], ZEROS);
    const Ref *masks = words_of(l, node->arg[WRITE_MASK], JUNK);
    for (uint32_t i = 0; i < words_for(memory->width); i++) {
        /* The unused bits of a row are zero, so a mask may as well cover them. */
        Word used = low_mask(used_bits(memory->width, i)), known;
        Ref mask = is_number(b, masks[i], &known) && (known & used) == used ? word(b, UINT32_MAX)
                                                                            : masks[i];
        effect(b, OP_WRITE, l->first_memory[node->imm] + i, REFS(address, data[i], mask, enable));
    }
}

static void lower_effect(Lowerer *l, const Node *node)
{
    if (node->op == OP_WRITE) {
        lower_write(l, node);
        return;
    }
    Ref value = node->arg[0];
    bool is_next = node->op == OP_NEXT;
    uint32_t width = l->nodes[value].width;
    uint32_t first = (is_next ? l->first_register : l->first_output)[node->imm];
    const Ref *parts = is_next && width == 1 ? l->parts[value] : words_of(l, value, ZEROS);
    for (uint32_t i = 0; i < words_for(width); i++)
        effect(&l->b, node->op, first + i, &parts[i], 1);
}

static const char *word_name(Module *m, const char *name, uint32_t width, uint32_t i)
{
    return width > WORD_BITS ? format(m->arena, "%s[word %u]", name, i) : name;
}

/* Makes a register or a memory for each word of each old one. */
static void split_state(Lowerer *l, Module *m)
{
    l->first_register = new_refs(l, l->old.registers.count);
    for (uint32_t r = 0; r < l->old.registers.count; r++) {
        Register reg = l->old.registers.at[r];
        l->first_register[r] = m->registers.count;
        for (uint32_t i = 0; i < words_for(reg.width); i++)
            add_register(m, (Register){word_name(m, reg.name, reg.width, i),
                                       used_bits(reg.width, i), reg.init + i, reg.handle});
    }
    l->first_memory = new_refs(l, l->old.memories.count);
    for (uint32_t r = 0; r < l->old.memories.count; r++) {
        Memory memory = l->old.memories.at[r];
        l->first_memory[r] = m->memories.count;
        for (uint32_t i = 0, n = words_for(memory.width); i < n; i++) {
            Word *init = memory.init ? NEW(m->arena, Word, memory.depth + 1) : NULL;
            for (uint32_t row = 0; init && row < memory.depth; row++)
                init[row] = memory.init[(size_t)row * n + i];
            PUSH(m->arena, m->memories,
                 (Memory){word_name(m, memory.name, memory.width, i), used_bits(memory.width, i),
                          memory.depth + 1, init, memory.first_address,
                          memory.handle ? memory.handle + i : 0, false});
        }
    }
}

bool lower_module(Module *module, Error *error)
{
    Lowerer l = {.old = *module, .nodes = module->graph.nodes.at};
    *module = (Module){.arena = l.old.arena,
                       .name = l.old.name,
                       .graph = l.old.graph,
                       .inputs = l.old.inputs,
                       .outputs = l.old.outputs,
                       .lowered = true};
    l.b = build_start(module, (Rule *const[]){fold_rule, words_rule, NULL});
    l.parts = NEW(&l.b.scratch, const Ref *, l.old.graph.nodes.count);
    l.first_input = first_words(&l.b.scratch, module->inputs);
    l.first_output = first_words(&l.b.scratch, module->outputs);
    split_state(&l, module);

    bool ok = true;
    for (Ref ref = 1; ok && ref < l.old.graph.nodes.count; ref++) {
        const Node *node = &l.nodes[ref];
        l.b.where = node->where;
        if (node->width == 0)
            lower_effect(&l, node);
        else
            l.parts[ref] =
                node->width == 1 ? just(&l, lower_to_bit(&l, node)) : lower_to_words(&l, node);
        if (l.b.graph.nodes.count > MOST_NODES)
            ok = bad_input(error, node_where(node),
                           "the design needs more than %d operations on words", MOST_NODES);
    }
    build_finish(&l.b);
    return ok;
}
