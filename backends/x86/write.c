/* Writes routines in the GNU assembler's syntax. An operand stays in memory wherever it may. */
#include "x86/registers.h"

#include "base/embedded.h"

#include <stdlib.h>
#include <string.h>

static const char *vector(const Allocation *a, uint32_t reg)
{
    return register_name(a, VECTORS, reg, false);
}

static const char *fetched(Allocation *a, Id id, Class class)
{
    return register_name(a, class, fetch_value(a, id, class), false);
}

static bool is_in_memory(const Allocation *a, Id id)
{
    return is_at_home(a, id) && a->of[id].home.area != IN_CODE;
}

/* The last source of a vector instruction. */
static const char *vector_operand(Allocation *a, const Instruction *in, Id id)
{
    Place home = a->of[id].home;
    if (is_in(a, id, VECTORS) || !is_in_memory(a, id) || in->flags & ON_QUADS)
        return fetched(a, id, VECTORS);
    return format(a->arena, "%s%s", address(a, home), home.area == IN_TABLE ? "{1to16}" : "");
}

static const char *mask_text(Allocation *a, const Instruction *in, bool zeroes)
{
    return in->arg[MASK]
               ? format(a->arena, "{%s}%s", fetched(a, in->arg[MASK], MASKS), zeroes ? "{z}" : "")
               : "";
}

/* Ends the instruction, and gives the register of its result: `reg`, or any. */
static const char *result_in(Allocation *a, Class class, uint32_t reg)
{
    release_operands(a);
    reg = reg == NO_REGISTER ? take_register(a, class) : reg;
    give_register(a, a->now, class, reg);
    a->locked[class] = 0;
    return register_name(a, class, reg, false);
}

static void swap(Instruction *in, uint32_t i, uint32_t j)
{
    Id first = in->arg[i];
    in->arg[i] = in->arg[j], in->arg[j] = first;
}

/* Of two values that are not in registers, the one that is used again is the better to load. */
static bool prefers_register(const Allocation *a, Id id, Id other)
{
    bool is_constant = a->of[id].home.area == IN_TABLE;
    return !is_in(a, other, VECTORS) &&
           (is_in(a, id, VECTORS) || a->of[other].home.area == IN_TABLE ||
            (!is_constant && a->of[id].uses.count > a->of[other].uses.count));
}

static void write_vector(Allocation *a, Instruction in)
{
    if (in.flags & COMMUTES && prefers_register(a, in.arg[B], in.arg[A]))
        swap(&in, A, B);
    const char *mask = mask_text(a, &in, in.kind == I_VECTOR ? !in.arg[C] : !in.arg[A]);
    const char *first = in.arg[A] ? format(a->arena, "%s, ", fetched(a, in.arg[A], VECTORS)) : "";
    const char *last = vector_operand(a, &in, in.arg[B]);
    if (in.kind == I_BLEND && !in.arg[A]) {
        bool is_broadcast = strchr(last, '{');
        in.name = is_broadcast ? "vpbroadcastd" : "vmovdqa32";
        last = is_broadcast ? address(a, a->of[in.arg[B]].home) : last;
    } else if (in.kind == I_BLEND) {
        in.name = "vpblendmd";
    } else if (in.flags & HAS_IMMEDIATE || in.kind == I_TERNARY) {
        last = format(a->arena, "$%u, %s", in.imm, last);
    }
    uint32_t merged = in.arg[C] ? fetch_copy(a, in.arg[C], VECTORS) : NO_REGISTER;
    const char *result = result_in(a, in.kind == I_COMPARE ? MASKS : VECTORS, merged);
    LINE(a, "%s %s, %s%s%s", in.name, last, first, result, mask);
}

static void swap_inputs(Instruction *in, uint32_t i, uint32_t j)
{
    static const uint32_t BIT_OF[] = {[A] = 2, [B] = 1, [C] = 4};
    uint32_t table = 0, both = BIT_OF[i] | BIT_OF[j];
    for (uint32_t row = 0; row < 8; row++)
        table |= (in->imm >> (!(row & BIT_OF[i]) == !(row & BIT_OF[j]) ? row : row ^ both) & 1)
                 << row;
    in->imm = table, swap(in, i, j);
}

/* Operand C is overwritten, so it had best die, or else have to be loaded anyway. */
static uint32_t fitness(const Allocation *a, Id id)
{
    return is_in(a, id, VECTORS) ? 2U * dies(a, id) : 1;
}

static void write_ternary(Allocation *a, Instruction in)
{
    for (uint32_t i = A; i <= B; i++)
        if (fitness(a, in.arg[i]) > fitness(a, in.arg[C]))
            swap_inputs(&in, i, C);
    if (prefers_register(a, in.arg[B], in.arg[A]))
        swap_inputs(&in, A, B);
    in.name = "vpternlogd", in.flags = 0;
    write_vector(a, in);
}

static bool is_only_mask(const Allocation *a, Id id)
{
    return is_in(a, id, MASKS) && !is_in(a, id, GENERALS) && !is_in_memory(a, id);
}

static bool is_next_a_mask(const Allocation *a)
{
    Numbers uses = a->of[a->now].uses;
    return a->routine->list.at[uses.at[uses.count - 1]].arg[MASK] == a->now;
}

/* How good a first operand of two it is. */
static uint32_t gate_fitness(const Allocation *a, Id id)
{
    return is_in(a, id, GENERALS) ? 3U * dies(a, id) : is_in_memory(a, id) ? 1 : 2;
}

static const char *bit_operand(Allocation *a, Id id)
{
    return !is_in(a, id, GENERALS) && is_in_memory(a, id) ? address(a, a->of[id].home)
                                                          : fetched(a, id, GENERALS);
}

static void write_gate(Allocation *a, Instruction in)
{
    Id x = in.arg[A], y = in.arg[B] ? in.arg[B] : x;
    if (is_in(a, x, MASKS) && is_in(a, y, MASKS) &&
        (is_only_mask(a, x) || is_only_mask(a, y) || is_next_a_mask(a))) {
        const char *last = in.arg[B] ? format(a->arena, "%s, ", fetched(a, y, MASKS)) : "",
                   *first = fetched(a, x, MASKS);
        LINE(a, "k%sw %s%s, %s", in.name, last, first, result_in(a, MASKS, NO_REGISTER));
    } else if (!in.arg[B]) {
        LINE(a, "notl %s", result_in(a, GENERALS, fetch_copy(a, x, GENERALS)));
    } else if (!(in.flags & COMMUTES)) {
        const char *first = fetched(a, x, GENERALS), *last = bit_operand(a, y);
        LINE(a, "andnl %s, %s, %s", last, first, result_in(a, GENERALS, NO_REGISTER));
    } else {
        if (gate_fitness(a, y) > gate_fitness(a, x))
            y = x, x = in.arg[B];
        const char *last = bit_operand(a, y);
        LINE(a, "%sl %s, %s", in.name, last, result_in(a, GENERALS, fetch_copy(a, x, GENERALS)));
    }
}

static void write_load(Allocation *a, const Instruction *in)
{
    offer_home(a, a->now, in->place);
    a->of[a->now].home_block = NO_ID;
    if (is_at_home(a, a->now))
        return;
    a->of[a->now].home = in->place;
    fetch_value(a, a->now, in->place.is_bit ? GENERALS : VECTORS);
    a->of[a->now].home.area = IN_NOTHING;
    release_operands(a);
}

static void write_store(Allocation *a, const Instruction *in)
{
    Id id = in->arg[A];
    if (!in->place.is_bit) {
        const char *mask = mask_text(a, in, false);
        LINE(a, "vmovdqa32 %s, %s%s", fetched(a, id, VECTORS), address(a, in->place), mask);
    } else if (in->name) {
        LINE(a, "%sl %s, %s", in->name, fetched(a, id, GENERALS), address(a, in->place));
    } else if (a->of[id].home.area == IN_CODE) {
        LINE(a, "movl $%u, %s", a->of[id].home.slot, address(a, in->place));
    } else {
        if (!is_in(a, id, MASKS))
            fetch_value(a, id, GENERALS);
        store_value(a, id, in->place);
    }
    if (!in->arg[MASK] && !in->name)
        offer_home(a, id, in->place);
    release_operands(a);
}

/* Both are slow even with no lane enabled, so they are jumped over then. */
static void write_access(Allocation *a, const Instruction *in)
{
    bool is_table = in->place.area == IN_TABLE, is_gather = in->kind == I_GATHER;
    int64_t slot = in->place.slot;
    const char *cells =
        format(a->arena, "%ld(%s,%s,4)",
               is_table ? (slot - SHORT_REACH) * (int64_t)sizeof(uint32_t) : slot * VECTOR_BYTES,
               is_table ? "%rcx" : "%rdx", fetched(a, in->arg[A], VECTORS));
    uint32_t reg = is_gather ? take_register(a, VECTORS) : fetch_value(a, in->arg[B], VECTORS);
    const char *data = vector(a, reg);
    if (is_gather)
        LINE(a, "vpxord %s, %s, %s", data, data, data);
    copy_value(a, in->arg[MASK], MASKS, SPARE_MASK);
    if (in->arg[MASK] != ONE_BIT)
        LINE(a, "%s", "kortestw %k7, %k7\n\tjz 1f");
    LINE(a, "%s %s, %s{%%k7}\n1:", is_gather ? "vpgatherdd" : "vpscatterdd",
         is_gather ? cells : data, is_gather ? data : cells);
    if (is_gather)
        result_in(a, VECTORS, reg);
    else
        release_operands(a);
}

static void write_block(Allocation *a);

static void write_branch(Allocation *a, const Instruction *in)
{
    Id id = in->arg[A], outer = a->block;
    const char *label = format(a->arena, ".L%s_%u", a->name, a->now);
    if (is_in(a, id, MASKS) && !is_in(a, id, GENERALS)) {
        LINE(a, "kortestw %s, %s", fetched(a, id, MASKS), fetched(a, id, MASKS));
    } else if (!is_in(a, id, GENERALS) && is_in_memory(a, id)) {
        LINE(a, "cmpw $0, %s", address(a, a->of[id].home));
    } else {
        const char *name = register_name(a, GENERALS, fetch_value(a, id, GENERALS), true);
        LINE(a, "testw %s, %s", name, name);
    }
    release_operands(a);
    bool moves_away = in->flags & IS_COLD && !a->is_cold[a->now];
    if (moves_away)
        LINE(a, "jnz %s_cold\n\t.subsection 1\n%s_cold:", label, label);
    else
        LINE(a, "jz %s", label);
    Bank before = a->bank;
    a->is_open[a->block = a->now++] = true;
    write_block(a);
    restore_bank(a, &before, outer);
    if (moves_away)
        LINE(a, "jmp %s\n\t.subsection 0", label);
    append(a->out, "%s:\n", label);
}

static void write_block(Allocation *a)
{
    for (; a->now < a->routine->list.count; a->now++) {
        const Instruction *in = &a->routine->list.at[a->now];
        switch (in->kind) {
        case I_NOTHING:
            break;
        case I_LOAD:
            write_load(a, in);
            break;
        case I_STORE:
            write_store(a, in);
            break;
        case I_VECTOR:
        case I_BLEND:
        case I_COMPARE:
            write_vector(a, *in);
            break;
        case I_TERNARY:
            write_ternary(a, *in);
            break;
        case I_GATE:
            write_gate(a, *in);
            break;
        case I_GATHER:
        case I_SCATTER:
            write_access(a, in);
            break;
        case I_IF:
            write_branch(a, in);
            break;
        case I_END:
            return;
        }
    }
}

static void write_routine(Arena *arena, Buffer *out, Routine *routine, const char *name)
{
    Buffer body = {.arena = arena};
    Allocation a = start_allocation(arena, &body, routine);
    a.name = name;
    write_block(&a);
    append(out, "\n\tENTER %s, %u\n", name, routine->frame_bytes);
    if (routine->has_ring)
        append(out, "\tFIND_RING %u\n", routine->ring_slot);
    append(out, "%s\tLEAVE %s, %u\n", buffer_text(&body), name, routine->frame_bytes);
}

const char *assemble_kernel(Arena *arena, const char *text, const char *suffix, Numbers *left)
{
    static const char HEAD[] = "\nPARTITION(";
    Buffer out = {.arena = arena};
    append(&out, "%s", embedded("backends/x86/head.s.in"));
    while ((text = strstr(text, HEAD))) {
        Arena scratch = {0};
        Routine routine = {0};
        uint32_t number = (uint32_t)strtoul(text + strlen(HEAD), NULL, 10);
        text = strchr(text, '{');
        if (read_routine(&scratch, &text, &routine))
            fuse(&scratch, &routine),
                write_routine(&scratch, &out, &routine,
                              format(&scratch, "partition%u%s", number, suffix));
        else
            PUSH(arena, *left, number);
        arena_free(&scratch);
    }
    return out.bytes;
}
