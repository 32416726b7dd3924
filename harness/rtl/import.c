/* Yosys connects cells bit by bit, in no order. So each module is read in two sweeps: the first
 * gives every cell output a wire and notes which bits it drives; the second builds the cells, with
 * each run of bits from one driver as a slice. Bits that are x, z or undriven are 0. */
#include "rtl/import.h"

#include "rtl/cells.h"
#include "rtl/json.h"
#include "rtl/passes.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    Ref wire;
    uint32_t offset;
    uint32_t net; /* from 1: the named net that best describes the bit */
    bool init;
} Driver;

typedef struct {
    Netlist *netlist;
    LIST(Unlinked) modules;
    Map places;
    LIST(const Where *) place_list;
    Error *error;

    /* For the module being read. */
    JsonModule *json;
    Unlinked *unlinked;
    Builder b;
    Driver *drivers; /* by bit */
    Map memories;
} Importer;

static const char *kept_text(Importer *im, const char *text)
{
    return format(&im->netlist->arena, "%s", text);
}

/* A source attribute is `file:line.column-line.column`, or several of those between bars. */
static const Where *place_of(Importer *im, Fields attributes)
{
    Arena *scratch = &im->json->arena, *arena = &im->netlist->arena;
    Strings parts = split(scratch, field_text(attributes, "src"), "|");
    for (uint32_t i = 0, index; i < parts.count; i++) {
        const char *colon = strrchr(parts.at[i], ':');
        Where where = {NULL, colon ? (uint32_t)strtoul(colon + 1, NULL, 10) : 0};
        if (!where.line)
            continue;
        const char *key =
            substring(scratch, parts.at[i], (size_t)(colon - parts.at[i]) + strcspn(colon, "."));
        if (!map_get(&im->places, key, &index)) {
            where.file = substring(arena, parts.at[i], (size_t)(colon - parts.at[i]));
            map_put(arena, &im->places, kept_text(im, key), index = im->place_list.count);
            PUSH(arena, im->place_list, arena_copy(arena, &where, 1, sizeof where));
        }
        return im->place_list.at[index];
    }
    return im->unlinked->where;
}

static Where here(const Importer *im)
{
    return im->b.where ? *im->b.where : NOWHERE;
}

static uint32_t parameter(const Object *object, const char *name)
{
    return (uint32_t)strtoull(field_text(object->parameters, name), NULL, 2);
}

/* A constant's text has its most significant bit first. */
static bool digit(const char *text, size_t length, uint32_t i)
{
    return i < length && text[length - 1 - i] == '1';
}

static const char *net_name(const Importer *im, uint32_t bit)
{
    return im->drivers[bit].net ? im->json->nets.at[im->drivers[bit].net - 1].name : "(unnamed)";
}

static void read_nets(Importer *im)
{
    for (uint32_t n = 0; n < im->json->nets.count; n++) {
        const Object *net = &im->json->nets.at[n];
        Numbers bits = field_bits(net->parameters, "bits");
        const char *init = field_text(net->attributes, "init");
        size_t length = strlen(init);
        for (uint32_t i = 0; i < bits.count; i++) {
            Driver *driver = &im->drivers[bits.at[i]];
            driver->init |= bits.at[i] >= FIRST_NET && digit(init, length, i);
            if (!driver->net && net->name[0] != '$')
                driver->net = n + 1;
        }
    }
    im->drivers[BIT_1].init = true;
}

static bool check_width(Importer *im, uint32_t width)
{
    return width <= WIDEST_VALUE ||
           bad_input(im->error, here(im), "a value is %u bits wide; the limit is %d", width,
                     WIDEST_VALUE);
}

static bool note_driver(Importer *im, Numbers bits, Ref value)
{
    for (uint32_t i = 0; i < bits.count; i++) {
        Driver *driver = &im->drivers[bits.at[i]];
        if (bits.at[i] < FIRST_NET || driver->wire != NONE)
            return bad_input(im->error, here(im),
                             "'%s' has more than one driver, which is not supported yet",
                             bits.at[i] < FIRST_NET ? "a constant" : net_name(im, bits.at[i]));
        driver->wire = value, driver->offset = i;
    }
    return true;
}

static Word *initial_value(const Importer *im, Arena *arena, const uint32_t *bits, uint32_t count)
{
    Word *value = NEW(arena, Word, words_for(count));
    for (uint32_t i = 0; i < count; i++)
        bits_set(value, i, im->drivers[bits[i]].init);
    return value;
}

static Ref value_of(Importer *im, const uint32_t *bits, uint32_t count)
{
    Builder *b = &im->b;
    Numbers parts = {0};
    for (uint32_t start = 0, end; start < count; start = end) {
        const Driver *first = &im->drivers[bits[start]];
        for (end = start + 1; end < count; end++) {
            const Driver *next = &im->drivers[bits[end]];
            if (next->wire != first->wire ||
                (first->wire && next->offset != first->offset + end - start))
                break;
        }
        PUSH(&b->scratch, parts,
             first->wire ? slice(b, first->wire, first->offset, end - start)
                         : constant(b, end - start,
                                    initial_value(im, &b->scratch, bits + start, end - start)));
    }
    return count ? concat(b, parts.at, parts.count) : number(b, 1, 0);
}

/* NONE if the cell has no such port. */
static Ref connection(Importer *im, const Object *cell, const char *port)
{
    const Field *field = find_field(cell->connections, port);
    return field ? value_of(im, field->bits.at, field->bits.count) : NONE;
}

static Ref active(Importer *im, const Object *cell, const char *port)
{
    Ref level = connection(im, cell, port);
    return parameter(cell, format(&im->b.scratch, "%s_POLARITY", port))
               ? level
               : unary(&im->b, OP_NOT, level);
}

static void drive_port(Importer *im, const Object *cell, const char *port, Ref value)
{
    Numbers bits = field_bits(cell->connections, port);
    if (bits.count)
        drive(&im->b, im->drivers[bits.at[0]].wire, value);
}

static bool import_register(Importer *im, const Object *cell, bool has_reset)
{
    Builder *b = &im->b;
    Numbers bits = field_bits(cell->connections, "Q");
    Register reg = {kept_text(im, net_name(im, bits.at[0])), bits.count,
                    initial_value(im, b->module->arena, bits.at, bits.count), 0};
    uint32_t index = add_register(b->module, reg);
    Ref q = source(b, OP_REG, bits.count, index), d = connection(im, cell, "D");
    if (has_reset) {
        const char *text = field_text(cell->parameters, "ARST_VALUE");
        Word *value = NEW(&b->scratch, Word, words_for(bits.count));
        for (uint32_t i = 0, length = (uint32_t)strlen(text); i < bits.count; i++)
            bits_set(value, i, digit(text, length, i));
        Ref reset = active(im, cell, "ARST");
        effect(b, OP_ASYNC, index, &reset, 1);
        q = mux(b, reset, constant(b, bits.count, value), q);
        d = mux(b, reset, constant(b, bits.count, value), d);
    }
    effect(b, OP_NEXT, index, REFS(d, active(im, cell, "CLK")));
    drive_port(im, cell, "Q", q);
    return true;
}

/* Yosys puts the first case of a `case` last. */
static bool import_pmux(Importer *im, const Object *cell)
{
    Numbers selects = field_bits(cell->connections, "S"),
            cases = field_bits(cell->connections, "B");
    Ref y = connection(im, cell, "A");
    uint32_t width = width_of(&im->b, y);
    for (uint32_t i = 0; i < selects.count; i++) {
        Ref select = value_of(im, selects.at + i, 1);
        y = mux(&im->b, select, value_of(im, cases.at + (size_t)i * width, width), y);
    }
    drive_port(im, cell, "Y", y);
    return true;
}

/* Whether the port is a literal with an x or z in it. */
static bool has_x(const Object *cell, const char *port)
{
    Numbers bits = field_bits(cell->connections, port);
    bool found = false;
    for (uint32_t i = 0; i < bits.count; i++) {
        if (bits.at[i] >= FIRST_NET)
            return false;
        found |= bits.at[i] == BIT_X;
    }
    return found;
}

static bool import_logic(Importer *im, const Object *object, const char *type)
{
    Cell cell = {.type = type,
                 .a_signed = parameter(object, "A_SIGNED"),
                 .b_signed = parameter(object, "B_SIGNED"),
                 .width = field_bits(object->connections, "Y").count};
    cell.a = connection(im, object, "A");
    cell.b = connection(im, object, "B");
    cell.s = connection(im, object, "S");
    if (cell.width == 0 && find_field(object->connections, "Y"))
        return true;
    /* With two states, nothing is identical to an x, in `===` or in a `case`. */
    bool never_equal =
        equal(type, "$eqx") || equal(type, "$nex")
            ? has_x(object, "A") != has_x(object, "B")
            : equal(type, "$eq") && after(object->name, "$procmux$") && has_x(object, "B");
    Ref y = never_equal ? number(&im->b, cell.width, equal(type, "$nex"))
                        : build_cell(&im->b, &cell, im->error);
    if (y != NONE)
        drive_port(im, object, "Y", y);
    return y != NONE;
}

static bool read_memories(Importer *im)
{
    Module *m = im->b.module;
    for (uint32_t i = 0; i < im->json->memories.count; i++) {
        const Object *object = &im->json->memories.at[i];
        Memory memory = {kept_text(im, object->name), parameter(object, "width"),
                         parameter(object, "size"), NULL};
        im->b.where = place_of(im, object->attributes);
        if (!check_width(im, memory.width))
            return false;
        if ((uint64_t)memory.depth * words_for(memory.width) > MOST_MEMORY_WORDS)
            return bad_input(im->error, here(im),
                             "'%s' is larger than the limit of %d MiB of memories", memory.name,
                             MOST_MEMORY_WORDS >> 18);
        map_put(&im->json->arena, &im->memories, object->name, i);
        PUSH(m->arena, m->memories, memory);
    }
    return true;
}

/* The port's address, counted from the memory's first row. */
static Ref row_address(Importer *im, const Object *cell, uint32_t memory)
{
    Builder *b = &im->b;
    Ref address = connection(im, cell, "ADDR");
    int32_t offset = (int32_t)parameter(&im->json->memories.at[memory], "start_offset");
    if (offset == 0)
        return address;
    address = resize(b, address, MAX(width_of(b, address), WORD_BITS), offset < 0);
    return binary(b, OP_SUB, address,
                  resize(b, number(b, WORD_BITS, (Word)offset), width_of(b, address), true));
}

static bool fill_memory(Importer *im, const Object *cell, uint32_t index)
{
    Memory *memory = &im->b.module->memories.at[index];
    Numbers address = field_bits(cell->connections, "ADDR"),
            data = field_bits(cell->connections, "DATA");
    Numbers enable = field_bits(cell->connections, "EN");
    for (uint32_t i = 0; i < cell->connections.count; i++)
        for (uint32_t j = 0; j < cell->connections.at[i].bits.count; j++)
            if (im->drivers[cell->connections.at[i].bits.at[j]].wire != NONE)
                return bad_input(im->error, here(im),
                                 "the initial contents of '%s' are not constant", memory->name);

    size_t stride = words_for(memory->width);
    if (!memory->init)
        memory->init = NEW(im->b.module->arena, Word, memory->depth * stride);
    uint32_t row = initial_value(im, &im->b.scratch, address.at, address.count)[0] -
                   parameter(&im->json->memories.at[index], "start_offset");
    for (uint32_t start = 0; start + memory->width <= data.count; start += memory->width, row++)
        for (uint32_t i = 0; i < memory->width && row < memory->depth; i++)
            if (i >= enable.count || enable.at[i] == BIT_1)
                bits_set((Word *)memory->init + row * stride, i, data.at[start + i] == BIT_1);
    return true;
}

static bool import_memory_port(Importer *im, const Object *cell, const char *kind)
{
    Builder *b = &im->b;
    const char *name = field_text(cell->parameters, "MEMID");
    uint32_t index;
    if (!map_get(&im->memories, name + (*name == '\\'), &index))
        return bad_input(im->error, here(im), "this kind of memory is not supported yet");
    if (after(kind, "init"))
        return fill_memory(im, cell, index);
    const Memory *memory = &b->module->memories.at[index];
    bool is_write = after(kind, "wr");
    if ((bool)parameter(cell, "CLK_ENABLE") != is_write ||
        parameter(cell, "WIDTH") != memory->width)
        return bad_input(im->error, here(im),
                         "this kind of port on the memory '%s' is not supported yet", memory->name);
    Ref address = row_address(im, cell, index);
    if (is_write) {
        Ref data = connection(im, cell, "DATA"), mask = connection(im, cell, "EN"),
            clock = active(im, cell, "CLK");
        effect(b, OP_WRITE, index, REFS(address, data, mask, ones(b, 1), clock));
    } else {
        drive_port(im, cell, "DATA",
                   build(b, (Node){.op = OP_READ,
                                   .width = memory->width,
                                   .imm = index,
                                   .count = 1,
                                   .arg = &address}));
    }
    return true;
}

static bool import_instance(Importer *im, const Object *cell, const char *type)
{
    Builder *b = &im->b;
    Module *m = b->module;
    Pins pins = {.type = kept_text(im, type), .where = b->where};
    Instance instance = {kept_text(im, cell->name), NULL, m->results};
    Numbers args = {0};
    for (uint32_t i = 0; i < cell->connections.count; i++) {
        const Field *pin = &cell->connections.at[i];
        Port port = {.name = kept_text(im, pin->name), .width = pin->bits.count};
        if (port.width && pin->direction == DIRECTION_OUTPUT) {
            PUSH(m->arena, pins.outputs, port);
            drive_port(im, cell, pin->name, source(b, OP_RESULT, port.width, m->results++));
        } else if (port.width) {
            PUSH(m->arena, pins.inputs, port);
            PUSH(&b->scratch, args, value_of(im, pin->bits.at, port.width));
        }
    }
    effect(b, OP_INSTANCE, m->instances.count, args.at, args.count);
    PUSH(m->arena, m->instances, instance);
    PUSH(m->arena, im->unlinked->pins, pins);
    return true;
}

static bool import_cell(Importer *im, const Object *cell)
{
    const char *type = field_text(cell->parameters, "type");
    if (type[0] != '$' || after(type, "$paramod"))
        return import_instance(im, cell, type);
    if (after(type, "$mem"))
        return import_memory_port(im, cell, after(type, "$mem"));
    if (equal(type, "$dff") || equal(type, "$adff"))
        return import_register(im, cell, equal(type, "$adff"));
    if (equal(type, "$pmux"))
        return import_pmux(im, cell);
    Numbers q = field_bits(cell->connections, "Q");
    if (q.count)
        return bad_input(
            im->error, here(im), "'%s' is %s, which is not supported yet", net_name(im, q.at[0]),
            strstr(type, "latch") ? "a latch"
                                  : "a register with an asynchronous load, or both set and reset");
    if (equal(type, "$assert") || equal(type, "$assume") || equal(type, "$check"))
        return bad_input(im->error, here(im), "assertions are not supported yet");
    return equal(type, "$scopeinfo") || equal(type, "$cover") || equal(type, "$print") ||
           import_logic(im, cell, type);
}

/* Of two writes to a memory, or two initial values, the one with the higher number wins. */
static int by_priority(const void *left, const void *right)
{
    const Object *a = *(const Object *const *)left, *b = *(const Object *const *)right;
    uint32_t x = parameter(a, "PORTID") + parameter(a, "PRIORITY"),
             y = parameter(b, "PORTID") + parameter(b, "PRIORITY");
    return x != y ? (x > y) - (x < y) : (a > b) - (a < b);
}

static bool import_cells(Importer *im)
{
    Objects cells = im->json->cells;
    const Object **order = NEW(&im->b.scratch, const Object *, cells.count);
    for (uint32_t i = 0; i < cells.count; i++) {
        const Object *cell = order[i] = &cells.at[i];
        im->b.where = place_of(im, cell->attributes);
        bool holds_many = equal(field_text(cell->parameters, "type"), "$pmux") ||
                          after(field_text(cell->parameters, "type"), "$meminit");
        for (uint32_t j = 0; j < cell->connections.count; j++) {
            const Field *pin = &cell->connections.at[j];
            bool drives = pin->direction == DIRECTION_OUTPUT && pin->bits.count;
            if ((drives || !holds_many) && !check_width(im, pin->bits.count))
                return false;
            if (drives && !note_driver(im, pin->bits, wire(&im->b, pin->bits.count)))
                return false;
        }
    }
    qsort(order, cells.count, sizeof(const Object *), by_priority);
    for (uint32_t i = 0; i < cells.count; i++) {
        im->b.where = place_of(im, order[i]->attributes);
        if (!import_cell(im, order[i]))
            return false;
    }
    return true;
}

/* Inputs are read before the cells and outputs after them. */
static bool import_ports(Importer *im, bool inputs)
{
    Builder *b = &im->b;
    Ports *ports = inputs ? &b->module->inputs : &b->module->outputs;
    for (uint32_t i = 0; i < im->json->ports.count; i++) {
        const Object *port = &im->json->ports.at[i];
        const Field *field = find_field(port->parameters, "bits");
        if (!field || !field->bits.count || (field->direction != DIRECTION_OUTPUT) != inputs)
            continue;
        Numbers bits = field->bits;
        uint32_t net = im->drivers[bits.at[0]].net;
        b->where = net ? place_of(im, im->json->nets.at[net - 1].attributes) : im->unlinked->where;
        if (field->direction == DIRECTION_INOUT)
            return bad_input(im->error, here(im),
                             "'%s' is an inout port, which is not supported yet", port->name);
        if (!check_width(im, bits.count))
            return false;
        if (!inputs)
            effect(b, OP_OUTPUT, ports->count, REFS(value_of(im, bits.at, bits.count)));
        else if (!note_driver(im, bits, source(b, OP_INPUT, bits.count, ports->count)))
            return false;
        PUSH(b->module->arena, *ports,
             (Port){.name = kept_text(im, port->name), .width = bits.count});
    }
    return true;
}

static bool import_module(void *context, JsonModule *json, Error *error)
{
    Importer *im = context;
    const char *name = field_text(json->attributes, "hdlname");
    Module *module =
        add_module(im->netlist, kept_text(im, *name ? name + (*name == '\\') : json->name));
    PUSH(module->arena, im->modules,
         (Unlinked){.module = module,
                    .key = kept_text(im, json->name),
                    .is_blackbox = strchr(field_text(json->attributes, "blackbox"), '1')});
    im->unlinked = &im->modules.at[im->modules.count - 1];
    im->json = json;
    im->unlinked->where = place_of(im, json->attributes);
    im->drivers = NEW(&json->arena, Driver, json->bit_limit);
    im->memories = (Map){0};
    im->b = build_start(module, NULL);
    read_nets(im);
    bool ok =
        read_memories(im) && import_ports(im, true) && import_cells(im) && import_ports(im, false);
    build_finish(&im->b);
    return ok && sort_module(module, error);
}

bool import_netlist(const char *path, Netlist *netlist, Error *error)
{
    *netlist = (Netlist){0};
    Importer im = {.netlist = netlist, .error = error};
    return read_json(path, import_module, &im, error) &&
           link_modules(netlist, im.modules.at, im.modules.count, error);
}
