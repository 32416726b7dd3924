/* Between the reader of kernel text and the selectors, which turn its words into instructions. */
#ifndef X86_READ_H
#define X86_READ_H

#include "x86/code.h"

typedef struct {
    Arena *arena;
    Routine *routine;
    const Selector *selector;
    const char *at;
    Map values;    /* by name, and by the text of a constant */
    Map variables; /* the names that are assigned again */
    bool is_rare;
    Id woken; /* the flag that the next block clears */
} Reader;

struct Selector {
    Place zero, one; /* of ZERO_BIT and ONE_BIT */
    Id (*constant)(Reader *r, uint32_t index, uint32_t value);
    /* Any operation or access to a memory. `word` starts with its type, as in "w_add". */
    Id (*call)(Reader *r, const char *word, const uint32_t *arg);
    /* To the place that `old` is loaded from. */
    Id (*assign)(Reader *r, Id old, Id lanes, Id value);
};

/* A list of them ends with one that has no word. */
typedef struct {
    const char *word;
    Instruction form;
} Spelling;

/* For an operation with an immediate, `y` is that. A word that is not listed is rare. */
Instruction spell(Reader *r, const Spelling *spellings, const char *word, Id x, uint32_t y);
/* Its arguments are the base, the enable, the address, and then any value and mask. */
bool is_access(const char *verb);
/* Each value is loaded once. */
Id constant_word(Reader *r, uint32_t index, uint32_t value);

static inline Instruction *instruction(const Reader *r, Id id)
{
    return &r->routine->list.at[id];
}

static inline Id add(Reader *r, Instruction in)
{
    PUSH(r->arena, r->routine->list, in);
    return r->routine->list.count - 1;
}

static inline Id load(Reader *r, Area area, uint32_t slot, bool is_bit)
{
    return add(r, (Instruction){I_LOAD, .place = {area, slot, is_bit}});
}

#endif
