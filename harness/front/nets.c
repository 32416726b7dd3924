/* Connects each read of a signal with the drivers of its bits. Bits without a driver are z in a
 * net, and keep their initial value in a variable. Signals with several drivers for a bit, and nets
 * that are joined to others, first go through buses.c. */
#include "front/lower.h"

#include <stdlib.h>

enum { MOST_PARTS = 8 };

/* The value as z wherever it is a level that its driver has no strength for. */
static Term without_weak_levels(Lowering *l, Term value)
{
    bool drives_zero = (l->strengths & 0xf) != DRIVE_NOTHING;
    Term *bits = NEW(&l->scratch, Term, value.width), off = high_impedance(l, 1);
    for (uint32_t i = 0; i < value.width; i++)
        bits[i] = choose(l, part(l, value, i, 1), drives_zero ? off : TRUE_TERM,
                         drives_zero ? FALSE_TERM : off);
    return combine(l, bits, value.width);
}

void add_driver(Lowering *l, Signal *signal, uint32_t low, Term value)
{
    if (signal->is_memory) {
        learn(l, signal->variable);
        return;
    }
    if ((l->strengths & 0xf) == DRIVE_NOTHING || l->strengths >> 4 == DRIVE_NOTHING)
        value = without_weak_levels(l, value);
    Ref ref = as_ref(l, value);
    /* A long concatenation is taken apart now, so that no read has to search it. */
    const Node whole = *at(&l->b, ref);
    bool is_long =
        whole.op == OP_CONCAT && (whole.count > MOST_PARTS || whole.width > WIDEST_VALUE);
    for (uint32_t i = 0; i < (is_long ? whole.count : 1); i++) {
        Ref own = is_long ? whole.arg[i] : ref;
        PUSH(&l->arena, signal->drivers,
             (Driver){low, width_of(&l->b, own), own, l->strengths, l->statement});
        low += width_of(&l->b, own);
    }
}

void join_nets(Lowering *l, Term x, Term y)
{
    for (uint32_t i = 0; i < MIN(x.width, y.width) && !has_failed(l); i++) {
        const Term bits[] = {part(l, x, i, 1), part(l, y, i, 1)};
        SignalBit nets[2] = {{0}};
        for (uint32_t side = 0; side < 2; side++) {
            const Note *note = note_of(l, bits[side].ref);
            if (note && note->kind == READS)
                nets[side] = (SignalBit){note->signal, note->low};
        }
        for (uint32_t side = 0; side < 2; side++) {
            if (nets[side].signal && nets[!side].signal) {
                nets[side].signal->is_joined = true;
                PUSH(&l->arena, l->joins, nets[side]);
            } else if (nets[side].signal) {
                add_driver(l, nets[side].signal, nets[side].bit, bits[!side]);
            }
        }
    }
}

/* The first driver that ends above the bit. */
static uint32_t first_driver(const Signal *signal, uint32_t bit)
{
    uint32_t low = 0, high = signal->drivers.count;
    while (low < high) {
        const Driver *middle = &signal->drivers.at[(low + high) / 2];
        if (middle->low + middle->width > bit)
            high = (low + high) / 2;
        else
            low = (low + high) / 2 + 1;
    }
    return low;
}

static Term undriven(Lowering *l, Signal *signal, uint32_t low, uint32_t width)
{
    l->has_z |= is_net(signal);
    Note note = {.kind = is_net(signal) ? IS_OPEN : STARTS_AS, .signal = signal, .low = low};
    return as_term(l, noted_wire(l, note, width));
}

static void connect_read(Lowering *l, Note read)
{
    Signal *signal = read.signal;
    Terms parts = {0};
    uint32_t high = read.low + width_of(&l->b, read.wire), next = first_driver(signal, read.low);
    const Driver *drivers = signal->drivers.at;
    set_origin(l, next < signal->drivers.count ? drivers[next].source : signal->variable, signal);
    l->b.graph.nodes.at[read.wire].where = l->b.where;
    for (uint32_t bit = read.low, end; bit < high; bit = end) {
        const Driver *driver = next < signal->drivers.count ? &drivers[next] : NULL;
        Term own;
        if (driver && driver->low <= bit) {
            end = MIN(high, driver->low + driver->width);
            own = part(l, as_term(l, driver->value), bit - driver->low, end - bit);
            next++;
        } else {
            end = driver ? MIN(high, driver->low) : high;
            own = undriven(l, signal, bit, end - bit);
        }
        if (own.width == high - read.low) {
            drive(&l->b, read.wire, as_ref(l, own));
            return;
        }
        PUSH(&l->scratch, parts, own);
    }
    drive(&l->b, read.wire, as_ref(l, combine(l, parts.at, parts.count)));
}

void connect_reads(Lowering *l)
{
    while (l->driven_notes < l->notes.count && !has_failed(l)) {
        Note note = l->notes.at[l->driven_notes++];
        if (note.kind == READS)
            connect_read(l, note);
    }
}

static int by_place(const void *left, const void *right)
{
    const Driver *x = left, *y = right;
    uint64_t first = pair_key(x->low, x->value), second = pair_key(y->low, y->value);
    return (first > second) - (first < second);
}

static bool sort_drivers(Signal *signal)
{
    Driver *drivers = signal->drivers.at;
    bool overlap = false;
    if (signal->drivers.count > 1)
        qsort(drivers, signal->drivers.count, sizeof *drivers, by_place);
    for (uint32_t i = 1; i < signal->drivers.count; i++)
        overlap |= drivers[i].low < drivers[i - 1].low + drivers[i - 1].width;
    return overlap;
}

static void check_use(Lowering *l, const Signal *signal)
{
    bool is_driven = signal->drivers.count || signal->is_joined;
    if (has_flag(signal, IS_IMPLICIT) && (!signal->is_read || !is_driven))
        doubt(l, signal->variable, "'%s' is not declared, and nothing %s it; is it misspelt?",
              name_of(signal->variable), signal->is_read ? "drives" : "reads");
    if (has_flag(signal, IS_LOCAL) && signal->is_read && signal->writers && !signal->updates.count)
        doubt(l, signal->variable,
              "'%s' may be read before it is assigned; it then has its initial value, not that of "
              "an earlier call",
              name_of(signal->variable));
}

void resolve_nets(Lowering *l)
{
    LIST(Signal *) shared = {0};
    for (uint32_t i = 0; i < l->signals.count && !has_failed(l); i++) {
        Signal *signal = l->signals.at[i];
        signal->has_logic = signal->drivers.count || is_net(signal);
        check_use(l, signal);
        if (signal->is_read || l->front->run->with_probes)
            make_registers(l, signal);
        /* Several blocks may use one variable as a counter or a temporary. */
        bool overlap = sort_drivers(signal);
        if (overlap && !signal->is_read && !signal->is_input)
            signal->drivers.count = 0;
        else if (overlap || signal->is_joined)
            PUSH(&l->arena, shared, signal);
    }
    resolve_buses(l, shared.at, shared.count);
    connect_reads(l);
    for (uint32_t i = 0; i < l->races.count && !has_failed(l); i++)
        if (!is_never(l, l->races.at[i].condition, true))
            refuse(l, l->races.at[i].source,
                   "'%s' has more than one driver: two blocks may give it different values at once",
                   l->races.at[i].signal->name);
}
