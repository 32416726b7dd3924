/* A partition as a list of instructions, each of which names the value that it makes. Blocks nest,
 * and no value leaves its block but through memory. */
#ifndef X86_CODE_H
#define X86_CODE_H

#include "x86/x86.h"

typedef uint32_t Id; /* an instruction's index */
enum { NO_ID, ZERO_BIT, ONE_BIT, FIRST_ID };

typedef enum {
    IN_NOTHING,
    IN_STATE,
    IN_RING,
    IN_FRAME,
    IN_TABLE, /* one word for all lanes */
    IN_POOL,  /* see below */
    IN_ROWS,
    IN_CODE, /* the slot is the value */
} Area;
enum { POOL_ONES, POOL_LANE_NUMBERS };
/* Offsets of one byte reach this far each way, counted in vectors or words where those are read. */
enum { VECTOR_BYTES = 64, BIT_BYTES = 4, SHORT_REACH = 128 };

typedef struct {
    Area area;
    uint32_t slot;
    bool is_bit;
} Place;

typedef enum {
    I_NOTHING,
    I_LOAD,    /* of `place`; put off until a use needs a register */
    I_STORE,   /* A to `place`: under MASK, or through the gate that it names */
    I_VECTOR,  /* of A and B, or of B and `imm`. Under MASK the other lanes get C, or zero */
    I_BLEND,   /* B under MASK, else A, or zero */
    I_TERNARY, /* `imm` is the truth table of C, A and B */
    I_COMPARE,
    I_GATE,    /* of bits A and B, or of A alone */
    I_GATHER,  /* from `place` plus A, under MASK */
    I_SCATTER, /* B likewise */
    I_IF,      /* any lane of A */
    I_END,
} Kind;

enum { A, B, C, MASK, OPERANDS };
enum { COMMUTES = 1, HAS_IMMEDIATE = 2, ON_QUADS = 4, IS_COLD = 8 };

typedef struct {
    Kind kind;
    const char *name; /* the mnemonic; of a gate, without its size */
    uint32_t flags;
    uint32_t imm; /* of a bitwise operation: its truth table, if A is 0xcc and B is 0xaa */
    Id arg[OPERANDS];
    Place place;
} Instruction;

typedef struct {
    LIST(Instruction) list;
    uint32_t frame_bytes, next_bit; /* of the frame, whose slots are offsets */
    uint32_t ring_slot;
    bool has_ring;
} Routine;

static inline bool makes_bit(const Instruction *in)
{
    return in->kind == I_COMPARE || in->kind == I_GATE || (in->kind == I_LOAD && in->place.is_bit);
}

/* Bits come first, where their offsets are short, and then take a vector's room at a time. */
static inline Place new_frame_place(Routine *r, bool is_bit)
{
    r->frame_bytes = MAX(r->frame_bytes, 2 * SHORT_REACH);
    if (!is_bit)
        return (Place){IN_FRAME, (r->frame_bytes += VECTOR_BYTES) - VECTOR_BYTES, false};
    if (r->next_bit >= 2 * SHORT_REACH && r->next_bit % VECTOR_BYTES == 0)
        r->next_bit = new_frame_place(r, false).slot;
    return (Place){IN_FRAME, (r->next_bit += BIT_BYTES) - BIT_BYTES, true};
}

/* read.c: `*text` is after a function's brace, and moves to its end. False for a rare operation. */
bool read_routine(Arena *arena, const char **text, Routine *routine);
/* fuse.c: joins pairs of instructions, and drops those that nothing needs. */
void fuse(Arena *arena, Routine *routine);

#endif
