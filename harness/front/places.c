/* Names with selects, to be read or written. Selects with constant indices only narrow the place.
 * Others become steps: a tree of muxes or a shift for a read, and for a write either a guarded
 * write to each element or a shifted mask. What lies out of range reads as 0 and is not written. */
#include "front/lower.h"

#include <stdlib.h>

enum { MOST_TREE_ELEMENTS = 1024 };

/* Where a step with a known index meets its container: `width` bits, at `low` in the container and
 * at `start` in what is selected. */
typedef struct {
    uint32_t low, start, width;
} Overlap;

static Overlap overlap(const Step *step, uint64_t index)
{
    int64_t first = (int64_t)index - step->bias, end = first + step->span;
    int64_t low = MAX(first, 0), high = MIN(end, (int64_t)step->count);
    if (low >= high)
        return (Overlap){0};
    return (Overlap){(uint32_t)(step->ascends ? step->count - high : low) * step->stride,
                     (uint32_t)(step->ascends ? end - high : low - first) * step->stride,
                     (uint32_t)(high - low) * step->stride};
}

static bool is_known(const Step *step)
{
    return step->index.ref == NONE;
}

static uint32_t selected_width(const Step *step)
{
    return step->span * step->stride;
}

/* Adds `offset` to an index, in a width at which nothing out of range wraps into it. */
static Term offset_index(Lowering *l, Term x, bool is_signed, int64_t offset, uint32_t positions)
{
    is_signed &= used_bits(l, x) == x.width;
    x = part(l, x, 0, MAX(1, used_bits(l, x)));
    if (!offset && !is_signed)
        return x;
    uint32_t range = bit_length((uint32_t)MIN(MAX(llabs(offset), positions), UINT32_MAX));
    uint32_t width = MAX(x.width + (!is_signed && offset > 0), range + 2);
    Term addend = extend(l, integer(l, 64, (uint64_t)offset), width, true);
    return apply(l, OP_ADD, extend(l, x, width, is_signed), addend);
}

static Step step_of(Lowering *l, const Ast *select)
{
    const AstType *whole = type_of(child(select, 0));
    if (select->kind == AST_FIELD)
        return (Step){integer(l, 64, select->number), whole->width, 1, type_of(select)->width,
                      .bias = 0};
    Step step = {.count = index_count(whole),
                 .stride = type_of(select)->width / select->number,
                 .span = select->number,
                 .bias = select->number - 1,
                 .ascends = whole->left < whole->right,
                 .is_unpacked = whole->kind == TYPE_ARRAY};
    Term x = known_value(l, child(select, 1));
    bool is_signed = type_of(child(select, 1))->is_signed;
    int64_t offset = -(int64_t)lowest_index(whole) - (select->op == SELECT_DOWN ? step.bias : 0);
    int64_t value;
    if (integer_value(l, x, is_signed, &value)) {
        value = has_unknowns(l, child(select, 1)) ? -1 : value + offset + step.bias;
        step.index = integer(l, 64, value < 0 ? (uint64_t)step.count + step.bias : (uint64_t)value);
        return step;
    }
    if (l->context == IN_INITIAL)
        refuse(l, child(select, 1), "this index is not known at the start");
    if (offset >= 0 && (!is_signed || used_bits(l, x) < x.width))
        step.bias = 0;
    step.index = offset_index(l, x, is_signed, offset + step.bias, step.count + step.bias);
    return step;
}

/* All steps so far are selects of one element. They become the address of a row. */
static void address_row(Lowering *l, Place *place)
{
    Signal *signal = place->signal;
    uint32_t width = bit_length(signal->rows), rows = place->width / signal->row_width;
    Term address = integer(l, width, 0), is_valid = TRUE_TERM;
    for (uint32_t i = 0; i < place->steps.count; i++) {
        const Step *step = &place->steps.at[i];
        Term index = extend(l, step->index, MAX(width, step->index.width), false);
        is_valid = both(l, is_valid, apply(l, OP_LTU, index, integer(l, index.width, step->count)));
        address = apply(l, OP_MUL, address, integer(l, width, step->count));
        address = apply(l, OP_ADD, address, part(l, index, 0, width));
    }
    uint32_t first = row_of(signal, place->low) / rows * rows;
    address = apply(l, OP_ADD, address, integer(l, width, first));
    if (place->steps.count == 1 && rows == signal->rows && !is_known(&place->steps.at[0]))
        address = place->steps.at[0].index;
    else
        address = choose(l, is_valid, address, integer(l, width, signal->rows));
    *place = (Place){.signal = signal, .address = address, .width = signal->row_width};
}

Place place_of(Lowering *l, const Ast *e)
{
    if (e->kind == AST_REFERENCE) {
        Signal *signal = signal_of(l, child(e, 0));
        if (!signal->alias)
            return (Place){.signal = signal, .width = signal->width};
        Place place = *signal->alias;
        place.steps.at = arena_copy(&l->scratch, place.steps.at, place.steps.count, sizeof(Step));
        place.steps.capacity = place.steps.count;
        return place;
    }
    if (e->kind != AST_SELECT && e->kind != AST_FIELD) {
        Term value = expression(l, e);
        return (Place){.value = value, .width = value.width};
    }
    const AstType *whole = type_of(child(e, 0));
    if (whole->kind != TYPE_BITS && whole->kind != TYPE_ARRAY) {
        Term value =
            unsupported(l, e, "a select from a string, a queue or the like is not supported");
        return (Place){.value = value, .width = value.width};
    }
    Place place = place_of(l, child(e, 0));
    if (has_failed(l))
        return place;
    Step step = step_of(l, e);
    Overlap known = is_known(&step) ? overlap(&step, step.index.bits) : (Overlap){0};
    if (!place.steps.count && known.width == selected_width(&step)) {
        place.low += known.low;
        place.width = known.width;
    } else {
        PUSH(&l->scratch, place.steps, step);
    }
    const Signal *signal = place.signal;
    if (signal && signal->is_memory && !place.address.width && type_of(e)->kind != TYPE_ARRAY &&
        l->context != IN_INITIAL && (place.steps.count || !has_flag(signal, IS_TABLE)))
        address_row(l, &place);
    return place;
}

static Term shift_amount(Lowering *l, const Step *step)
{
    if (step->stride == 1)
        return step->index;
    uint32_t width = step->index.width + bit_length(step->stride);
    return apply(l, OP_MUL, extend(l, step->index, width, false), integer(l, width, step->stride));
}

/* `x` at bit `low` of `width` bits. */
static Term padded(Lowering *l, Term x, uint32_t low, uint32_t width)
{
    return combine(l, TERMS(integer(l, low, 0), x, integer(l, width - low - x.width, 0)));
}

/* The width of a container with room for what hangs over its lowest index. */
static uint32_t field_width(const Step *step)
{
    return MAX(step->count + step->bias, step->span) * step->stride;
}

/* Where the container lies in that. */
static uint32_t container_low(const Step *step)
{
    uint32_t overhang = step->bias * step->stride;
    return step->ascends ? field_width(step) - overhang - step->count * step->stride : overhang;
}

static Term extract(Lowering *l, const Step *step, Term container)
{
    uint32_t width = selected_width(step), room = field_width(step);
    if (is_known(step)) {
        Overlap o = overlap(step, step->index.bits);
        return padded(l, part(l, container, o.low, o.width), o.start, width);
    }
    Term field = padded(l, container, container_low(step), room);
    field = apply(l, step->ascends ? OP_SHL : OP_SHR, field, shift_amount(l, step));
    return part(l, field, step->ascends ? room - width : 0, width);
}

static Term deposit(Lowering *l, const Step *step, Term selected)
{
    uint32_t width = step->count * step->stride, room = field_width(step);
    if (is_known(step)) {
        Overlap o = overlap(step, step->index.bits);
        return padded(l, part(l, selected, o.start, o.width), o.low, width);
    }
    Term field = padded(l, selected, step->ascends ? room - selected.width : 0, room);
    field = apply(l, step->ascends ? OP_SHR : OP_SHL, field, shift_amount(l, step));
    return part(l, field, container_low(step), width);
}

static bool goes_by_element(const Step *step)
{
    return step->span == 1 &&
           (step->is_unpacked || (step->stride > 1 && step->count <= MOST_TREE_ELEMENTS &&
                                  step->count * step->stride > WORD_BITS));
}

static uint32_t final_width(const Place *place)
{
    return place->steps.count ? selected_width(&place->steps.at[place->steps.count - 1])
                              : place->width;
}

static Term read_container(Lowering *l, const Place *place, uint32_t low, uint32_t width)
{
    return place->signal ? read_bits(l, place->signal, low, width)
                         : part(l, place->value, low, width);
}

static Term read_from(Lowering *l, const Place *place, uint32_t next, uint32_t low, uint32_t width);

/* Among the 2^level elements from `first` on. */
static Term read_tree(Lowering *l, const Place *place, uint32_t next, uint32_t low, uint32_t first,
                      uint32_t level)
{
    const Step *step = &place->steps.at[next];
    if (first >= step->count || has_failed(l))
        return integer(l, final_width(place), 0);
    if (!level)
        return read_from(l, place, next + 1, low + overlap(step, first).low, step->stride);
    Term lower = read_tree(l, place, next, low, first, level - 1);
    Term upper = read_tree(l, place, next, low, first + (1U << (level - 1)), level - 1);
    return choose(l, part(l, step->index, level - 1, 1), upper, lower);
}

static Term read_from(Lowering *l, const Place *place, uint32_t next, uint32_t low, uint32_t width)
{
    if (next >= place->steps.count)
        return read_container(l, place, low, width);
    const Step *step = &place->steps.at[next];
    if (is_known(step)) {
        Overlap o = overlap(step, step->index.bits);
        if (!o.width)
            return integer(l, final_width(place), 0);
        Term value = read_from(l, place, next + 1, low + o.low, o.width);
        return o.width == selected_width(step) ? value
                                               : padded(l, value, o.start, selected_width(step));
    }
    if (goes_by_element(step)) {
        uint32_t levels = MIN(step->index.width, bit_length(step->count - 1));
        Term value = read_tree(l, place, next, low, 0, levels);
        Term is_past = truth(l, part(l, step->index, levels, step->index.width - levels));
        return choose(l, is_past, integer(l, value.width, 0), value);
    }
    Term value = read_container(l, place, low, width);
    for (; next < place->steps.count; next++)
        value = extract(l, &place->steps.at[next], value);
    return value;
}

Term read_place(Lowering *l, const Place *place)
{
    if (place->signal && !place->steps.count && !place->address.width)
        return read_bits(l, place->signal, place->low, place->width);
    Place row = *place;
    if (place->address.width) {
        row.value = read_memory(l, place->signal, place->address);
        row.signal = NULL;
    }
    return read_from(l, &row, 0, row.low, row.width);
}

/* Takes a value out through the steps from `first` on. */
static Term spread(Lowering *l, const Place *place, uint32_t first, Term value)
{
    for (uint32_t i = place->steps.count; i-- > first;)
        value = deposit(l, &place->steps.at[i], value);
    return value;
}

static void write_to(Lowering *l, const Place *place, uint32_t next, uint32_t low, Term value,
                     Timing timing);

static void write_at(Lowering *l, const Place *place, uint32_t next, uint32_t low, uint64_t index,
                     Term value, Timing timing)
{
    const Step *step = &place->steps.at[next];
    Overlap o = overlap(step, index);
    if (o.width && o.width < selected_width(step))
        value = part(l, value, o.start, o.width);
    if (o.width)
        write_to(l, place, next + 1, low + o.low, value, timing);
}

static void write_to(Lowering *l, const Place *place, uint32_t next, uint32_t low, Term value,
                     Timing timing)
{
    if (next == place->steps.count) {
        write_bits(l, place->signal, low, value, timing);
        return;
    }
    const Step *step = &place->steps.at[next];
    Term old = {.width = step->count * step->stride};
    if (is_known(step)) {
        write_at(l, place, next, low, step->index.bits, value, timing);
    } else if (timing == CONTINUOUS) {
        refuse(l, l->statement, "a continuous assignment needs constant indices on its left");
    } else if (!goes_by_element(step) && pending_bits(l, place->signal, low, timing, &old)) {
        Term mask = spread(l, place, next, filled(l, value.width, true));
        Term kept = apply(l, OP_AND, old, invert(l, mask));
        write_bits(l, place->signal, low, apply(l, OP_OR, kept, spread(l, place, next, value)),
                   timing);
    } else {
        uint32_t frames = l->frames.count;
        for (uint32_t i = 0; i < step->count + step->bias && !has_failed(l); i++) {
            Term is_chosen = equals_number(l, step->index, i);
            if (is_false(is_chosen))
                continue;
            guard(l, is_chosen);
            write_at(l, place, next, low, i, value, timing);
            release_guards(l, frames);
        }
    }
}

void write_place(Lowering *l, const Place *place, Term value, Timing timing)
{
    if (!place->signal)
        refuse(l, l->statement, "this kind of assignment is not supported");
    if (has_failed(l) || !place->signal)
        return;
    if (!place->address.width) {
        write_to(l, place, 0, place->low, value, timing);
        return;
    }
    uint32_t width = place->signal->row_width;
    Term data = padded(l, spread(l, place, 0, value), place->low, width);
    Term mask = padded(l, spread(l, place, 0, filled(l, value.width, true)), place->low, width);
    write_memory(l, place->signal, place->address, data, mask, timing);
}
