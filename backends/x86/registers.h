/* Where the values of a routine are while it is written out, and the moves that get them where an
 * instruction needs them. A bit may be in a general register, a mask and memory all at once. */
#ifndef X86_REGISTERS_H
#define X86_REGISTERS_H

#include "x86/code.h"

typedef enum { VECTORS, GENERALS, MASKS, CLASSES } Class;
enum { MOST_REGISTERS = 32, NO_REGISTER = MOST_REGISTERS };
/* k0 cannot mask, and k7 is for gathers, which clear theirs. */
enum { MASK_REGISTERS = 6, SPARE_MASK = MASK_REGISTERS };

typedef struct {
    Id holder[CLASSES][MOST_REGISTERS];
} Bank;

typedef struct {
    uint32_t reg[CLASSES];
    Place home;
    uint32_t home_block; /* It is at home only while that is open. */
    Place spill;
    Numbers uses; /* those still to come, the next last */
} Whereabouts;

struct Allocation {
    Arena *arena;
    Buffer *out;
    Routine *routine;
    const char *name;
    Whereabouts *of; /* by Id */
    Id *overwritten; /* by load or store: the next store to its place, or the end */
    bool *is_cold;   /* by instruction */
    bool *is_open;   /* by block, which its I_IF names; the routine's own is NO_ID */
    Id block, now;
    Bank bank;
    uint32_t locked[CLASSES]; /* a bit for each register of this instruction */
    Numbers free_slots[2];
    LIST(Place) freed; /* by this instruction, which may still read them */
};

Allocation start_allocation(Arena *arena, Buffer *out, Routine *routine);
#define LINE(a, pattern, ...) append((a)->out, "\t" pattern "\n", __VA_ARGS__)
const char *register_name(const Allocation *a, Class class, uint32_t reg, bool is_short);
const char *address(const Allocation *a, Place place);

bool is_in(const Allocation *a, Id id, Class class);
bool is_at_home(const Allocation *a, Id id);
/* Whether no later instruction uses it. */
bool dies(const Allocation *a, Id id);
/* A value that is also in the place keeps it as its home, if it stays there long enough. */
void offer_home(Allocation *a, Id id, Place place);

/* Each gives a register, which is locked until release_operands(). A free one; */
uint32_t take_register(Allocation *a, Class class);
/* one with the value; */
uint32_t fetch_value(Allocation *a, Id id, Class class);
/* and one with the value that may be overwritten. */
uint32_t fetch_copy(Allocation *a, Id id, Class class);
void copy_value(const Allocation *a, Id id, Class class, uint32_t reg);
void store_value(const Allocation *a, Id id, Place place);

/* Frees the registers of operands that die, so that the result may have one. */
void release_operands(Allocation *a);
void give_register(Allocation *a, Id id, Class class, uint32_t reg);
/* At the end of a block: makes it agree with the path around it. */
void restore_bank(Allocation *a, const Bank *before, Id outer_block);

/* operands.c. Those that give a register's name lock it too. */

const char *fetched(Allocation *a, Id id, Class class);
bool is_in_memory(const Allocation *a, Id id);
/* The last source of a vector instruction. */
const char *vector_operand(Allocation *a, Id id);
/* Ends the instruction, and gives the register of its result: `reg`, or any. */
const char *result_in(Allocation *a, Class class, uint32_t reg);

/* An I_MACRO that takes the numbers of registers: its operands, its result, and two spare ones. */
void write_vector_macro(Allocation *a, const Machine *in);

/* Of two values that are not in registers, the one that is used again is the better to load. */
bool prefers_register(const Allocation *a, Id id, Id other);

#endif
