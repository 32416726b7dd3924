/* Yosys connects cells bit by bit. A run of bits from one driver becomes a slice, and bits that are
 * x, z or undriven are 0.
 *
 * A bit with several drivers is a tristate bus. A driver is off where the muxes behind it select a
 * z. The bit is 1 if some driver that is on gives 1 and none gives 0: a conflict is x, so 0. */
#include "rtl/nets.h"

enum { DEEPEST_TRISTATE = 1000 };

typedef struct Driver {
    Ref value;
    uint32_t offset;
    const Object *cell;
    bool weak;
    struct Driver *next;
} Driver;

typedef struct Net {
    Driver first;  /* no value if it is undriven */
    Ref resolved;  /* if it is shared: a wire */
    Ref is_on;     /* whether anything but a port drives it, once that has been asked */
    uint32_t name; /* from 1, among the module's named nets */
    bool init;
} Net;

Nets open_nets(Builder *b, JsonModule *json, Error *error)
{
    Net *nets = NEW(&json->arena, Net, json->bit_limit);
    for (uint32_t n = 0; n < json->nets.count; n++) {
        const Object *named = &json->nets.at[n];
        Numbers bits = field_bits(named->parameters, "bits");
        const Word *init =
            text_bits(&json->arena, field_text(named->attributes, "init"), bits.count);
        for (uint32_t i = 0; i < bits.count; i++) {
            Net *net = &nets[bits.at[i]];
            net->init |= bits.at[i] >= FIRST_NET && bits_get(init, i);
            if (!net->name && named->name[0] != '$')
                net->name = n + 1;
        }
    }
    nets[BIT_1].init = true;
    return (Nets){.b = b, .json = json, .nets = nets, .error = error};
}

const Object *named_net(const Nets *nets, uint32_t bit)
{
    return nets->nets[bit].name ? &nets->json->nets.at[nets->nets[bit].name - 1] : NULL;
}

const char *net_name(const Nets *nets, uint32_t bit)
{
    return named_net(nets, bit) ? named_net(nets, bit)->name : "(unnamed)";
}

bool is_driven(const Nets *nets, uint32_t bit)
{
    return nets->nets[bit].first.value != NONE;
}

const Object *driving_cell(const Nets *nets, uint32_t bit, uint32_t *offset)
{
    *offset = nets->nets[bit].first.offset;
    return nets->nets[bit].first.cell;
}

const char *type_of(const Object *cell)
{
    return cell ? field_text(cell->parameters, "type") : "";
}

static bool conflict(const Nets *nets, uint32_t bit)
{
    return bad_input(nets->error, origin_where(nets->b->where),
                     "'%s' has more than one driver that is always on", net_name(nets, bit));
}

bool add_driver(Nets *nets, Numbers bits, Ref value, const Object *cell, bool weak)
{
    for (uint32_t i = 0; i < bits.count; i++) {
        Net *net = &nets->nets[bits.at[i]];
        Driver driver = {value, i, cell, weak, NULL};
        if (bits.at[i] < FIRST_NET && weak && bits.at[i] != BIT_Z)
            continue;
        if (bits.at[i] == BIT_Z)
            return bad_input(
                nets->error, origin_where(nets->b->where),
                "a net that is read or driven is also assigned a plain z; remove that assignment");
        if (bits.at[i] < FIRST_NET)
            return conflict(nets, bits.at[i]);
        if (net->first.value != NONE)
            driver.next = arena_copy(&nets->json->arena, &net->first, 1, sizeof driver);
        net->first = driver;
        if (driver.next && net->resolved == NONE) {
            net->resolved = wire(nets->b, 1);
            PUSH(&nets->json->arena, nets->shared, bits.at[i]);
        }
    }
    return true;
}

static Ref net_is_on(Nets *nets, uint32_t bit, uint32_t depth);

/* NONE on failure. */
static Ref driver_is_on(Nets *nets, const Driver *driver, uint32_t depth)
{
    Builder *b = nets->b;
    const Object *cell = driver->cell;
    const char *type = cell ? field_text(cell->parameters, "type") : "$";
    if (is_instance(type) || depth > DEEPEST_TRISTATE) {
        nets->spans_modules = is_instance(type);
        bad_input(nets->error, origin_where(b->where), "this tristate driver is nested too deeply");
        return NONE;
    }
    if (cell && equal(type, BUFFER_MODULE))
        return net_is_on(nets, field_bits(cell->connections, "A").at[0], depth + 1);
    Numbers stored = cell ? field_bits(cell->connections, "D") : (Numbers){0};
    Ref on = stored.count ? net_is_on(nets, stored.at[driver->offset], depth + 1) : ones(b, 1);
    if (on != NONE && !is_ones(b, on)) {
        bad_input(nets->error, origin_where(b->where),
                  "a register cannot hold z; keep an enable in it instead");
        return NONE;
    }
    if (on == NONE || !cell || !(equal(type, "$mux") || equal(type, "$pmux")))
        return on;
    Numbers otherwise = field_bits(cell->connections, "A"),
            cases = field_bits(cell->connections, "B");
    Numbers selects = field_bits(cell->connections, "S");
    on = net_is_on(nets, otherwise.at[driver->offset], depth + 1);
    for (uint32_t i = 0; on != NONE && i < selects.count; i++) {
        Ref chosen =
            net_is_on(nets, cases.at[(size_t)i * otherwise.count + driver->offset], depth + 1);
        on = chosen == on || chosen == NONE
                 ? chosen
                 : mux(b, signal_value(nets, selects.at + i, 1), chosen, on);
    }
    return on;
}

/* A bus that is passed on through a mux counts as driven, as the port behind it would drive it. */
static Ref net_is_on(Nets *nets, uint32_t bit, uint32_t depth)
{
    Net *net = &nets->nets[bit];
    if (bit < FIRST_NET || net->first.value == NONE)
        return number(nets->b, 1, bit < FIRST_NET ? bit != BIT_Z : net->init);
    if (net->is_on == NONE) {
        net->is_on = ones(nets->b, 1); /* for a way back to here */
        if (!net->first.next)
            net->is_on = driver_is_on(nets, &net->first, depth);
    }
    return net->is_on;
}

static bool is_shared_register(const Nets *nets, uint32_t bit)
{
    for (const Driver *a = &nets->nets[bit].first; a; a = a->next)
        for (const Driver *b = a->next; b; b = b->next)
            if (!never_race(nets, bit, a->cell, a->offset, b->cell, b->offset))
                return false;
    return true;
}

/* Each block's flip-flop has the old value unless that block changed it. One more keeps the old. */
static void merge_registers(Nets *nets, uint32_t bit)
{
    Builder *b = nets->b;
    const Net *net = &nets->nets[bit];
    Arena *arena = b->module->arena;
    uint32_t index =
        add_register(b->module, (Register){format(arena, "$last.%s", net_name(nets, bit)), 1,
                                           initial_value(nets, arena, &bit, 1), 0});
    Ref old = source(b, OP_REG, 1, index), changed = number(b, 1, 0);
    effect(b, OP_NEXT, index, REFS(net->resolved, active_level(nets, net->first.cell, "CLK")));
    for (const Driver *driver = &net->first; driver; driver = driver->next)
        changed = binary(b, OP_OR, changed,
                         binary(b, OP_XOR, old, slice(b, driver->value, driver->offset, 1)));
    drive(b, net->resolved, binary(b, OP_XOR, old, changed));
}

static bool resolve(Nets *nets, uint32_t bit)
{
    Builder *b = nets->b;
    const Net *net = &nets->nets[bit];
    Ref any_one = number(b, 1, 0), any_zero = any_one, outside = any_one;
    uint32_t always_on = 0;
    b->where = at(b, net->resolved)->where;
    if (is_shared_register(nets, bit)) {
        merge_registers(nets, bit);
        return true;
    }
    for (const Driver *driver = &net->first; driver; driver = driver->next) {
        Ref value = slice(b, driver->value, driver->offset, 1);
        if (driver->weak) {
            outside = value;
            continue;
        }
        Ref on = driver_is_on(nets, driver, 0);
        if (on == NONE)
            return false;
        always_on += is_ones(b, on);
        any_one = binary(b, OP_OR, any_one, binary(b, OP_AND, on, value));
        any_zero = binary(b, OP_OR, any_zero, binary(b, OP_AND, on, unary(b, OP_NOT, value)));
    }
    drive(b, net->resolved,
          binary(b, OP_AND, binary(b, OP_OR, any_one, outside), unary(b, OP_NOT, any_zero)));
    return always_on <= 1 || conflict(nets, bit);
}

bool resolve_nets(Nets *nets)
{
    for (uint32_t i = 0; i < nets->shared.count; i++)
        if (!resolve(nets, nets->shared.at[i]))
            return false;
    return true;
}

Word *initial_value(const Nets *nets, Arena *arena, const uint32_t *bits, uint32_t count)
{
    Word *value = NEW(arena, Word, words_for(count));
    for (uint32_t i = 0; i < count; i++)
        bits_set(value, i, nets->nets[bits[i]].init);
    return value;
}

static Driver source_of(const Nets *nets, uint32_t bit)
{
    const Net *net = &nets->nets[bit];
    return net->resolved != NONE ? (Driver){.value = net->resolved} : net->first;
}

Ref signal_value(Nets *nets, const uint32_t *bits, uint32_t count)
{
    Builder *b = nets->b;
    Numbers parts = {0};
    for (uint32_t start = 0, end; start < count; start = end) {
        Driver first = source_of(nets, bits[start]);
        for (end = start + 1; end < count; end++) {
            Driver next = source_of(nets, bits[end]);
            if (next.value != first.value ||
                (first.value && next.offset != first.offset + end - start))
                break;
        }
        uint32_t width = end - start;
        PUSH(&b->scratch, parts,
             first.value
                 ? slice(b, first.value, first.offset, width)
                 : constant(b, width, initial_value(nets, &b->scratch, bits + start, width)));
    }
    return count ? concat(b, parts.at, parts.count) : number(b, 1, 0);
}

Ref connection(Nets *nets, const Object *cell, const char *port)
{
    const Field *field = find_field(cell->connections, port);
    return field ? signal_value(nets, field->bits.at, field->bits.count) : NONE;
}

Ref active_level(Nets *nets, const Object *cell, const char *port)
{
    Ref level = connection(nets, cell, port);
    bool is_high = number_parameter(cell, format(&nets->b->scratch, "%s_POLARITY", port));
    return is_high ? level : unary(nets->b, OP_NOT, level);
}
