/* The operations of the netlist, defined once. The checker, the reference interpreter, the folder,
 * the scheduler and the emitter all read this table. */
#ifndef IR_OPS_H
#define IR_OPS_H

#include "base/bits.h"

enum { WIDEST_VALUE = 1 << 17, WIDEST_PRODUCT = 1 << 12 };

typedef enum {
    /* Values that come from outside the graph. `imm` indexes the module's tables. */
    OP_CONST,
    OP_INPUT,
    OP_REG,
    OP_RESULT, /* an output of an instance */
    OP_READ,   /* address [, enable]; 0 when out of range, anything when disabled */
    OP_WIRE,   /* its operand, which may come later: only before sort_module() */

    /* Effects. They take place together, at the end of the cycle. */
    OP_OUTPUT, /* value */
    /* Clocks and OP_ASYNC are gone after resolve_clocks(). Until then, a latch has OP_ASYNC and
     * no clock, and a write without a clock takes place for as long as it is enabled. */
    OP_NEXT,     /* value [, clock] */
    OP_WRITE,    /* address, data, mask, enable [, clock]; of two, the later node wins */
    OP_ASYNC,    /* active, value [, triggers]: what a register takes without its clock */
    OP_TASK,     /* enable, values [, clock, resets]; gone after expose_tasks() */
    OP_INSTANCE, /* a value for each input */
    OP_KEEP,     /* an owner's outputs, so that it is like its equals where those are unused */

    OP_NOT,
    OP_AND,
    OP_OR,
    OP_XOR,
    OP_ADD,
    OP_SUB,
    OP_MUL,
    OP_DIVU, /* division by zero gives 0, and so does its remainder */
    OP_DIVS,
    OP_MODU,
    OP_MODS,
    OP_SHL, /* the amount is unsigned, of any width, and may exceed the value's width */
    OP_SHR,
    OP_SAR,
    OP_EQ,
    OP_LTU,
    OP_LTS,
    OP_MUX, /* select, value if 1, value if 0 */

    /* Only before lowering. */
    OP_PARITY,
    OP_SLICE,  /* from bit `imm` up */
    OP_CONCAT, /* the least significant part comes first */
    OP_SEXT,

    /* Only after lowering. */
    OP_MULHU, /* the upper half of the product */
    OP_MULHS,
    OP_LONGDIV, /* n words, n words: word `imm` of the quotient followed by the remainder */
    OP_ROTL,    /* by `imm` */
    OP_ANDN,    /* ~a & b */
    OP_TEST,    /* (a & b) != 0 */
    OP_TESTN,
    OP_NE,
    OP_GEU,
    OP_GES,
    OP_SET, /* value, wire: only among the steps of a plan (guards.h) */
    OP_COUNT
} Op;

/* How the widths of the operands and the result go together. */
typedef enum { SHAPE_OWN, SHAPE_SAME, SHAPE_SHIFT, SHAPE_COMPARE } Shape;

enum {
    IS_EFFECT = 1,
    IS_COMMUTATIVE = 2,
    IS_BITWISE = 4,   /* bit i of the result depends on bit i of the data operands alone */
    IS_UPWARD = 8,    /* ... or on bits 0 to i */
    IS_ABSTRACT = 16, /* gone after lowering */
    IS_MACHINE = 32,  /* absent before it */
};
enum { ANY_COUNT = 255 };

typedef struct {
    const Word *bits;
    uint32_t width;
} Value;

/* One application of an operation. `y` overlaps no operand. */
typedef struct {
    Word *y;
    uint32_t width, imm, count;
    const Value *arg;
} Call;

typedef struct {
    const char *name; /* in dumps, and after `w_` or `b_` in kernels */
    uint32_t operands;
    Shape shape;
    uint32_t flags;
    uint32_t cost;                 /* roughly, in vector instructions */
    void (*compute)(const Call *); /* NULL unless the result depends on the operands alone */
} OpInfo;

extern const OpInfo OPS[OP_COUNT];

static inline bool op_is(Op op, unsigned flags)
{
    return OPS[op].flags & flags;
}

static inline void evaluate(Op op, const Call *call)
{
    OPS[op].compute(call);
    bits_trim(call->y, call->width);
}

#endif
