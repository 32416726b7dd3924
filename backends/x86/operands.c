/* The text of operands and results. An operand stays in memory wherever it may. */
#include "x86/registers.h"

static bool is_constant(const Allocation *a, Id id)
{
    return a->of[id].home.area == IN_TABLE || a->of[id].home.area == IN_SPLATS;
}

const char *fetched(Allocation *a, Id id, Class class)
{
    return register_name(a, class, fetch_value(a, id, class), false);
}

bool is_in_memory(const Allocation *a, Id id)
{
    return is_at_home(a, id) && a->of[id].home.area != IN_CODE;
}

const char *vector_operand(Allocation *a, Id id)
{
    Place home = a->of[id].home;
    if (is_in(a, id, VECTORS) || !is_in_memory(a, id))
        return fetched(a, id, VECTORS);
    return format(a->arena, "%s%s", address(a, home), home.area == IN_TABLE ? "{1to16}" : "");
}

const char *result_in(Allocation *a, Class class, uint32_t reg)
{
    release_operands(a);
    reg = reg == NO_REGISTER ? take_register(a, class) : reg;
    give_register(a, a->now, class, reg);
    a->locked[class] = 0;
    return register_name(a, class, reg, false);
}

bool prefers_register(const Allocation *a, Id id, Id other)
{
    return !is_in(a, other, VECTORS) &&
           (is_in(a, id, VECTORS) || is_constant(a, other) ||
            (!is_constant(a, id) && a->of[id].uses.count > a->of[other].uses.count));
}

void write_vector_macro(Allocation *a, const Machine *in)
{
    uint32_t x = fetch_value(a, in->arg[A], VECTORS), y = fetch_value(a, in->arg[B], VECTORS);
    uint32_t result = take_register(a, VECTORS), first = take_register(a, VECTORS);
    LINE(a, "%s %u, %u, %u, %u, %u", in->name, x, y, result, first, take_register(a, VECTORS));
    result_in(a, VECTORS, result);
}
