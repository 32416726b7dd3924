/* Every operation comes from the table, and nothing is done for speed. */
#include "ir/interpret.h"

#include <string.h>

static size_t bytes_for(uint32_t width)
{
    return words_for(width) * sizeof(Word);
}

Machine assemble(Arena *arena, const Module *m)
{
    Machine vm = {m,
                  NEW(arena, Call, m->graph.nodes.count),
                  NEW(arena, Word *, m->registers.count),
                  NEW(arena, Word *, m->memories.count),
                  NEW(arena, Word, port_words(m->inputs)),
                  NEW(arena, Word, port_words(m->outputs)),
                  first_words(arena, m->inputs),
                  first_words(arena, m->outputs)};
    for (uint32_t i = 0; i < m->registers.count; i++)
        vm.registers[i] = arena_alloc(arena, 1, bytes_for(m->registers.at[i].width));
    for (uint32_t i = 0; i < m->memories.count; i++)
        vm.memories[i] =
            arena_alloc(arena, m->memories.at[i].depth, bytes_for(m->memories.at[i].width));
    EACH_NODE (ref, &m->graph) {
        const Node *node = &m->graph.nodes.at[ref];
        Value *args = NEW(arena, Value, node->count);
        for (uint32_t i = 0; i < node->count; i++)
            args[i] = (Value){vm.calls[node->arg[i]].y, vm.calls[node->arg[i]].width};
        Word *y = arena_alloc(arena, 1, bytes_for(node->width));
        vm.calls[ref] = (Call){y, node->width, node->imm, node->count, args};
        if (node->op == OP_CONST)
            memcpy(y, node->bits, bytes_for(node->width));
    }
    return vm;
}

void machine_power_on(const Machine *vm)
{
    const Module *m = vm->module;
    for (uint32_t i = 0; i < m->registers.count; i++)
        memcpy(vm->registers[i], m->registers.at[i].init, bytes_for(m->registers.at[i].width));
    for (uint32_t i = 0; i < m->memories.count; i++) {
        const Memory *memory = &m->memories.at[i];
        if (memory->init)
            memcpy(vm->memories[i], memory->init, memory->depth * bytes_for(memory->width));
        else
            memset(vm->memories[i], 0, memory->depth * bytes_for(memory->width));
    }
}

/* The row that a read or a write addresses, or NULL if it is out of range. */
static Word *row_of(const Machine *vm, const Call *call)
{
    const Memory *memory = &vm->module->memories.at[call->imm];
    size_t row = bits_at_most(call->arg[0].bits, call->arg[0].width, memory->depth);
    return row < memory->depth ? vm->memories[call->imm] + row * words_for(memory->width) : NULL;
}

static uint32_t port_word(const Machine *vm, const uint32_t *first, const Call *call)
{
    return vm->module->lowered ? call->imm : first[call->imm];
}

void machine_compute(const Machine *vm, Ref value)
{
    const Call *call = &vm->calls[value];
    Op op = vm->module->graph.nodes.at[value].op;
    if (OPS[op].compute)
        evaluate(op, call);
    else if (op == OP_INPUT)
        memcpy(call->y, vm->inputs + port_word(vm, vm->input_at, call), bytes_for(call->width));
    else if (op == OP_REG)
        memcpy(call->y, vm->registers[call->imm], bytes_for(call->width));
    else if (op == OP_READ && row_of(vm, call))
        memcpy(call->y, row_of(vm, call), bytes_for(call->width));
    else if (op == OP_READ)
        memset(call->y, 0, bytes_for(call->width));
}

void machine_apply(const Machine *vm, Ref effect)
{
    const Call *call = &vm->calls[effect];
    Op op = vm->module->graph.nodes.at[effect].op;
    const Value *arg = call->arg;
    if (op == OP_OUTPUT) {
        memcpy(vm->outputs + port_word(vm, vm->output_at, call), arg->bits, bytes_for(arg->width));
    } else if (op == OP_NEXT) {
        memcpy(vm->registers[call->imm], arg->bits, bytes_for(arg->width));
    } else if (op == OP_WRITE && arg[WRITE_ENABLE].bits[0] && row_of(vm, call)) {
        Word *row = row_of(vm, call);
        const Word *data = arg[WRITE_DATA].bits, *mask = arg[WRITE_MASK].bits;
        for (uint32_t i = 0; i < words_for(arg[WRITE_DATA].width); i++)
            row[i] = (row[i] & ~mask[i]) | (data[i] & mask[i]);
    }
}
