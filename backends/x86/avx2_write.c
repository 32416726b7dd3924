/* Writes the instructions of AVX2. */
#include "x86/registers.h"

enum { LOW_REGISTERS = 8 };

static void write_vector(Allocation *a, Machine in)
{
    /* A high register as the last source makes an instruction a byte longer. */
    bool is_shorter_swapped =
        a->of[in.arg[A]].reg[VECTORS] < LOW_REGISTERS && is_in(a, in.arg[B], VECTORS);
    if (in.flags & COMMUTES && (is_shorter_swapped || prefers_register(a, in.arg[B], in.arg[A])))
        swap_operands(&in, A, B);
    const char *extra = in.arg[MASK] ? format(a->arena, "%s, ", fetched(a, in.arg[MASK], VECTORS))
                        : in.flags & HAS_IMMEDIATE ? format(a->arena, "$%u, ", in.imm)
                                                   : "";
    const char *sources = fetched(a, in.arg[in.arg[A] ? A : B], VECTORS);
    if (in.arg[A])
        sources = format(a->arena, "%s, %s", vector_operand(a, in.arg[B]), sources);
    LINE(a, "%s %s%s, %s", in.name, extra, sources, result_in(a, VECTORS, NO_REGISTER));
}

static void write_store(Allocation *a, const Machine *in)
{
    fetch_value(a, in->arg[A], VECTORS);
    store_value(a, in->arg[A], in->place);
    offer_home(a, in->arg[A], in->place);
    release_operands(a);
}

/* The macros are in avx2.s.in. */
static void write_access(Allocation *a, const Machine *in)
{
    uint32_t base = in->place.slot, offsets = fetch_value(a, in->arg[A], VECTORS);
    if (in->kind == I_SCATTER) {
        uint32_t values = fetch_value(a, in->arg[B], VECTORS);
        LINE(a, "SCATTER %u, %u, %u, %u", base, offsets, values, take_register(a, VECTORS));
        release_operands(a);
    } else if (in->place.area == IN_TABLE) {
        uint32_t spare = take_register(a, VECTORS), result = take_register(a, VECTORS);
        LINE(a, "LOOKUP %u, %u, %u, %u", base, offsets, result, spare);
        result_in(a, VECTORS, result);
    } else {
        result_in(a, VECTORS, NO_REGISTER);
        LINE(a, "GATHER %u, %u, %u", base, offsets, a->of[a->now].reg[VECTORS]);
    }
}

static void write_instruction(Allocation *a, const Machine *in)
{
    if (in->kind == I_STORE)
        write_store(a, in);
    else if (in->kind == I_MACRO)
        write_vector_macro(a, in);
    else if (in->kind == I_GATHER || in->kind == I_SCATTER)
        write_access(a, in);
    else
        write_vector(a, *in);
}

static const char *write_test(Allocation *a, const Machine *in)
{
    const char *first = fetched(a, in->arg[A], VECTORS);
    LINE(a, "vtestps %s, %s", vector_operand(a, in->arg[B]), first);
    return in->flags & NEGATES_A ? "c" : "z";
}

const Isa AVX2 = {.head = "backends/x86/avx2.s.in",
                  .vector = "ymm",
                  .move = "vmovdqa",
                  .vector_bytes = 32,
                  .vector_registers = 16,
                  .selector = &AVX2_SELECTOR,
                  .fuse = fuse_avx2,
                  .write = write_instruction,
                  .write_test = write_test};
