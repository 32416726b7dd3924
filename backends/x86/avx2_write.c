/* Writes the instructions of AVX2. */
#include "x86/registers.h"

enum { LOW_REGISTERS = 8 };

static void write_vector(Allocation *a, Instruction in)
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

static void write_store(Allocation *a, const Instruction *in)
{
    fetch_value(a, in->arg[A], VECTORS);
    store_value(a, in->arg[A], in->place);
    offer_home(a, in->arg[A], in->place);
    release_operands(a);
}

static void write_gather(Allocation *a, const Instruction *in)
{
    const char *offsets = fetched(a, in->arg[A], VECTORS);
    LINE(a, "GATHER %u, %s, %s", in->place.slot, offsets, result_in(a, VECTORS, NO_REGISTER));
}

/* Its three registers must differ. */
static void write_lookup(Allocation *a, const Instruction *in)
{
    const char *offsets = fetched(a, in->arg[A], VECTORS);
    const char *spare = vector_name(a, take_register(a, VECTORS));
    LINE(a, "LOOKUP %u, %s, %s, %s", in->place.slot, offsets, spare,
         result_in(a, VECTORS, take_register(a, VECTORS)));
}

static void write_scatter(Allocation *a, const Instruction *in)
{
    const char *offsets = fetched(a, in->arg[A], VECTORS);
    LINE(a, "SCATTER %u, %s, %s", in->place.slot, offsets, fetched(a, in->arg[B], VECTORS));
    release_operands(a);
}

static void write_instruction(Allocation *a, const Instruction *in)
{
    if (in->kind == I_STORE)
        write_store(a, in);
    else if (in->place.area == IN_TABLE)
        write_lookup(a, in);
    else if (in->kind == I_GATHER)
        write_gather(a, in);
    else if (in->kind == I_SCATTER)
        write_scatter(a, in);
    else
        write_vector(a, *in);
}

static char write_test(Allocation *a, const Instruction *in)
{
    const char *first = fetched(a, in->arg[A], VECTORS);
    LINE(a, "vtestps %s, %s", vector_operand(a, in->arg[B]), first);
    return in->flags & NEGATES_A ? 'c' : 'z';
}

const Isa AVX2 = {.head = "backends/x86/avx2.s.in",
                  .vector = "ymm",
                  .move = "vmovdqa",
                  .vector_bytes = 32,
                  .vector_registers = 16,
                  .first_vector = 3 * 32 + SHORT_REACH,
                  .selector = &AVX2_SELECTOR,
                  .fuse = fuse_avx2,
                  .write = write_instruction,
                  .write_test = write_test};
