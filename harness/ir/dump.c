/* A module as text, one node to a line:  %7:8 = add %5, 0x01  ; counter.v:12 */
#include "ir/netlist.h"

#include "base/file.h"

static void dump_subject(Buffer *out, const Module *m, const Node *node)
{
    switch (node->op) {
    case OP_INPUT:
    case OP_OUTPUT:
        if (m->lowered)
            append(out, " word %u", node->imm);
        else
            append(out, " %s", (node->op == OP_INPUT ? m->inputs : m->outputs).at[node->imm].name);
        break;
    case OP_REG:
    case OP_NEXT:
    case OP_ASYNC:
        append(out, " %s", m->registers.at[node->imm].name);
        break;
    case OP_READ:
    case OP_WRITE:
        append(out, " %s", m->memories.at[node->imm].name);
        break;
    case OP_INSTANCE:
        append(out, " %s of %s, results from %u", m->instances.at[node->imm].name,
               m->instances.at[node->imm].module->name, m->instances.at[node->imm].first_result);
        break;
    default:
        if (node->imm || node->op == OP_SLICE || node->op == OP_RESULT)
            append(out, " [%u]", node->imm);
    }
}

void dump_module(Buffer *out, const Module *module)
{
    append(out, "module %s\n", module->name);
    EACH_NODE (ref, &module->graph) {
        const Node *node = &module->graph.nodes.at[ref];
        if (node->op == OP_CONST)
            continue;
        append(out, "  ");
        if (node->width)
            append(out, "%%%u:%u = ", ref, node->width);
        append(out, "%s", OPS[node->op].name);
        dump_subject(out, module, node);
        for (uint32_t i = 0; i < node->count; i++) {
            const Node *arg = &module->graph.nodes.at[node->arg[i]];
            append(out, i ? ", " : " ");
            if (arg->op == OP_CONST)
                append(out, "%s:%u", bits_text(out->arena, arg->bits, arg->width), arg->width);
            else
                append(out, "%%%u", node->arg[i]);
        }
        if (node->op == OP_REG) {
            const Register *reg = &module->registers.at[node->imm];
            append(out, " from %s", bits_text(out->arena, reg->init, reg->width));
        }
        Where where = node_where(node);
        if (where.file)
            append(out, "  ; %s:%u", path_name(where.file), where.line);
        append(out, "\n");
    }
}
