/* The nets and variables of a module. A read is a wire that says which bits it wants, and nets.c
 * connects it when all drivers are known. */
#include "front/lower.h"

#include <inttypes.h>

static void measure(Lowering *l, Signal *signal)
{
    const AstType *type = type_of(signal->variable);
    uint64_t rows = 1;
    for (; type->kind == TYPE_ARRAY; type = element_of(type))
        rows = MIN(rows * index_count(type), UINT32_MAX);
    if (type->width > WIDEST_NET)
        refuse(l, signal->variable,
               "a net is %u bits wide; the limit is %d for a value, and %d for a net that is used "
               "in parts",
               type->width, WIDEST_VALUE, WIDEST_NET);
    if (rows * words_for(type->width) > MOST_MEMORY_WORDS)
        refuse(l, signal->variable, "'%s' is larger than the limit of %d MiB of memories",
               signal->name, MOST_MEMORY_WORDS >> 18);
    signal->rows = has_failed(l) ? 1 : (uint32_t)rows;
    signal->row_width = has_failed(l) ? 1 : MAX(type->width, 1);
    signal->width = signal->rows * signal->row_width;
}

/* Each level of calls has its own automatic variables, and all units share those of packages. */
Signal *signal_of(Lowering *l, const Ast *variable)
{
    uint32_t owner = variable->flags & IS_AUTOMATIC             ? l->call_depth
                     : variable->flags & (IS_GLOBAL | IS_TABLE) ? 0
                                                                : l->scope->unit;
    uint64_t key = pair_key(owner, variable->number);
    uint32_t found = index_get(&l->by_variable, key);
    if (found)
        return l->signals.at[found - 1];
    Signal *signal = NEW(&l->arena, Signal, 1);
    signal->variable = variable;
    signal->name = format(l->b.module->arena, "%s%s",
                          variable->flags & IS_GLOBAL ? "" : l->scope->prefix, name_of(variable));
    signal->number = l->signals.count;
    signal->unit = owner;
    signal->scope = l->scope;
    measure(l, signal);
    PUSH(&l->arena, l->signals, signal);
    index_put(&l->arena, &l->by_variable, key, l->signals.count);
    if (variable->flags & IS_GLOBAL && !l->is_top)
        index_put(&l->front->arena, &l->front->used_globals, variable->number, true);
    if (variable->flags & IS_TABLE) {
        enum { FEWEST_ROWS = 9 };
        signal->is_memory = signal->rows >= FEWEST_ROWS && signal->row_width <= WIDEST_VALUE;
        run_initializer(l, signal);
    }
    return signal;
}

/* Rows go by rising index, while bits go from the rightmost element. */
uint32_t row_of(const Signal *signal, uint32_t bit)
{
    uint32_t row = 0;
    const AstType *type = type_of(signal->variable);
    for (; signal->rows > 1 && type->kind == TYPE_ARRAY; type = element_of(type)) {
        uint32_t stride = element_of(type)->width, count = index_count(type);
        row = row * count + (type->left < type->right ? count - 1 - bit / stride : bit / stride);
        bit %= stride;
    }
    return row;
}

uint32_t memory_of(Lowering *l, Signal *signal)
{
    if (signal->memory)
        return signal->memory - 1;
    Module *m = l->b.module;
    const AstType *type = type_of(signal->variable);
    const char *name = signal->name;
    PUSH(m->arena, m->memories,
         (Memory){.name = has_flag(signal, IS_TABLE) ? format(m->arena, "$%s", name) : name,
                  .width = signal->row_width,
                  .depth = signal->rows,
                  .first_address = index_count(type) == signal->rows ? lowest_index(type) : 0});
    signal->memory = m->memories.count;
    return signal->memory - 1;
}

Ref read_signal(Lowering *l, Signal *signal, uint32_t low, uint32_t width)
{
    signal->is_read = true;
    if (signal->last_reader != l->process)
        PUSH(&l->scratch, l->inputs, signal);
    signal->last_reader = l->process;
    /* Keys that collide move on to the next. */
    uint64_t key = pair_key(signal->number, low) + pair_key(width * 0x9e3779b1U, 0);
    for (Ref found; (found = index_get(&l->reads, key)) != NONE; key++) {
        const Note *note = note_of(l, found);
        if (note->signal == signal && note->low == low && width_of(&l->b, found) == width)
            return found;
    }
    Ref read = noted_wire(l, (Note){.kind = READS, .signal = signal, .low = low}, width);
    index_put(&l->arena, &l->reads, key, read);
    return read;
}

static bool is_origin(const Origin *origin, Where where, const char *name)
{
    return origin && origin->where.line == where.line && origin->where.file == where.file &&
           origin->signal == name;
}

void set_origin(Lowering *l, const Ast *source, Signal *signal)
{
    if (l->context == IN_INITIAL)
        return;
    Origin origin = {where_of(l->tree, source), signal ? signal->name : NULL};
    if (signal && is_origin(signal->origin, origin.where, origin.signal))
        l->b.where = signal->origin;
    else if (!is_origin(l->b.where, origin.where, origin.signal))
        l->b.where = arena_copy(l->b.module->arena, &origin, 1, sizeof origin);
    if (signal)
        signal->origin = l->b.where;
}

void learn(Lowering *l, const Ast *node)
{
    index_put(&l->front->arena, l->lessons, (uintptr_t)node, true);
    l->must_redo = true;
}

bool has_learnt(const Lowering *l, const Ast *node)
{
    return index_get(l->lessons, (uintptr_t)node);
}
