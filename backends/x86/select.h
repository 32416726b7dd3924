/* Between select.c and the selectors, which turn the program's instructions into a machine's. */
#ifndef X86_SELECT_H
#define X86_SELECT_H

#include "base/index.h"
#include "x86/code.h"

typedef struct {
    Arena *arena;
    Routine *routine;
    const Selector *selector;
    Function function;
    Id *values;        /* by Temp */
    bool *is_variable; /* by Temp: it is set again */
    Index constants;
    bool is_rare;
} Selection;

/* To a memory. `mask` is NO_ID for a write of the whole word. */
typedef struct {
    Action action;
    uint32_t first_row;
    Id lanes, address, value, mask;
} Access;

struct Selector {
    Place zero, one; /* of ZERO_BIT and ONE_BIT */
    Id (*constant)(Selection *s, uint32_t index, uint32_t value);
    Id (*compute)(Selection *s, Op op, bool takes_bits, const Id *arg);
    /* Or a rotation. */
    Id (*shift)(Selection *s, Op op, Id x, uint32_t distance);
    Id (*access)(Selection *s, const Access *access);
    /* To the place that `old` is loaded from. */
    Id (*assign)(Selection *s, Id old, Id lanes, Id value);
};

/* A list of them ends with one that has no word. */
typedef struct {
    const char *word;
    Machine form;
} Spelling;

/* For an operation with an immediate, `y` is that. A word that is not listed is rare. */
Machine spell(Selection *s, const Spelling *spellings, const char *word, Id x, uint32_t y);
/* Each value is loaded once. */
Id constant_word(Selection *s, uint32_t index, uint32_t value);

static inline Machine *instruction(const Selection *s, Id id)
{
    return &s->routine->list.at[id];
}

static inline Id add(Selection *s, Machine in)
{
    PUSH(s->arena, s->routine->list, in);
    return s->routine->list.count - 1;
}

static inline Id load(Selection *s, Area area, uint32_t slot, bool is_bit)
{
    return add(s, (Machine){I_LOAD, .place = {area, slot, is_bit}});
}

#endif
