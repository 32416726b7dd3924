/* Writes a legalized module as Verilog. Node k is the wire nk, and register k is rk. None of the
 * user's text gets into it. */
#include "base/embedded.h"
#include "base/process.h"
#include "fpga/kernel.h"
#include "fpga/protocol.h"

enum { BANK_ROW_BITS = 9, MOST_BANK_BITS = 6, PARTS_ON_LINE = 12, DIGITS_ON_LINE = 64 };

typedef struct {
    Numbers reads, writes; /* nodes */
    uint32_t row_bits, banks, column;
    uint32_t fill_at; /* among the initial rows' bits */
} Ram;

typedef struct {
    Arena *arena;
    const Module *module;
    const Node *nodes;
    Shapes *shapes;
    uint32_t *fed_at;       /* by input */
    uint32_t *row_register; /* by node, from 1: where a read's data come a cycle late */
    Ref *outputs, digest[2];
    Ram *rams;
    uint32_t fill_bits, load_bits;
    Buffer roms, registers, logic, memories, updates, restores;
} Writer;

static const char *const OPERATORS[OP_COUNT] = {
    [OP_NOT] = "~",   [OP_PARITY] = "^", [OP_AND] = "&",  [OP_OR] = "|",
    [OP_XOR] = "^",   [OP_ADD] = "+",    [OP_SUB] = "-",  [OP_MUL] = "*",
    [OP_DIVU] = "/",  [OP_MODU] = "%",   [OP_SHL] = "<<", [OP_SHR] = ">>",
    [OP_SAR] = ">>>", [OP_EQ] = "==",    [OP_LTU] = "<",  [OP_LTS] = "<"};

/* The parts are given from the least significant up. */
static const char *joined(Arena *arena, Strings parts)
{
    Buffer text = {.arena = arena};
    for (uint32_t i = 0; i < parts.count; i++)
        append(&text, "%s%s",
               !i                  ? ""
               : i % PARTS_ON_LINE ? ", "
                                   : ",\n        ",
               parts.at[parts.count - 1 - i]);
    return parts.count == 1 ? text.bytes : format(arena, "{%s}", text.bytes);
}

static const char *literal(Arena *arena, const Word *bits, uint32_t width)
{
    Strings parts = {0};
    for (uint32_t low = 0; low < width; low += 4 * DIGITS_ON_LINE) {
        uint32_t own = MIN(width - low, 4 * DIGITS_ON_LINE);
        PUSH(arena, parts,
             format(arena, "%u'h%s", own,
                    after(bits_text(arena, bits + low / WORD_BITS, own), "0x")));
    }
    return joined(arena, parts);
}

static const char *register_name(Writer *w, uint32_t index)
{
    uint32_t handle = w->module->registers.at[index].handle;
    return handle >= STREAM_HANDLE
               ? format(w->arena, "seeds[%u +: 32]", WORD_BITS * (handle - STREAM_HANDLE))
           : handle == RUNNING_HANDLE ? "32'd1"
                                      : format(w->arena, "r%u", index);
}

static const char *expression(Writer *w, const Node *node)
{
    Arena *arena = w->arena;
    const Ref *arg = node->arg;
    Strings parts = {0};
    switch (node->op) {
    case OP_CONST:
        return literal(arena, node->bits, node->width);
    case OP_INPUT:
        return format(arena, "fed[%u +: %u]", w->fed_at[node->imm], node->width);
    case OP_REG:
        return register_name(w, node->imm);
    case OP_MUX:
        return format(arena, "n%u ? n%u : n%u", arg[MUX_SELECT], arg[MUX_THEN], arg[MUX_ELSE]);
    case OP_SLICE:
        return format(arena, "n%u[%u +: %u]", arg[0], node->imm, node->width);
    case OP_SEXT:
        return format(arena, "{{%u{n%u[%u]}}, n%u}", node->width - w->nodes[arg[0]].width, arg[0],
                      w->nodes[arg[0]].width - 1, arg[0]);
    case OP_CONCAT:
        for (uint32_t i = 0; i < node->count; i++)
            PUSH(arena, parts, format(arena, "n%u", arg[i]));
        return joined(arena, parts);
    case OP_SAR:
    case OP_LTS:
        return format(arena, "$signed(n%u) %s $signed(n%u)", arg[0], OPERATORS[node->op], arg[1]);
    default:
        return node->count == 1 ? format(arena, "%sn%u", OPERATORS[node->op], arg[0])
                                : format(arena, "n%u %s n%u", arg[0], OPERATORS[node->op], arg[1]);
    }
}

static void write_register(Writer *w, uint32_t index, Ref next)
{
    const Register *reg = &w->module->registers.at[index];
    const Pair start = digest_start();
    const Word digest[] = {start.a, start.b}, *init = reg->init;
    if (equal(reg->name, ROW_REGISTER) && w->nodes[next].op == OP_READ) {
        append(&w->registers, "    wire [%u:0] r%u;\n", reg->width - 1, index);
        w->row_register[next] = index + 1;
        return;
    }
    if (reg->handle == RUNNING_HANDLE)
        return;
    if (next != NONE)
        append(&w->updates, "            %s <= n%u;\n", register_name(w, index), next);
    if (reg->handle >= STREAM_HANDLE)
        return;
    if (reg->handle)
        w->digest[reg->handle - DIGEST_HANDLE] = next, init = &digest[reg->handle - DIGEST_HANDLE];
    append(&w->registers, "    reg [%u:0] r%u;\n", reg->width - 1, index);
    append(&w->restores, "            r%u <= %s;\n", index, literal(w->arena, init, reg->width));
}

static void write_node(Writer *w, Ref ref)
{
    const Node *node = &w->nodes[ref];
    if (node->op == OP_OUTPUT)
        w->outputs[node->imm] = node->arg[0];
    else if (node->op == OP_READ || node->op == OP_WRITE)
        PUSH(w->arena, *(node->width ? &w->rams[node->imm].reads : &w->rams[node->imm].writes),
             ref);
    if (node->op == OP_DIVU || node->op == OP_MODU)
        w->shapes->widest_division = MAX(w->shapes->widest_division, node->width);
    if (node->op == OP_READ && !w->row_register[ref])
        append(&w->logic, "    wire [%u:0] n%u;\n", node->width - 1, ref);
    else if (node->op != OP_READ && node->width)
        append(&w->logic, "    wire [%u:0] n%u = %s;\n", node->width - 1, ref, expression(w, node));
}

static void write_rom(Writer *w, const Memory *memory, uint32_t first, uint32_t row_bits)
{
    uint32_t words = words_for(memory->width), at = w->fill_bits,
             used = MIN(1U << row_bits, memory->depth - first);
    const Word *rows = memory->init ? memory->init + (size_t)first * words : NULL;
    const Word *zeros = NEW(w->arena, Word, words);
    w->fill_bits += memory->width;
    if (!rows || !bits_length(rows, used * words * WORD_BITS)) {
        append(&w->roms, "    assign data[%u +: %u] = 0;\n", at, memory->width);
        return;
    }
    append(&w->roms, "    reg [%u:0] rom%u [0:%u], out%u;\n", memory->width - 1, at,
           (1U << row_bits) - 1, at);
    for (uint32_t i = 0; i < 1U << row_bits; i++)
        append(&w->roms, "    initial rom%u[%u] = %s;\n", at, i,
               literal(w->arena, i < used ? rows + (size_t)i * words : zeros, memory->width));
    append(&w->roms,
           "    always @(posedge clk) out%u <= rom%u[row[%u:0]];\n    assign data[%u +: %u] = "
           "out%u;\n",
           at, at, row_bits - 1, at, memory->width, at);
}

static const char *write_ports(Writer *w, const Ram *ram, uint32_t width)
{
    Arena *arena = w->arena;
    Strings enables = {0}, addresses = {0}, data = {0};
    for (uint32_t i = 0; i < ram->writes.count; i++) {
        const Ref *arg = w->nodes[ram->writes.at[i]].arg;
        for (uint32_t bit = 0; bit < width; bit += ram->column)
            PUSH(arena, enables,
                 format(arena, "n%u & n%u[%u]", arg[WRITE_ENABLE], arg[WRITE_MASK], bit));
        PUSH(arena, addresses, format(arena, "n%u", arg[WRITE_ADDRESS]));
        PUSH(arena, data, format(arena, "n%u", arg[WRITE_DATA]));
    }
    return data.count ? format(arena, "%s, %s, %s", joined(arena, enables),
                               joined(arena, addresses), joined(arena, data))
                      : format(arena, "1'b0, 32'd0, %u'd0", width);
}

static void write_memory(Writer *w, uint32_t index)
{
    const Memory *memory = &w->module->memories.at[index];
    Ram *ram = &w->rams[index];
    uint32_t bits = MAX(1, bit_length(memory->depth - 1)), width = memory->width;
    ram->row_bits =
        bits > BANK_ROW_BITS + MOST_BANK_BITS ? bits - MOST_BANK_BITS : MIN(bits, BANK_ROW_BITS);
    ram->banks = ((memory->depth - 1) >> ram->row_bits) + 1;
    ram->column = column_width(w->module, index), ram->fill_at = w->fill_bits;
    w->shapes->fill_rows = MAX(w->shapes->fill_rows, 1U << ram->row_bits);
    for (uint32_t bank = 0; bank < ram->banks; bank++)
        write_rom(w, memory, bank << ram->row_bits, ram->row_bits);
    const char *load =
        memory->handle
            ? format(w->arena, "load && load_memory == %u, load_address, load_data[%u:0]",
                     memory->handle, width - 1)
            : format(w->arena, "1'b0, 32'd0, %u'd0", width);
    const char *writes = write_ports(w, ram, width);
    for (uint32_t i = 0; i < ram->reads.count; i++) {
        Ref read = ram->reads.at[i];
        uint32_t late = w->row_register[read];
        append(
            &w->memories,
            "    cyclebench_ram #(%u, %u, %u, %u, %u, %d) read%u (clk, advance,\n"
            "        fill, fill_row, fill_data[%u +: %u], %s,\n        %s,\n        n%u, %c%u);\n",
            width, ram->column, ram->row_bits, ram->banks, MAX(1, ram->writes.count), late != 0,
            read, ram->fill_at, ram->banks * width, load, writes, w->nodes[read].arg[READ_ADDRESS],
            late ? 'r' : 'n', late ? late - 1 : read);
    }
}

/* Returns the bits of the report. */
static uint32_t write_outputs(Writer *w)
{
    Arena *arena = w->arena;
    Strings parts = {0};
    const char *alarm = "0", *ends = "0";
    uint32_t words = 2;
    ADD_WORDS(arena, &parts, format(arena, "n%u", w->digest[0]),
              format(arena, "n%u", w->digest[1]));
    for (uint32_t i = 0; i < w->module->outputs.count; i++) {
        const Port *port = &w->module->outputs.at[i];
        const char *name = format(arena, "n%u", w->outputs[i]);
        if (port->is_hidden && (equal(port->name, ALARM_PORT) || equal(port->name, END_PORT))) {
            *(equal(port->name, END_PORT) ? &ends : &alarm) = name;
            continue;
        }
        PUSH(arena, parts, name);
        if (port->width % WORD_BITS)
            PUSH(arena, parts, format(arena, "%u'd0", WORD_BITS - port->width % WORD_BITS));
        words += words_for(port->width);
    }
    append(&w->logic, "    assign alarm = %s, ends = %s;\n    assign report = %s;\n", alarm, ends,
           joined(arena, parts));
    return words * WORD_BITS;
}

static void size_inputs(Writer *w, const Testbench *bench)
{
    const Module *m = w->module;
    Shapes *shapes = w->shapes;
    for (uint32_t i = 0; i < m->inputs.count; i++) {
        const Draw *draw = &bench->draws.at[i];
        w->fed_at[i] = shapes->fed_bits;
        if (draw->is_random)
            shapes->seed_bits +=
                2 * WORD_BITS * (draw->choices.count ? 1 : words_for(m->inputs.at[i].width));
        else
            shapes->fed_bits += m->inputs.at[i].width;
    }
    for (uint32_t i = 0; i < m->memories.count; i++)
        if (m->memories.at[i].handle)
            w->load_bits = MAX(w->load_bits, WORD_BITS * words_for(m->memories.at[i].width));
    /* Verilog has no empty vectors. */
    shapes->seed_bits = MAX(shapes->seed_bits, 1), shapes->fed_bits = MAX(shapes->fed_bits, 1);
}

const char *design_verilog(Arena *arena, const Module *module, const Testbench *bench,
                           Shapes *shapes)
{
    const Buffer empty = {.arena = arena};
    Writer w = {arena,
                module,
                module->graph.nodes.at,
                shapes,
                NEW(arena, uint32_t, module->inputs.count),
                NEW(arena, uint32_t, module->graph.nodes.count),
                NEW(arena, Ref, module->outputs.count),
                {NONE, NONE},
                NEW(arena, Ram, module->memories.count),
                0,
                WORD_BITS,
                empty,
                empty,
                empty,
                empty,
                empty,
                empty};
    *shapes = (Shapes){.fill_rows = 1};
    size_inputs(&w, bench);
    const Ref *values = register_nodes(arena, module, OP_REG),
              *nexts = register_nodes(arena, module, OP_NEXT);
    for (uint32_t i = 0; i < module->registers.count; i++)
        if (values[i] != NONE || nexts[i] != NONE)
            write_register(&w, i, nexts[i] == NONE ? NONE : w.nodes[nexts[i]].arg[NEXT_VALUE]);
    EACH_NODE (ref, &module->graph)
        write_node(&w, ref);
    for (uint32_t i = 0; i < module->memories.count; i++)
        if (w.rams[i].reads.count)
            write_memory(&w, i);
    uint32_t report_bits = write_outputs(&w);
    shapes->report_beats = beats_for(8 * offsetof(Report, digest) + report_bits);
    const Blank blanks[] = {
        {"SEED_BITS", format(arena, "%u", shapes->seed_bits)},
        {"FED_BITS", format(arena, "%u", shapes->fed_bits)},
        {"FILL_BITS", format(arena, "%u", MAX(1, w.fill_bits))},
        {"FILL_ROWS", format(arena, "%u", shapes->fill_rows)},
        {"LOAD_BITS", format(arena, "%u", w.load_bits)},
        {"REPORT_BITS", format(arena, "%u", report_bits)},
        {"REPORT_BEATS", format(arena, "%u", shapes->report_beats)},
        {"ROMS", w.fill_bits ? w.roms.bytes : "    assign data = 0;\n"},
        {"REGISTERS", buffer_text(&w.registers)},
        {"LOGIC", buffer_text(&w.logic)},
        {"MEMORIES", buffer_text(&w.memories)},
        {"UPDATES", buffer_text(&w.updates)},
        {"RESTORES", buffer_text(&w.restores)},
    };
    return FILL(arena, embedded("backends/fpga/rtl/design.v.in"), blanks);
}
