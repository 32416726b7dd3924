/* Writes scalar instructions. Their values live in the allocator's first class, whose registers are
 * here the general ones. Moves leave the flags alone, so registers can be found after a comparison.
 */
#include "x86/registers.h"

enum { QUAD, LONG, SHORT, BYTE };

static const char *const NAMES[][4] = {
    {"%rax", "%eax", "%ax", "%al"},      {"%rbx", "%ebx", "%bx", "%bl"},
    {"%rbp", "%ebp", "%bp", "%bpl"},     {"%r8", "%r8d", "%r8w", "%r8b"},
    {"%r9", "%r9d", "%r9w", "%r9b"},     {"%r10", "%r10d", "%r10w", "%r10b"},
    {"%r11", "%r11d", "%r11w", "%r11b"}, {"%r12", "%r12d", "%r12w", "%r12b"},
    {"%r13", "%r13d", "%r13w", "%r13b"}, {"%r14", "%r14d", "%r14w", "%r14b"},
    {"%r15", "%r15d", "%r15w", "%r15b"}};

static bool is_literal(const Allocation *a, Id id)
{
    return is_immediate(&a->routine->list.at[id]);
}

static uint32_t literal(const Allocation *a, Id id)
{
    return a->routine->list.at[id].place.slot;
}

static const char *in_register(Allocation *a, Id id, uint32_t size)
{
    return NAMES[fetch_value(a, id, VECTORS)][size];
}

static bool stays_in_memory(const Allocation *a, Id id)
{
    return !is_in(a, id, VECTORS) && is_in_memory(a, id);
}

static const char *register_or_memory(Allocation *a, Id id)
{
    return stays_in_memory(a, id) ? address(a, a->of[id].home) : in_register(a, id, LONG);
}

static const char *register_or_literal(Allocation *a, Id id)
{
    return is_literal(a, id) ? format(a->arena, "$%d", (int32_t)literal(a, id))
                             : in_register(a, id, LONG);
}

static const char *any_operand(Allocation *a, Id id)
{
    return is_literal(a, id) ? register_or_literal(a, id) : register_or_memory(a, id);
}

/* How good it is as the operand that the result overwrites. */
static uint32_t fitness(const Allocation *a, Id id)
{
    return is_literal(a, id) ? 0 : !is_in(a, id, VECTORS) ? 2 : dies(a, id) ? 3 : 1;
}

static const char *any_result(Allocation *a)
{
    return result_in(a, VECTORS, NO_REGISTER);
}

static bool lives_on(const Allocation *a, Id id)
{
    return is_in(a, id, VECTORS) && !dies(a, id);
}

/* Forms that need no copy of their first operand. */
static bool write_without_copy(Allocation *a, const Machine *in)
{
    Id x = in->arg[A], y = in->arg[B];
    uint32_t k = is_literal(a, y) ? literal(a, y) : 0;
    if (truth_table(in) == TABLE_AND && (k == UINT8_MAX || k == UINT16_MAX)) {
        const char *from = stays_in_memory(a, x) ? address(a, a->of[x].home)
                                                 : in_register(a, x, k == UINT8_MAX ? BYTE : SHORT);
        LINE(a, "movz%cl %s, %s", k == UINT8_MAX ? 'b' : 'w', from, any_result(a));
    } else if (equal(in->name, "imull") && k) {
        const char *from = register_or_memory(a, x);
        LINE(a, "imull $%d, %s, %s", (int32_t)k, from, any_result(a));
    } else if (equal(in->name, "addl") && lives_on(a, x) && k) {
        const char *base = in_register(a, x, QUAD);
        LINE(a, "leal %d(%s), %s", (int32_t)k, base, any_result(a));
    } else if (equal(in->name, "addl") && lives_on(a, x) && is_in(a, y, VECTORS)) {
        const char *base = in_register(a, x, QUAD), *index = in_register(a, y, QUAD);
        LINE(a, "leal (%s,%s), %s", base, index, any_result(a));
    } else {
        return false;
    }
    return true;
}

/* A value that is needed again is worth a register of its own. */
static void keep_if_reused(Allocation *a, Id id)
{
    if (!is_literal(a, id) && a->of[id].uses.count > 2)
        fetch_value(a, id, VECTORS);
}

static void write_upper_product(Allocation *a, const Machine *in)
{
    uint32_t x = fetch_value(a, in->arg[A], VECTORS), y = fetch_value(a, in->arg[B], VECTORS);
    uint32_t result = take_register(a, VECTORS), other = take_register(a, VECTORS);
    uint32_t size = equal(in->name, "movl") ? LONG : QUAD;
    LINE(a, "%s %s, %s", in->name, NAMES[x][LONG], NAMES[result][size]);
    LINE(a, "%s %s, %s", in->name, NAMES[y][LONG], NAMES[other][size]);
    LINE(a, "imulq %s, %s\n\tshrq $32, %s", NAMES[other][QUAD], NAMES[result][QUAD],
         NAMES[result][QUAD]);
    result_in(a, VECTORS, result);
}

static void write_arithmetic(Allocation *a, Machine in)
{
    if (in.flags & COMMUTES && fitness(a, in.arg[B]) > fitness(a, in.arg[A]))
        swap_operands(&in, A, B);
    keep_if_reused(a, in.arg[A]);
    if (!(in.flags & HAS_IMMEDIATE) && write_without_copy(a, &in))
        return;
    const char *last =
        in.flags & HAS_IMMEDIATE ? format(a->arena, "$%u", in.imm) : any_operand(a, in.arg[B]);
    LINE(a, "%s %s, %s", in.name, last, result_in(a, VECTORS, fetch_copy(a, in.arg[A], VECTORS)));
}

static void write_three_operands(Allocation *a, Machine in)
{
    if (in.flags & REVERSES)
        swap_operands(&in, A, B);
    const char *first = in_register(a, in.arg[A], LONG),
               *last = in.kind == I_MACRO ? in_register(a, in.arg[B], LONG)
                                          : register_or_memory(a, in.arg[B]);
    if (in.kind == I_MACRO || in.flags & REVERSES)
        LINE(a, "%s %s, %s, %s", in.name, first, last, any_result(a));
    else
        LINE(a, "%s %s, %s, %s", in.name, last, first, any_result(a));
}

static const char *mirrored(const char *condition)
{
    static const char *const PAIRS[][2] = {{"b", "a"}, {"nb", "na"}, {"l", "g"}, {"nl", "ng"}};
    for (size_t i = 0; i < COUNT_OF(PAIRS); i++)
        if (equal(condition, PAIRS[i][0]))
            return PAIRS[i][1];
    return condition;
}

/* Sets the flags, and gives the condition code that then holds if the instruction's does. */
static const char *compare(Allocation *a, const Machine *in, Id x, Id y)
{
    bool swaps = is_literal(a, x) || (stays_in_memory(a, y) && !stays_in_memory(a, x));
    Id left = swaps ? y : x, right = swaps ? x : y;
    keep_if_reused(a, left);
    const char *last = register_or_literal(a, right), *first = register_or_memory(a, left);
    if (in->flags & IS_TEST)
        LINE(a, "testl %s, %s", last, first);
    else if (right == ZERO_BIT && is_in(a, left, VECTORS))
        LINE(a, "testl %s, %s", first, first);
    else
        LINE(a, "cmpl %s, %s", last, first);
    return swaps ? mirrored(in->name) : in->name;
}

static void write_comparison(Allocation *a, const Machine *in)
{
    const char *condition = compare(a, in, in->arg[A], in->arg[B]);
    any_result(a);
    const char *const *names = NAMES[a->of[a->now].reg[VECTORS]];
    LINE(a, "movl $0, %s\n\tset%s %s", names[LONG], condition, names[BYTE]);
}

static void write_choice(Allocation *a, Machine in)
{
    const char *condition = compare(a, &in, in.arg[C], in.arg[MASK]);
    /* A literal can be moved into the result, but not on a condition. */
    uint32_t otherwise = is_literal(a, in.arg[A]) ? 4 : fitness(a, in.arg[A]);
    if ((is_literal(a, in.arg[B]) ? 4 : fitness(a, in.arg[B])) > otherwise) {
        swap_operands(&in, A, B);
        condition = opposite_condition(condition);
    }
    const char *then = register_or_memory(a, in.arg[B]);
    LINE(a, "cmov%s %s, %s", condition, then,
         result_in(a, VECTORS, fetch_copy(a, in.arg[A], VECTORS)));
}

static void write_store(Allocation *a, const Machine *in)
{
    const char *value = register_or_literal(a, in->arg[A]);
    LINE(a, "%s %s, %s", in->name ? in->name : "movl", value, address(a, in->place));
    if (!in->name)
        offer_home(a, in->arg[A], in->place);
    release_operands(a);
}

static const char *cell_of(Allocation *a, const Machine *in)
{
    bool is_table = in->place.area == IN_TABLE;
    int64_t slot = (int64_t)in->place.slot - (is_table ? SHORT_REACH : 0);
    return format(a->arena, "%ld(%s,%s,4)", slot * (int64_t)sizeof(Word),
                  is_table ? "%rcx" : "%rdx", in_register(a, in->arg[A], QUAD));
}

/* Operand C is the mask of bits, if there is one. */
static void write_row(Allocation *a, const Machine *in)
{
    const char *cell = cell_of(a, in), *value = register_or_literal(a, in->arg[B]);
    const char *mask = in->arg[C] ? any_operand(a, in->arg[C]) : NULL;
    const char *spare = mask ? NAMES[take_register(a, VECTORS)][LONG] : NULL;
    if (in->arg[MASK] != ONE_BIT)
        LINE(a, "cmpl $0, %s\n\tje 1f", register_or_memory(a, in->arg[MASK]));
    if (mask)
        LINE(a, "movl %s, %s\n\txorl %s, %s\n\tandl %s, %s\n\txorl %s, %s\n1:", cell, spare, value,
             spare, mask, spare, spare, cell);
    else
        LINE(a, "movl %s, %s\n1:", value, cell);
    release_operands(a);
}

static void write_instruction(Allocation *a, const Machine *in)
{
    if (in->kind == I_STORE) {
        write_store(a, in);
    } else if (in->kind == I_COMPARE) {
        write_comparison(a, in);
    } else if (in->kind == I_BLEND) {
        write_choice(a, *in);
    } else if (in->kind == I_GATHER) {
        const char *cell = cell_of(a, in);
        LINE(a, "movl %s, %s", cell, any_result(a));
    } else if (in->kind == I_SCATTER) {
        write_row(a, in);
    } else if (in->kind != I_VECTOR) {
        write_three_operands(a, *in);
    } else if (in->flags & ON_QUADS) {
        write_upper_product(a, in);
    } else {
        write_arithmetic(a, *in);
    }
}

static const char *write_test(Allocation *a, const Machine *in)
{
    return opposite_condition(compare(a, in, in->arg[A], in->arg[B]));
}

const Isa SCALAR_ISA = {.head = "backends/x86/scalar.s.in",
                        .move = "movl",
                        .vector_bytes = sizeof(Word),
                        .vector_registers = COUNT_OF(NAMES),
                        .selector = &SCALAR_SELECTOR,
                        .fuse = fuse_scalar,
                        .write = write_instruction,
                        .write_test = write_test};
