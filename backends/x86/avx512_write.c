/* Writes the instructions of AVX-512. A gate goes to the masks or to the general registers,
 * whichever have its operands. */
#include "x86/registers.h"

#include <string.h>

static const char *mask_text(Allocation *a, const Machine *in, bool zeroes)
{
    return in->arg[MASK]
               ? format(a->arena, "{%s}%s", fetched(a, in->arg[MASK], MASKS), zeroes ? "{z}" : "")
               : "";
}

static void write_vector(Allocation *a, Machine in)
{
    if (in.flags & COMMUTES && prefers_register(a, in.arg[B], in.arg[A]))
        swap_operands(&in, A, B);
    const char *mask = mask_text(a, &in, in.kind == I_VECTOR ? !in.arg[C] : !in.arg[A]);
    const char *first = in.arg[A] ? format(a->arena, "%s, ", fetched(a, in.arg[A], VECTORS)) : "";
    const char *last =
        in.flags & ON_QUADS ? fetched(a, in.arg[B], VECTORS) : vector_operand(a, in.arg[B]);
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

static void swap_inputs(Machine *in, uint32_t i, uint32_t j)
{
    static const uint32_t BIT_OF[] = {[A] = 2, [B] = 1, [C] = 4};
    uint32_t table = 0, both = BIT_OF[i] | BIT_OF[j];
    for (uint32_t row = 0; row < 8; row++)
        table |= (in->imm >> (!(row & BIT_OF[i]) == !(row & BIT_OF[j]) ? row : row ^ both) & 1)
                 << row;
    in->imm = table, swap_operands(in, i, j);
}

/* Operand C is overwritten, so it had best die, or else have to be loaded anyway. */
static uint32_t fitness(const Allocation *a, Id id)
{
    return is_in(a, id, VECTORS) ? 2U * dies(a, id) : 1;
}

static void write_ternary(Allocation *a, Machine in)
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

static void write_gate(Allocation *a, Machine in)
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

static void write_store(Allocation *a, const Machine *in)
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
static void write_access(Allocation *a, const Machine *in)
{
    bool is_table = in->place.area == IN_TABLE, is_gather = in->kind == I_GATHER;
    int64_t slot = in->place.slot;
    const char *cells = format(a->arena, "%ld(%s,%s,4)",
                               is_table ? (slot - SHORT_REACH) * (int64_t)sizeof(uint32_t)
                                        : slot * AVX512.vector_bytes,
                               is_table ? "%rcx" : "%rdx", fetched(a, in->arg[A], VECTORS));
    uint32_t reg = is_gather ? take_register(a, VECTORS) : fetch_value(a, in->arg[B], VECTORS);
    const char *data = register_name(a, VECTORS, reg, false);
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

static void write_instruction(Allocation *a, const Machine *in)
{
    if (in->kind == I_STORE)
        write_store(a, in);
    else if (in->kind == I_MACRO)
        write_vector_macro(a, in);
    else if (in->kind == I_TERNARY)
        write_ternary(a, *in);
    else if (in->kind == I_GATE)
        write_gate(a, *in);
    else if (in->kind == I_GATHER || in->kind == I_SCATTER)
        write_access(a, in);
    else
        write_vector(a, *in);
}

static const char *write_test(Allocation *a, const Machine *in)
{
    Id id = in->arg[A];
    if (is_in(a, id, MASKS) && !is_in(a, id, GENERALS)) {
        LINE(a, "kortestw %s, %s", fetched(a, id, MASKS), fetched(a, id, MASKS));
    } else if (!is_in(a, id, GENERALS) && is_in_memory(a, id)) {
        LINE(a, "cmpw $0, %s", address(a, a->of[id].home));
    } else {
        const char *name = register_name(a, GENERALS, fetch_value(a, id, GENERALS), true);
        LINE(a, "testw %s, %s", name, name);
    }
    return "z";
}

const Isa AVX512 = {.head = "backends/x86/avx512.s.in",
                    .vector = "zmm",
                    .move = "vmovdqa32",
                    .vector_bytes = 64,
                    .vector_registers = 32,
                    .first_vector = 2 * SHORT_REACH,
                    .has_masks = true,
                    .selector = &AVX512_SELECTOR,
                    .fuse = fuse_avx512,
                    .write = write_instruction,
                    .write_test = write_test};
