/* Each instruction is a line, and each value a variable. Constants stand where they are used. */
#include "c/text.h"

#include "base/embedded.h"

typedef struct {
    Buffer *out;
    const Instruction *code;
    Strings inputs, outputs;
    int depth;
} Writer;

static char prefix(const Instruction *in)
{
    return in->is_bit ? 'b' : 'w';
}

static bool is_constant(const Writer *w, Temp temp)
{
    return w->code[temp].action == ACT_CONST;
}

static void write_operand(const Writer *w, Temp temp)
{
    const Instruction *in = &w->code[temp];
    if (!temp)
        append(w->out, "b_const(1)");
    else if (!is_constant(w, temp))
        append(w->out, "v%u", temp);
    else if (in->is_bit)
        append(w->out, "b_const(%u)", in->imm);
    else
        append(w->out, "w_const(%u, 0x%xu)", in->slot, in->imm);
}

/* Ends a call with the operands, after `separator`. */
static void end_call(const Writer *w, const char *separator, const Temp *args, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        append(w->out, "%s", i ? ", " : separator);
        write_operand(w, args[i]);
    }
    append(w->out, ")");
}

static void write_place(const Writer *w, const Instruction *in)
{
    static const char *const VERBS[] = {
        [SPACE_STATE] = "load", [SPACE_RING] = "tap", [SPACE_KEPT] = "kept"};
    if (in->space != SPACE_PORT)
        append(w->out, "%c_%s(%u)", prefix(in), VERBS[in->space], in->slot);
    else if (in->slot < w->inputs.count)
        append(w->out, "%s", w->inputs.at[in->slot]);
}

static void write_operation(const Writer *w, const Instruction *in)
{
    const OpInfo *info = &OPS[in->op];
    const Instruction *last = &w->code[in->arg[in->count - 1]];
    if (in->op == OP_ROTL || (info->shape == SHAPE_SHIFT && in->count == 1)) {
        append(w->out, "w_%s%s(", info->name, in->op == OP_ROTL ? "" : "i");
        write_operand(w, in->arg[0]);
        append(w->out, ", %u)", in->imm);
    } else if (info->shape == SHAPE_COMPARE && last->action == ACT_CONST &&
               !is_constant(w, in->arg[0])) {
        append(w->out, "w_against(%s, v%u, %u, 0x%xu)", info->name, in->arg[0], last->slot,
               last->imm);
    } else if (in->op == OP_LONGDIV) {
        append(w->out, "w_%s(%u, %u", info->name, in->count / 2, in->imm);
        end_call(w, ", ", in->arg, in->count);
    } else {
        append(w->out, "%c_%s(", prefix(last), info->name);
        end_call(w, "", in->arg, in->count);
    }
}

static void write_value(const Writer *w, const Instruction *in)
{
    append(w->out, "%s v%u = ", in->is_bit ? "bit" : "word", (Temp)(in - w->code));
    if (in->action == ACT_LOAD) {
        write_place(w, in);
    } else if (in->action == ACT_COMPUTE) {
        write_operation(w, in);
    } else if (in->action == ACT_COPY) {
        write_operand(w, in->arg[0]);
    } else {
        append(w->out, "w_%s(%u", in->action == ACT_READ ? "read" : "lookup", in->slot);
        end_call(w, ", ", in->arg, in->count);
    }
}

static void write_store(const Writer *w, const Instruction *in)
{
    Temp value = in->arg[0], lanes = in->arg[1];
    if (lanes) {
        append(w->out, "%c_assign(", prefix(in));
        write_place(w, in);
        end_call(w, ", ", (const Temp[]){lanes, value}, 2);
        return;
    }
    if (in->space == SPACE_RING) {
        write_place(w, in);
        append(w->out, " = ");
        write_operand(w, value);
        return;
    }
    if (in->space != SPACE_PORT)
        append(w->out, "%c_%s(%u", prefix(in), in->space == SPACE_KEPT ? "keep" : "store",
               in->slot);
    else if (in->slot < w->outputs.count)
        append(w->out, "%s", w->outputs.at[in->slot]);
    end_call(w, ", ", &value, 1);
}

static void write_test(const Writer *w, const Instruction *in)
{
    append(w->out, "if (%s", in->is_seldom ? "SELDOM(" : "");
    if (in->action == ACT_IF_WOKEN) {
        append(w->out, "WAKES(%u)", in->slot);
    } else {
        append(w->out, "%sb_any(", in->action == ACT_IF_NOT ? "!" : "");
        end_call(w, "", in->arg, 1);
    }
    append(w->out, "%s) {\n", in->is_seldom ? ")" : "");
}

static void write_instruction(Writer *w, const Instruction *in)
{
    w->depth -= in->action == ACT_END;
    append(w->out, "%*s", 4 * w->depth, "");
    switch (in->action) {
    case ACT_IF:
    case ACT_IF_NOT:
    case ACT_IF_WOKEN:
        write_test(w, in);
        w->depth++;
        return;
    case ACT_END:
        append(w->out, "}\n");
        return;
    case ACT_SET:
        append(w->out, "v%u = ", in->arg[1]);
        write_operand(w, in->arg[0]);
        break;
    case ACT_STORE:
        write_store(w, in);
        break;
    case ACT_WAKE:
        append(w->out, "WAKE_IF(%u", in->slot);
        end_call(w, ", ", in->arg, 1);
        break;
    case ACT_WRITE:
        append(w->out, "w_%s(%u", in->count > 3 ? "update" : "write", in->slot);
        end_call(w, ", ", in->arg, in->count);
        break;
    default:
        write_value(w, in);
    }
    append(w->out, ";\n");
}

static void write_body(Writer w, const Program *program, uint32_t index)
{
    Function function = program->functions.at[index];
    w.code = function.at;
    w.depth = 1;
    append(w.out, "{\n");
    if (program->ring.slot != NO_SLOT)
        append(w.out, "    RING(%u);\n", program->ring.slot);
    for (Temp temp = 1; temp < function.count; temp++)
        if (!is_constant(&w, temp))
            write_instruction(&w, &function.at[temp]);
    append(w.out, "}\n");
}

static void write_partitions(Writer w, const Program *program, uint32_t first)
{
    for (uint32_t i = 0; i < program->functions.count; i++) {
        append(w.out, "\n#if COMPILES(%u)\nPARTITION(%u)\n", first + i, first + i);
        write_body(w, program, i);
        append(w.out, "#endif\n");
    }
}

void write_functions(Buffer *out, const Program *program, uint32_t first, Strings inputs,
                     Strings outputs)
{
    Writer w = {.out = out, .inputs = inputs, .outputs = outputs};
    if (program->functions.count != 1) {
        write_partitions(w, program, first);
        return;
    }
    append(out, "\nBODY(%u)\n", first);
    write_body(w, program, 0);
}

const char *kernel_text(Arena *arena, const Program *program)
{
    Buffer list = {.arena = arena}, partitions = list;
    write_partitions((Writer){.out = &partitions}, program, 0);
    for (uint32_t i = 0; i < program->functions.count; i++)
        append(&list, " \\\n    DO(%u)", i);
    Ring ring = program->ring;
    const char *turn = format(arena, " TURN_RING(%u, %d, %u, %u, %u, %u)", ring.slot, RING_SLACK,
                              ring.first[0], ring.count[0], ring.first[1], ring.count[1]);
    const Blank blanks[] = {
        {"LIST", buffer_text(&list)},
        {"EARLY", format(arena, "%u", program->early)},
        {"ALARM",
         program->alarm == NO_SLOT ? "w_splat(0)" : format(arena, "w_load(%u)", program->alarm)},
        {"TURN", ring.slot == NO_SLOT ? "" : turn},
        {"PARTITIONS", buffer_text(&partitions)},
    };
    return FILL(arena, embedded("backends/c/kernel.c.in"), blanks);
}
