/* What the schedule makes of a module, and what every target reads: functions of typed
 * instructions, which run in their order once a cycle. A value is a bit or a 32-bit word in every
 * lane, and is named by the instruction that makes it. Blocks nest, and a value leaves its block or
 * its function only through the state. */
#ifndef IR_PROGRAM_H
#define IR_PROGRAM_H

#include "ir/ops.h"

/* An instruction's index in its function. There is none at 0. */
typedef uint32_t Temp;

enum { NO_SLOT = INT32_MAX };
/* A ring slides down through this many further slots, and is then moved back up. */
enum { RING_SLACK = 64 };

/* Words and bits have slots of their own in each space. */
typedef enum {
    SPACE_STATE,
    SPACE_RING, /* shift registers, counted from where the ring has turned to */
    /* Where the lanes are instances: */
    SPACE_PORT, /* an input to load, or an output to store */
    SPACE_KEPT, /* a register */
} Space;

/* Each comment lists the operands. One in brackets may be 0, for all lanes. */
typedef enum {
    ACT_NOTHING,
    ACT_CONST,   /* none; the value is `imm`, and a word is also entry `slot` of the table */
    ACT_LOAD,    /* none */
    ACT_COMPUTE, /* those of `op`. A shift with only one is by `imm`, from 1 to 31. */
    ACT_COPY,    /* value; only this can be set again */
    ACT_SET,     /* value, copy */
    ACT_STORE,   /* value, [lanes] */
    ACT_WAKE,    /* bit: sets the slot where that is 1 */
    /* `slot` is the first row. Addresses are in range in the lanes that are enabled. */
    ACT_LOOKUP, /* [lanes], address; from the table */
    ACT_READ,   /* [lanes], address; from the lane's own rows */
    ACT_WRITE,  /* [lanes], address, value, and a mask unless that is all ones */
    /* Each opens a block. */
    ACT_IF,       /* bit: it is 1 in any lane */
    ACT_IF_NOT,   /* bit: it is 0; only for one lane */
    ACT_IF_WOKEN, /* none: the slot is set; it is then cleared */
    ACT_END,
} Action;

typedef struct {
    uint8_t action, op, space;
    bool is_bit;    /* what it makes or stores */
    bool is_seldom; /* of a block */
    uint32_t slot, imm, count;
    const Temp *arg;
} Instruction;

typedef LIST(Instruction) Function;

typedef struct {
    uint32_t slot; /* of the word that says how far it has turned, or NO_SLOT if there is none */
    uint32_t first[2], count[2]; /* of its words, and of its bits */
} Ring;

typedef struct {
    LIST(Function) functions;
    uint32_t early; /* After this many, what other threads need of the cycle is there. */
    uint32_t alarm; /* the word that is not 0 in the lanes that need the host, or NO_SLOT */
    Ring ring;      /* which turns by one at the end of a cycle */
} Program;

#endif
