/* Yosys lists cells in no order. So each module is read in two sweeps: the first gives every cell
 * output a wire and tells nets.c which bits it drives; the second builds the cells. */
#include "rtl/import.h"

#include "base/file.h"
#include "rtl/cells.h"
#include "rtl/limits.h"
#include "rtl/passes.h"
#include "rtl/tasks.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    Netlist *netlist;
    LIST(Unlinked) modules;
    Map file_index;
    Strings files;
    bool with_probes;
    Remedy remedy;
    Error *error;

    /* For the module being read. */
    JsonModule *json;
    Unlinked *unlinked;
    Builder b;
    Nets nets;
    Map memories;
} Importer;

static const char *kept_text(Importer *im, const char *text)
{
    return format(&im->netlist->arena, "%s", text);
}

/* A source attribute is `file:line.column-line.column`, or several of those between bars. Where
 * Yosys has flattened, the instances come first. */
static const Origin *origin_of(Importer *im, Fields attributes, const Object *net)
{
    Arena *scratch = &im->json->arena, *arena = &im->netlist->arena;
    Origin origin = {origin_where(im->unlinked->where), net ? kept_text(im, net->name) : NULL};
    Strings parts = split(scratch, field_text(attributes, "src"), "|");
    for (uint32_t i = parts.count, index; i--;) {
        const char *colon = strrchr(parts.at[i], ':');
        uint32_t line = colon ? (uint32_t)strtoul(colon + 1, NULL, 10) : 0;
        if (!line)
            continue;
        const char *file = substring(scratch, parts.at[i], (size_t)(colon - parts.at[i]));
        if (!map_get(&im->file_index, file, &index)) {
            const char *real =
                file[0] == '/' ? NULL : path_real(arena, file); /* slang's are relative */
            PUSH(arena, im->files, real ? real : kept_text(im, file));
            map_put(arena, &im->file_index, kept_text(im, file), index = im->files.count - 1);
        }
        origin.where = (Where){im->files.at[index], line};
        break;
    }
    return arena_copy(arena, &origin, 1, sizeof origin);
}

static Where here(const Importer *im)
{
    return origin_where(im->b.where);
}

static bool check_width(Importer *im, uint32_t width)
{
    return width <= WIDEST_VALUE ||
           bad_input(im->error, here(im), "a value is %u bits wide; the limit is %d", width,
                     WIDEST_VALUE);
}

static void drive_port(Importer *im, const Object *cell, const char *port, Ref value)
{
    const Field *field = find_field(cell->connections, port);
    if (field && field->wire != NONE)
        drive(&im->b, field->wire, value);
}

static bool keeps_priority(Importer *im, const char *type, const char *subject)
{
    if (!equal(type, "$dffsr") || im->json->yosys_release >= FIRST_WITH_RESET_PRIORITY)
        return true;
    im->remedy = REMEDY_NEWER_YOSYS;
    return bad_input(im->error, here(im),
                     "%s has both a set and a reset, whose priority this Yosys loses", subject);
}

static bool import_register(Importer *im, const Object *cell, const char *type)
{
    Builder *b = &im->b;
    Numbers bits = field_bits(cell->connections, "Q");
    /* slang names the cell after the variable, while its net may have the name of a bus. */
    const char *name = after(cell->name, "$driver$");
    Register reg = {kept_text(im, name ? name : net_name(&im->nets, bits.at[0])), bits.count,
                    initial_value(&im->nets, b->module->arena, bits.at, bits.count), 0};
    uint32_t index = add_register(b->module, reg);
    Ref q = source(b, OP_REG, bits.count, index), d = connection(&im->nets, cell, "D");
    drive_port(im, cell, "Q", q);
    if (equal(type, "$adlatch")) {
        /* To infer one, Yosys 0.70 edits the muxes in front, even those that other logic uses. */
        im->remedy = REMEDY_OTHER_READER;
        return bad_input(im->error, here(im),
                         "this Yosys may damage the logic in front of the latch '%s'", reg.name);
    }
    if (equal(type, "$dlatch")) {
        effect(b, OP_ASYNC, index, REFS(active_level(&im->nets, cell, "EN"), d));
        effect(b, OP_NEXT, index, &q, 1);
        return true;
    }
    if (equal(type, "$adff")) {
        const Word *value =
            text_bits(&b->scratch, field_text(cell->parameters, "ARST_VALUE"), bits.count);
        Ref reset = active_level(&im->nets, cell, "ARST");
        effect(b, OP_ASYNC, index, REFS(reset, constant(b, bits.count, value)));
    } else if (equal(type, "$aldff")) {
        Ref load = active_level(&im->nets, cell, "ALOAD");
        effect(b, OP_ASYNC, index, REFS(load, connection(&im->nets, cell, "AD")));
    } else if (equal(type, "$dffsr")) {
        Ref set = active_level(&im->nets, cell, "SET"),
            clear = active_level(&im->nets, cell, "CLR");
        Ref forced = binary(b, OP_AND, binary(b, OP_OR, q, set), unary(b, OP_NOT, clear));
        effect(b, OP_ASYNC, index, REFS(nonzero(b, binary(b, OP_OR, set, clear)), forced, set));
    } else if (!equal(type, "$dff")) {
        return bad_input(im->error, here(im),
                         "'%s' is a Yosys cell of type %s, which is not supported", reg.name, type);
    }
    effect(b, OP_NEXT, index, REFS(d, active_level(&im->nets, cell, "CLK")));
    return keeps_priority(im, type, format(&b->scratch, "'%s'", reg.name));
}

/* Yosys puts the first case of a `case` last. */
static bool import_pmux(Importer *im, const Object *cell)
{
    Numbers selects = field_bits(cell->connections, "S"),
            cases = field_bits(cell->connections, "B");
    Ref y = connection(&im->nets, cell, "A");
    uint32_t width = width_of(&im->b, y);
    for (uint32_t i = 0; i < selects.count; i++) {
        Ref select = signal_value(&im->nets, selects.at + i, 1);
        y = mux(&im->b, select, signal_value(&im->nets, cases.at + (size_t)i * width, width), y);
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
        found |= bits.at[i] > BIT_1;
    }
    return found;
}

static bool import_logic(Importer *im, const Object *object, const char *type)
{
    Cell cell = {.type = equal(type, BUFFER_MODULE) ? "$buf" : type,
                 .a_signed = number_parameter(object, "A_SIGNED"),
                 .b_signed = number_parameter(object, "B_SIGNED"),
                 .width = field_bits(object->connections, "Y").count};
    cell.a = connection(&im->nets, object, "A");
    cell.b = connection(&im->nets, object, "B");
    cell.s = connection(&im->nets, object, "S");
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
        Memory memory = {kept_text(im, object->name),
                         number_parameter(object, "width"),
                         number_parameter(object, "size"),
                         NULL,
                         (int32_t)number_parameter(object, "start_offset"),
                         0,
                         false};
        im->b.where = origin_of(im, object->attributes, NULL);
        if (!check_width(im, memory.width))
            return false;
        if ((uint64_t)memory.depth * words_for(memory.width) > MOST_MEMORY_WORDS)
            return memory_too_large(here(im), memory.name, im->error);
        map_put(&im->json->arena, &im->memories, object->name, i);
        PUSH(m->arena, m->memories, memory);
    }
    return true;
}

/* The port's address, counted from the memory's first row. */
static Ref row_address(Importer *im, const Object *cell, uint32_t memory)
{
    Builder *b = &im->b;
    Ref address = connection(&im->nets, cell, "ADDR");
    int32_t offset = b->module->memories.at[memory].first_address;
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
            if (is_driven(&im->nets, cell->connections.at[i].bits.at[j]))
                return bad_input(im->error, here(im),
                                 "the initial contents of '%s' are not constant", memory->name);

    size_t stride = words_for(memory->width);
    if (!memory->init)
        memory->init = NEW(im->b.module->arena, Word, memory->depth * stride);
    uint32_t row = initial_value(&im->nets, &im->b.scratch, address.at, address.count)[0] -
                   (uint32_t)memory->first_address;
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
        return bad_input(im->error, here(im), "this kind of memory is not supported");
    if (after(kind, "init"))
        return fill_memory(im, cell, index);
    const Memory *memory = &b->module->memories.at[index];
    bool is_write = after(kind, "wr");
    if ((bool)number_parameter(cell, "CLK_ENABLE") != is_write ||
        number_parameter(cell, "WIDTH") != memory->width)
        return bad_input(im->error, here(im),
                         "this kind of port on the memory '%s' is not supported", memory->name);
    Ref address = row_address(im, cell, index);
    if (is_write) {
        Ref data = connection(&im->nets, cell, "DATA"), mask = connection(&im->nets, cell, "EN");
        Ref clock = active_level(&im->nets, cell, "CLK");
        effect(b, OP_WRITE, index, REFS(address, data, mask, ones(b, 1), clock));
    } else {
        drive_port(im, cell, "DATA", read_row(b, index, address));
    }
    return true;
}

static bool import_instance(Importer *im, const Object *cell, const char *type)
{
    Builder *b = &im->b;
    Module *m = b->module;
    Pins pins = {.type = kept_text(im, type), .where = b->where};
    Instance instance = {kept_text(im, cell->name), NULL, m->results, false};
    Numbers args = {0};
    for (uint32_t i = 0; i < cell->connections.count; i++) {
        const Field *pin = &cell->connections.at[i];
        Port port = {.name = kept_text(im, pin->name), .width = pin->bits.count};
        if (port.width && pin->direction == DIRECTION_INOUT) {
            im->remedy = REMEDY_FLATTEN;
            return bad_input(im->error, here(im), "the inout port '%s' needs a flat netlist",
                             port.name);
        }
        if (port.width && pin->direction == DIRECTION_OUTPUT) {
            PUSH(m->arena, pins.outputs, port);
            drive(b, pin->wire, source(b, OP_RESULT, port.width, m->results++));
        } else if (port.width) {
            PUSH(m->arena, pins.inputs, port);
            PUSH(&b->scratch, args, signal_value(&im->nets, pin->bits.at, port.width));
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
    if (is_instance(type))
        return import_instance(im, cell, type);
    if (drives_token(&im->nets, cell))
        return keeps_priority(im, type, "this block") && import_tasks(&im->nets, cell);
    if (after(type, "$mem"))
        return import_memory_port(im, cell, after(type, "$mem"));
    if (field_bits(cell->connections, "Q").count)
        return import_register(im, cell, type);
    if (equal(type, "$pmux"))
        return import_pmux(im, cell);
    bool is_ignored = equal(type, "$assert") || equal(type, "$assume") || equal(type, "$check") ||
                      equal(type, "$print");
    if (is_ignored && !im->netlist->first_ignored.file)
        im->netlist->first_ignored = here(im);
    return is_ignored || equal(type, "$scopeinfo") || equal(type, "$cover") ||
           import_logic(im, cell, type);
}

typedef struct {
    const Object *cell;
    const Origin *origin;
    uint32_t priority; /* of two writes to a memory, or two initial values, the higher wins */
} Pending;

static int by_priority(const void *left, const void *right)
{
    const Pending *a = left, *b = right;
    return a->priority != b->priority ? (a->priority > b->priority) - (a->priority < b->priority)
                                      : (a->cell > b->cell) - (a->cell < b->cell);
}

static bool wire_outputs(Importer *im, const Object *cell)
{
    const char *type = field_text(cell->parameters, "type");
    bool holds_many = equal(type, "$pmux") || after(type, "$meminit");
    bool is_token = drives_token(&im->nets, cell); /* Every block drives it, and none needs it. */
    const Object *net = NULL;
    for (uint32_t i = 0; i < cell->connections.count; i++)
        if (cell->connections.at[i].direction == DIRECTION_OUTPUT &&
            cell->connections.at[i].bits.count)
            net = named_net(&im->nets, cell->connections.at[i].bits.at[0]);
    im->b.where = origin_of(im, cell->attributes, is_instance(type) ? NULL : net);
    for (uint32_t i = 0; i < cell->connections.count; i++) {
        Field *pin = &cell->connections.at[i];
        bool drives = pin->direction == DIRECTION_OUTPUT && pin->bits.count && !is_token;
        if ((drives || !holds_many) && !check_width(im, pin->bits.count))
            return false;
        if (drives && !add_driver(&im->nets, pin->bits, pin->wire = wire(&im->b, pin->bits.count),
                                  cell, false))
            return false;
    }
    return true;
}

static bool import_cells(Importer *im)
{
    Objects cells = im->json->cells;
    Pending *order = NEW(&im->b.scratch, Pending, cells.count);
    for (uint32_t i = 0; i < cells.count; i++) {
        const Object *cell = &cells.at[i];
        if (!wire_outputs(im, cell))
            return false;
        order[i] = (Pending){cell, im->b.where,
                             number_parameter(cell, "PORTID") + number_parameter(cell, "PRIORITY")};
    }
    if (!resolve_nets(&im->nets)) {
        im->remedy = im->nets.spans_modules ? REMEDY_FLATTEN : REMEDY_NONE;
        return false;
    }
    qsort(order, cells.count, sizeof *order, by_priority);
    for (uint32_t i = 0; i < cells.count; i++) {
        im->b.where = order[i].origin;
        if (!import_cell(im, order[i].cell))
            return false;
    }
    return true;
}

/* Inputs are read before the cells and outputs after them. An inout port is both: what the outside
 * drives weakly, and what the net then carries. */
static bool import_ports(Importer *im, bool inputs)
{
    Builder *b = &im->b;
    Ports *ports = inputs ? &b->module->inputs : &b->module->outputs;
    for (uint32_t i = 0; i < im->json->ports.count; i++) {
        const Object *port = &im->json->ports.at[i];
        const Field *field = find_field(port->parameters, "bits");
        if (!field || !field->bits.count ||
            field->direction == (inputs ? DIRECTION_OUTPUT : DIRECTION_INPUT))
            continue;
        Numbers bits = field->bits;
        bool is_inout = field->direction == DIRECTION_INOUT;
        const Object *net = named_net(&im->nets, bits.at[0]);
        b->where = origin_of(im, net ? net->attributes : (Fields){0}, NULL);
        if (!check_width(im, bits.count))
            return false;
        if (!inputs)
            effect(b, OP_OUTPUT, ports->count, REFS(signal_value(&im->nets, bits.at, bits.count)));
        else if (!add_driver(&im->nets, bits, source(b, OP_INPUT, bits.count, ports->count), NULL,
                             is_inout))
            return false;
        PUSH(b->module->arena, *ports,
             (Port){.name = kept_text(im, port->name), .width = bits.count, .is_inout = is_inout});
    }
    return true;
}

/* A probe's name ends with its range, after a space. */
static void add_net_probes(Importer *im)
{
    Module *m = im->b.module;
    for (uint32_t i = 0; i < im->json->nets.count; i++) {
        const Object *net = &im->json->nets.at[i];
        Numbers bits = field_bits(net->parameters, "bits");
        if (number_parameter(net, "hide_name") || strchr(net->name, '$') || !bits.count ||
            bits.count > WIDEST_VALUE)
            continue;
        int64_t low = (int32_t)number_parameter(net, "offset"), high = low + bits.count - 1;
        bool ascends = number_parameter(net, "upto");
        const char *name = high == 0 && low == 0
                               ? kept_text(im, net->name)
                               : format(m->arena, "%s [%" PRId64 ":%" PRId64 "]", net->name,
                                        ascends ? low : high, ascends ? high : low);
        effect(&im->b, OP_OUTPUT, m->outputs.count,
               REFS(signal_value(&im->nets, bits.at, bits.count)));
        PUSH(m->arena, m->outputs, (Port){.name = name, .width = bits.count, .is_probe = true});
    }
}

static void note_undriven(Importer *im)
{
    for (uint32_t i = 0; i < im->json->nets.count; i++) {
        const Object *net = &im->json->nets.at[i];
        Numbers bits = field_bits(net->parameters, "bits");
        bool has_constant = false;
        for (uint32_t j = 0; j < bits.count; j++)
            has_constant |= bits.at[j] < FIRST_NET;
        if (has_constant && find_field(net->attributes, "cyclebench_undriven"))
            PUSH(&im->netlist->arena, im->netlist->undriven, *origin_of(im, net->attributes, net));
    }
}

static bool import_module(void *context, JsonModule *json, Error *error)
{
    Importer *im = context;
    if (equal(json->name, BUFFER_MODULE))
        return true;
    const char *name = field_text(json->attributes, "hdlname");
    Module *module =
        add_module(im->netlist, kept_text(im, *name ? name + (*name == '\\') : json->name));
    PUSH(module->arena, im->modules,
         (Unlinked){.module = module,
                    .key = kept_text(im, json->name),
                    .is_blackbox = strchr(field_text(json->attributes, "blackbox"), '1')});
    im->unlinked = &im->modules.at[im->modules.count - 1];
    im->json = json;
    im->unlinked->where = origin_of(im, json->attributes, NULL);
    im->memories = (Map){0};
    im->b = build_start(module, NULL);
    im->nets = open_nets(&im->b, json, error);
    note_undriven(im);
    bool ok =
        read_memories(im) && import_ports(im, true) && import_cells(im) && import_ports(im, false);
    if (ok && im->with_probes)
        add_net_probes(im);
    build_finish(&im->b);
    return ok && sort_module(module, error);
}

bool import_netlist(const char *path, bool with_probes, Netlist *netlist, Remedy *remedy,
                    Error *error)
{
    *netlist = (Netlist){0};
    Importer im = {.netlist = netlist, .with_probes = with_probes, .error = error};
    bool ok = read_json(path, import_module, &im, error) &&
              link_modules(netlist, im.modules.at, im.modules.count, error);
    *remedy = im.remedy;
    return ok;
}
