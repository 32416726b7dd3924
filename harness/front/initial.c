/* The initial state. Initializers and `initial` blocks run last, on values, straight into each
 * variable's rows. A net that they read is worked out from its logic, with resets idle and the
 * top's inputs at 0. Time does not pass, so what a block does after a delay is taken only if it
 * changes nothing that was set before. */
#include "front/lower.h"

#include <string.h>

Word *start_row(Lowering *l, Signal *signal, uint32_t row)
{
    size_t stride = words_for(signal->row_width);
    if (!signal->start)
        signal->start =
            NEW(signal->is_memory ? l->b.module->arena : &l->arena, Word, signal->rows * stride);
    return signal->start + row * stride;
}

static Term stored(Lowering *l, Signal *signal, uint32_t low, uint32_t width)
{
    uint32_t offset = low % signal->row_width;
    if (!signal->start)
        return integer(l, width, 0);
    if (offset + width <= signal->row_width)
        return from_words(l, start_row(l, signal, row_of(signal, low)), offset, width);
    Word *words = NEW(&l->scratch, Word, words_for(width));
    for (uint32_t done = 0, size; done < width; done += size, offset = 0) {
        size = MIN(signal->row_width - offset, width - done);
        bits_move(words, done, start_row(l, signal, row_of(signal, low + done)), offset, size);
    }
    return from_words(l, words, 0, width);
}

static Term stored_row(Lowering *l, uint32_t index, Term address)
{
    const Memory *memory = &l->b.module->memories.at[index];
    const Word *rows = memory->init;
    int64_t row = 0;
    for (uint32_t i = 0; i < l->signals.count; i++)
        if (l->signals.at[i]->memory == index + 1)
            rows = l->signals.at[i]->start;
    integer_value(l, address, false, &row);
    if (!rows || row >= memory->depth)
        return integer(l, memory->width, 0);
    return from_words(l, rows + row * words_for(memory->width), 0, memory->width);
}

/* Gives the node itself if its value is not known. */
static Ref evaluate_at_start(Lowering *l, Index *known, Ref ref);

static Ref evaluate_node(Lowering *l, Index *known, Ref ref)
{
    Node node = *at(&l->b, ref);
    const Note *note = note_of(l, ref);
    const SignalBit *state = node.op == OP_REG ? &l->states.at[node.imm].low : NULL;
    uint32_t idle = index_get(&l->idle_levels, ref);
    if (note && note->kind == STARTS_AS)
        return as_ref(l, stored(l, note->signal, note->low, node.width));
    if (state && state->signal)
        return as_ref(l, stored(l, state->signal, state->bit, node.width));
    if (state)
        return constant(&l->b, node.width, l->b.module->registers.at[node.imm].init);
    if (idle)
        return number(&l->b, 1, idle - 1);
    if (node.op == OP_INPUT && l->is_top)
        return number(&l->b, node.width, 0);
    if (!node.count)
        return ref;
    Ref *args = NEW(&l->scratch, Ref, node.count);
    for (uint32_t i = 0; i < node.count; i++)
        args[i] = evaluate_at_start(l, known, node.arg[i]);
    node.arg = args;
    if (node.op == OP_READ && match(&l->b, args[0], OP_CONST))
        return as_ref(l, stored_row(l, node.imm, as_term(l, args[0])));
    Ref value = node.op == OP_WIRE ? args[0] : build(&l->b, node);
    return match(&l->b, value, OP_CONST) ? value : ref;
}

static Ref evaluate_at_start(Lowering *l, Index *known, Ref ref)
{
    Ref value = index_get(known, ref);
    if (value != NONE)
        return value;
    connect_reads(l);
    index_put(&l->scratch, known, ref, ref);
    value = evaluate_node(l, known, ref);
    index_put(&l->scratch, known, ref, value);
    return value;
}

Term read_start(Lowering *l, Signal *signal, uint32_t low, uint32_t width)
{
    if (!signal->has_logic || signal->epoch)
        return stored(l, signal, low, width);
    return as_term(l, evaluate_at_start(l, &(Index){0}, read_signal(l, signal, low, width)));
}

bool may_set_start(Lowering *l, Signal *signal, bool changes)
{
    bool matters = changes && (signal->is_read || signal->is_memory);
    if (l->last_wait && l->last_wait->kind == AST_WAIT && !signal->is_flag)
        refuse(l, l->last_wait,
               "an `initial` block cannot wait for an event before it assigns '%s'", signal->name);
    else if (matters && signal->epoch && signal->epoch != l->epoch)
        refuse(l, l->statement,
               "'%s' would change after a delay; `initial` blocks can only set the "
               "initial state",
               signal->name);
    else if (matters && l->last_wait)
        doubt(l, l->last_wait, "this delay is ignored, so '%s' is set from the start",
              signal->name);
    signal->epoch = l->epoch;
    return !has_failed(l);
}

void write_start(Lowering *l, Signal *signal, uint32_t low, Term value)
{
    if (!is_constant(l, value) || l->path.ref != NONE) {
        refuse(l, l->statement, "the initial value of '%s' is not constant", signal->name);
        return;
    }
    bool is_checked = l->last_wait || signal->epoch > 1;
    bool changes = is_checked && !is_same(stored(l, signal, low, value.width), value);
    if (!may_set_start(l, signal, changes) || (!signal->start && !used_bits(l, value)))
        return;
    const Word own[] = {(Word)value.bits, (Word)(value.bits >> WORD_BITS)};
    const Word *words = value.ref == NONE ? own : at(&l->b, value.ref)->bits;
    uint32_t offset = low % signal->row_width;
    for (uint32_t done = 0, size; done < value.width; done += size, offset = 0) {
        size = MIN(signal->row_width - offset, value.width - done);
        bits_move(start_row(l, signal, row_of(signal, low + done)), offset, words, done, size);
    }
}

/* A parameter's table is filled when it is first named, in the midst of any process. */
void run_initializer(Lowering *l, Signal *signal)
{
    const Ast *value = child(signal->variable, 1);
    if (!value || has_flag(signal, IS_AUTOMATIC) || type_of(value)->kind == TYPE_OTHER)
        return;
    const Ast *wait = l->last_wait;
    Term path = l->path;
    l->last_wait = NULL;
    l->path = TRUE_TERM;
    write_start(l, signal, 0, known_value(l, value));
    l->last_wait = wait;
    l->path = path;
}

void settle_start(Lowering *l)
{
    for (uint32_t i = 0; i < l->row_writes.count; i++) {
        const RowWrite *w = &l->row_writes.at[i];
        write_start(l, w->signal, (uint32_t)w->address.bits, w->data);
    }
    l->row_writes.count = 0;
}

void run_initial(Lowering *l, const Ast *process)
{
    begin_process(l, process, IN_INITIAL);
    run(l, child(process, 0));
    settle_start(l);
}

void finish_state(Lowering *l)
{
    Module *m = l->b.module;
    connect_reads(l);
    for (uint32_t i = 0; i < l->notes.count; i++) {
        Note note = l->notes.at[i];
        uint32_t width = width_of(&l->b, note.wire);
        if (note.kind == STARTS_AS)
            drive(&l->b, note.wire, as_ref(l, stored(l, note.signal, note.low, width)));
        l->b.graph.nodes.at[note.wire].imm = 0;
    }
    for (uint32_t i = 0; i < l->states.count; i++) {
        SignalBit low = l->states.at[i].low;
        Register *reg = &m->registers.at[i];
        if (!low.signal)
            continue;
        Word *words = NEW(m->arena, Word, words_for(reg->width));
        to_words(l, stored(l, low.signal, low.bit, reg->width), words, 0);
        reg->init = words;
    }
    for (uint32_t i = 0; i < l->signals.count; i++)
        if (l->signals.at[i]->memory)
            m->memories.at[l->signals.at[i]->memory - 1].init = l->signals.at[i]->start;
}
