/* An interpreter of the PTX that NVRTC makes of our kernels, for the tests' CUDA driver. Whatever
 * it does not know is an error, never skipped. */
#ifndef TESTS_PTX_H
#define TESTS_PTX_H

#include "base/text.h"

typedef enum {
    P_MOV,
    P_CVT,
    P_CVTA,
    P_LD,
    P_ST,
    P_BRA,
    P_RET,
    P_SETP,
    P_SELP,
    P_ADD,
    P_SUB,
    P_NEG,
    P_ABS,
    P_MIN,
    P_MAX,
    P_MUL,
    P_MAD,
    P_DIV,
    P_REM,
    P_AND,
    P_OR,
    P_XOR,
    P_NOT,
    P_SHL,
    P_SHR,
    P_SHF,
    P_BFE,
    P_BFI,
    P_PRMT,
    P_POPC,
    P_CLZ,
    P_BREV,
    OPCODES
} Opcode;

/* In the order of their names in parse.c. */
typedef enum {
    M_PARAM,
    M_GLOBAL,
    M_LOCAL,
    M_NC,
    M_TO,
    M_UNI,
    M_V2,
    M_V4,
    M_LO,
    M_HI,
    M_WIDE,
    M_L,
    M_R,
    M_WRAP,
    M_CLAMP,
    M_EQ,
    M_NE,
    M_LT,
    M_LE,
    M_GT,
    M_GE,
    M_LS,
    M_HS,
    MODIFIERS
} Modifier;

typedef struct {
    uint32_t bits; /* 1 for a predicate */
    bool is_signed;
} Type;

/* A register plus a number, or a vector of registers. Register 0 is always 0. */
typedef struct {
    uint32_t count, registers[4];
    uint64_t number;
} Operand;

enum {
    ZERO_REGISTER,
    SINK_REGISTER,
    THREAD_REGISTER,
    BLOCK_REGISTER,
    BLOCK_SIZE_REGISTER,
    SPECIAL_REGISTERS
};

typedef struct {
    Opcode opcode;
    uint32_t modifiers;
    Type type, source_type;
    uint32_t guard; /* a register, or 0 */
    bool guard_level;
    uint32_t count;
    Operand operands[5];
    const char *label;
} Instruction;

typedef struct {
    const char *name;
    Numbers parameter_bytes;
    uint32_t registers, local_bytes;
    LIST(Instruction) code;
} Function;
typedef LIST(Function) Functions;

static inline bool has_modifier(const Instruction *in, Modifier modifier)
{
    return in->modifiers >> modifier & 1;
}

/* parse.c: returns NULL, or the line that it cannot read. */
const char *parse_ptx(Arena *arena, const char *text, Functions *functions);

/* The host's address of `bytes` of global memory, or NULL if they are not all in one allocation. */
typedef void *Translate(uint64_t address, size_t bytes);
/* execute.c: runs every thread, one after another. Returns false at a bad or misaligned address. */
bool run_function(const Function *f, const uint64_t *parameters, uint32_t blocks, uint32_t threads,
                  Translate *translate);

#endif
