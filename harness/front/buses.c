/* Nets with several drivers, a bit at a time. Bits that ports, `alias` or `tran` join are one. The
 * strongest drivers that are on decide, and where those disagree the net is 0, or 1 if it is a
 * `wor`. */
#include "front/lower.h"

typedef struct Source {
    const Driver *driver;
    uint32_t offset;
    struct Source *next;
} Source;

typedef struct {
    uint32_t parent;
    Signal *signal;
    NetKind kind;
    Source *sources;
    Ref value;
    uint32_t note; /* of its wire, plus one, if it needs one */
} Bit;

static Bit *root_of(Bit *bits, uint32_t i)
{
    while (bits[i].parent != i)
        i = bits[i].parent = bits[bits[i].parent].parent;
    return &bits[i];
}

static void check_conflict(Lowering *l, const Bit *bit, const Source *source, Term value,
                           Term *earlier)
{
    if (!earlier->width || is_same(*earlier, value) || bit->kind == NET_AND ||
        bit->kind == NET_OR) {
        *earlier = value;
    } else if (is_net(bit->signal) && (earlier->ref == NONE || value.ref == NONE)) {
        doubt(l, source->driver->source,
              "'%s' is driven by a constant and by something else; it is 0 where they differ",
              bit->signal->name);
        *earlier = value.ref == NONE ? *earlier : value;
    } else {
        refuse(l, source->driver->source, "'%s' has more than one driver that is always on",
               bit->signal->name);
    }
}

static void resolve_bit(Lowering *l, const Bit *bit, Enables *enables)
{
    static const Strength RISING[] = {DRIVE_WEAK, DRIVE_PULL, DRIVE_STRONG, DRIVE_SUPPLY};
    Term pulls[DRIVE_NOTHING + 1][2], always_on = {0};
    for (uint32_t i = 0; i <= DRIVE_NOTHING; i++)
        pulls[i][0] = pulls[i][1] = FALSE_TERM;
    Term is_on = FALSE_TERM, result = FALSE_TERM;
    for (const Source *source = bit->sources; source; source = source->next) {
        const Driver *driver = source->driver;
        enables->bus = driver->source;
        Term on = part(l, enable_of(l, enables, driver->value), source->offset, 1);
        set_origin(l, driver->source, bit->signal);
        Term value = part(l, as_term(l, driver->value), source->offset, 1);
        if (is_true(on) && !driver->strengths)
            check_conflict(l, bit, source, value, &always_on);
        Term *down = &pulls[driver->strengths & 0xf][0], *up = &pulls[driver->strengths >> 4][1];
        *down = either(l, *down, both(l, on, invert(l, value)));
        *up = either(l, *up, both(l, on, value));
        is_on = either(l, is_on, on);
    }
    for (size_t i = 0; i < COUNT_OF(RISING); i++) {
        Term stays = invert(l, pulls[RISING[i]][0]), up = pulls[RISING[i]][1];
        result = bit->kind == NET_OR ? either(l, up, both(l, stays, result))
                                     : both(l, stays, either(l, up, result));
    }
    Ref enable = as_ref(l, is_on);
    drive(&l->b, bit->value, as_ref(l, result));
    drive(&l->b, l->notes.at[bit->note - 1].enable, enable);
    l->notes.at[bit->note - 1].enable = enable;
}

static void gather_sources(Lowering *l, Bit *bits, Signal *signal)
{
    for (uint32_t i = 0; i < signal->width; i++) {
        Bit *root = root_of(bits, signal->first_bit + i);
        NetKind kind = signal->variable->op;
        root->signal = root->signal ? root->signal : signal;
        root->kind = kind == NET_AND || kind == NET_OR ? kind : root->kind;
    }
    for (uint32_t i = signal->drivers.count; i--;) {
        const Driver *driver = &signal->drivers.at[i];
        for (uint32_t j = 0; j < driver->width; j++) {
            Bit *root = root_of(bits, signal->first_bit + driver->low + j);
            Source source = {driver, j, root->sources};
            root->sources = arena_copy(&l->arena, &source, 1, sizeof source);
        }
    }
}

static void give_value(Lowering *l, Bit *bit)
{
    const Source *source = bit->sources;
    if (source->next) {
        l->has_z = true;
        bit->value = noted_wire(l, (Note){.kind = IS_BUS, .enable = wire(&l->b, 1)}, 1);
        bit->note = l->notes.count;
    } else {
        bit->value = as_ref(l, part(l, as_term(l, source->driver->value), source->offset, 1));
    }
}

void resolve_buses(Lowering *l, Signal **shared, uint32_t count)
{
    uint32_t total = 0;
    for (uint32_t i = 0; i < count && !has_failed(l); total += shared[i++]->width) {
        shared[i]->first_bit = total;
        if (shared[i]->width > MOST_NODES - total)
            refuse(l, shared[i]->variable, "more than %d bits have several drivers", MOST_NODES);
    }
    if (has_failed(l))
        return;
    Bit *bits = NEW(&l->arena, Bit, total);
    for (uint32_t i = 0; i < total; i++)
        bits[i].parent = i;
    for (uint32_t i = 0; i < l->joins.count; i += 2) {
        const SignalBit *pair = &l->joins.at[i];
        uint32_t other = root_of(bits, pair[1].signal->first_bit + pair[1].bit)->parent;
        root_of(bits, pair[0].signal->first_bit + pair[0].bit)->parent = other;
    }
    for (uint32_t i = 0; i < count; i++)
        gather_sources(l, bits, shared[i]);
    for (uint32_t i = 0; i < total; i++)
        if (bits[i].sources)
            give_value(l, &bits[i]);
    for (uint32_t i = 0; i < count; i++) {
        Signal *signal = shared[i];
        signal->drivers = (__typeof__(signal->drivers)){0};
        signal->has_logic = true;
        for (uint32_t j = 0; j < signal->width; j++) {
            const Bit *root = root_of(bits, signal->first_bit + j);
            if (root->sources)
                PUSH(&l->arena, signal->drivers,
                     (Driver){j, 1, root->value, 0, root->sources->driver->source});
        }
    }
    Enables enables = {.kind = ANY_Z};
    for (uint32_t i = 0; i < total && !has_failed(l); i++)
        if (bits[i].note)
            resolve_bit(l, &bits[i], &enables);
}
