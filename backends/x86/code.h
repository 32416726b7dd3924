/* A function as a list of machine instructions, each of which names the value that it makes. Blocks
 * nest, and no value leaves its block but through memory. */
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
    IN_TABLE,  /* one word for all lanes */
    IN_POOL,   /* the vectors of the head */
    IN_SPLATS, /* the slot is the value of each lane */
    IN_ROWS,
    IN_CODE, /* the slot is the value */
} Area;

/* Offsets of one byte reach this far each way. AVX-512 counts them in the vectors or words that it
 * reads. */
enum { MASK_BYTES = 4, SHORT_REACH = 128 };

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
    I_MACRO,   /* of the head, on A and B */
    I_GATE,    /* of bits A and B, or of A alone */
    I_GATHER,  /* from `place` plus A, under MASK */
    I_SCATTER, /* B likewise */
    I_IF,      /* any lane of A, and of B if there is one; see NEGATES_A */
    I_END,
} Kind;

enum { A, B, C, MASK, OPERANDS };
/* Truth tables: of the operands themselves, and of gates on A and B. */
enum { TABLE_A = 0xcc, TABLE_B = 0xaa, TABLE_C = 0xf0 };
enum { TABLE_NOT = 0x33, TABLE_AND = 0x88, TABLE_ANDN = 0x22, TABLE_OR = 0xee, TABLE_XOR = 0x66 };
enum {
    COMMUTES = 1,
    HAS_IMMEDIATE = 2,
    ON_QUADS = 4,
    IS_COLD = 8,
    NEGATES_A = 16, /* an I_IF that tests B without A, or in scalar code that A is 0 */
    IS_FULL = 32,   /* a bit in a vector that fills its lanes; of any other, only the sign counts */
    IS_TEST = 64,   /* a scalar comparison of A & B with 0 */
    REVERSES = 128, /* The assembler takes B before A. */
    TAKES_BITS = 256, /* a scalar gate */
};

typedef struct {
    Kind kind;
    const char *name; /* the mnemonic; of a gate, without its size */
    uint32_t flags;
    uint32_t imm; /* of a bitwise operation: its truth table */
    Id arg[OPERANDS];
    Place place;
} Machine;

typedef struct {
    const Isa *isa;
    LIST(Machine) list;
    uint32_t frame_bytes, next_bit; /* of the frame, whose slots are offsets */
    uint32_t ring_slot;
    bool has_ring;
} Routine;

typedef struct Selector Selector;
typedef struct Allocation Allocation;

struct Isa {
    const char *head;   /* the embedded file with its macros */
    const char *vector; /* how its registers' names start, or NULL for the general ones */
    const char *move;
    uint32_t vector_bytes, vector_registers;
    uint32_t first_vector; /* in the frame, after any masks */
    bool has_masks;        /* Else a bit is a vector. */
    const Selector *selector;
    /* Joins pairs of instructions, and drops those that nothing needs. */
    void (*fuse)(Arena *arena, Routine *routine);
    /* Any but a load or the edge of a block. */
    void (*write)(Allocation *a, const Machine *in);
    /* Of an I_IF. Gives the condition code that says "in no lane". */
    const char *(*write_test)(Allocation *a, const Machine *in);
};
extern const Selector AVX512_SELECTOR, AVX2_SELECTOR, SCALAR_SELECTOR;
void fuse_scalar(Arena *arena, Routine *routine);
void fuse_avx512(Arena *arena, Routine *routine);
void fuse_avx2(Arena *arena, Routine *routine);

static inline bool makes_mask(const Routine *routine, const Machine *in)
{
    return routine->isa->has_masks && (in->kind == I_COMPARE || in->kind == I_GATE ||
                                       (in->kind == I_LOAD && in->place.is_bit));
}

/* 0 unless it is a bitwise operation. */
static inline uint32_t truth_table(const Machine *in)
{
    return in->flags & HAS_IMMEDIATE ? 0 : in->imm;
}

/* What it is the negation of, where bits are vectors; or NO_ID. */
static inline Id negated_by(const Machine *in)
{
    return truth_table(in) == TABLE_XOR && in->arg[B] == ONE_BIT ? in->arg[A] : NO_ID;
}

static inline bool is_immediate(const Machine *in)
{
    return in->kind == I_LOAD && in->place.area == IN_CODE;
}

static inline void swap_operands(Machine *in, uint32_t i, uint32_t j)
{
    Id first = in->arg[i];
    in->arg[i] = in->arg[j], in->arg[j] = first;
}

/* code.c */
Place new_frame_place(Routine *routine, bool is_bit);
/* Whether `id` is a load of what the store replaces. */
bool is_old_value(const Machine *list, Id id, const Machine *store);
const char *opposite_condition(const char *code);
/* Gives each value's uses. */
uint32_t *drop_unused(Arena *arena, Routine *routine);

/* select.c: false if the function has a rare operation. */
bool select_routine(Arena *arena, Function function, Routine *routine);

#endif
