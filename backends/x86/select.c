/* Takes a function of the program through an instruction set's selector. A copy that is set again
 * lives in the frame. */
#include "x86/select.h"

Machine spell(Selection *s, const Spelling *spelling, const char *word, Id x, uint32_t y)
{
    while (spelling->word && !equal(spelling->word, word))
        spelling++;
    s->is_rare |= !spelling->word;
    Machine in = spelling->form;
    if (in.flags & HAS_IMMEDIATE) {
        in.arg[B] = x;
        in.imm = y;
    } else if (spelling->word) {
        in.arg[A] = x;
        in.arg[B] = y;
    }
    return in;
}

Id constant_word(Selection *s, uint32_t index, uint32_t value)
{
    Id id = index_get(&s->constants, value);
    if (id == NO_ID) {
        id = s->selector->constant(s, index, value);
        index_put(s->arena, &s->constants, value, id);
    }
    return id;
}

static Id value_of(Selection *s, Temp temp)
{
    const Instruction *in = &s->function.at[temp];
    if (!temp)
        return ONE_BIT;
    if (in->action == ACT_CONST)
        return in->is_bit ? ZERO_BIT + in->imm : constant_word(s, in->slot, in->imm);
    return s->is_variable[temp] ? add(s, *instruction(s, s->values[temp])) : s->values[temp];
}

static Id load_slot(Selection *s, const Instruction *in)
{
    return load(s, in->space == SPACE_RING ? IN_RING : IN_STATE, in->slot, in->is_bit);
}

static Id select_copy(Selection *s, Temp temp, Id value)
{
    if (!s->is_variable[temp])
        return value;
    Place place = new_frame_place(s->routine, s->function.at[temp].is_bit);
    Id variable = add(s, (Machine){I_LOAD, .place = place});
    s->selector->assign(s, variable, ONE_BIT, value);
    return variable;
}

static void select_test(Selection *s, const Instruction *in, Id condition)
{
    condition = in->action == ACT_IF_WOKEN ? load_slot(s, in) : condition;
    uint32_t flags = (in->is_seldom ? IS_COLD : 0) | (in->action == ACT_IF_NOT ? NEGATES_A : 0);
    add(s, (Machine){I_IF, .flags = flags, .arg = {condition}});
    if (in->action == ACT_IF_WOKEN)
        s->selector->assign(s, condition, ONE_BIT, ZERO_BIT);
}

static Id select_instruction(Selection *s, Temp temp)
{
    const Instruction *in = &s->function.at[temp];
    Id arg[OPERANDS] = {0};
    for (uint32_t i = 0; i < MIN(in->count, OPERANDS); i++)
        arg[i] = value_of(s, in->arg[i]);
    switch (in->action) {
    case ACT_CONST:
        return NO_ID;
    case ACT_LOAD:
        return load_slot(s, in);
    case ACT_COMPUTE:
        if (in->op == OP_ROTL || (OPS[in->op].shape == SHAPE_SHIFT && in->count == 1))
            return s->selector->shift(s, in->op, arg[0], in->imm);
        return s->selector->compute(s, in->op, s->function.at[in->arg[in->count - 1]].is_bit, arg);
    case ACT_COPY:
        return select_copy(s, temp, arg[0]);
    case ACT_SET:
        return s->selector->assign(s, arg[1], ONE_BIT, arg[0]);
    case ACT_STORE:
        return s->selector->assign(s, load_slot(s, in), arg[1], arg[0]);
    case ACT_WAKE:
        arg[1] = load(s, IN_STATE, in->slot, true);
        return s->selector->assign(s, arg[1], ONE_BIT, s->selector->compute(s, OP_OR, true, arg));
    case ACT_LOOKUP:
    case ACT_READ:
    case ACT_WRITE:
        /* An offset in an instruction is a signed word. */
        s->is_rare |= in->slot > INT32_MAX / s->routine->isa->vector_bytes;
        return s->selector->access(s,
                                   &(Access){in->action, in->slot, arg[0], arg[1], arg[2], arg[3]});
    case ACT_IF:
    case ACT_IF_NOT:
    case ACT_IF_WOKEN:
        select_test(s, in, arg[0]);
        return NO_ID;
    case ACT_END:
        return add(s, (Machine){.kind = I_END});
    default:
        s->is_rare = true;
        return NO_ID;
    }
}

bool select_routine(Arena *arena, Function function, Routine *routine)
{
    Selection s = {.arena = arena,
                   .routine = routine,
                   .selector = routine->isa->selector,
                   .function = function,
                   .values = NEW(arena, Id, function.count),
                   .is_variable = NEW(arena, bool, function.count)};
    for (Temp temp = 1; temp < function.count; temp++)
        if (function.at[temp].action == ACT_SET)
            s.is_variable[function.at[temp].arg[1]] = true;
    add(&s, (Machine){.kind = I_NOTHING});
    add(&s, (Machine){I_LOAD, .place = s.selector->zero});
    add(&s, (Machine){I_LOAD, .place = s.selector->one});
    for (Temp temp = 1; temp < function.count && !s.is_rare; temp++)
        s.values[temp] = select_instruction(&s, temp);
    return !s.is_rare;
}
