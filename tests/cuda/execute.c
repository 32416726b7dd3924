/* Follows NVIDIA's "Parallel Thread Execution ISA". Registers and local memory start as junk. */
#include "ptx.h"

#include <string.h>

/* Where local memory lies among generic addresses. */
static const uint64_t LOCAL_WINDOW = UINT64_C(0x7000) << 48;

typedef struct {
    const Function *f;
    const uint64_t *parameters;
    Translate *translate;
    uint64_t *registers;
    uint8_t *local;
} Thread;

/* Cut to the type, and extended again by its sign. */
static uint64_t as_type(uint64_t value, Type type)
{
    uint32_t spare = 64 - type.bits;
    return type.is_signed ? (uint64_t)((int64_t)(value << spare) >> spare)
                          : value << spare >> spare;
}

static uint64_t raw(const Thread *t, const Instruction *in, uint32_t operand)
{
    return t->registers[in->operands[operand].registers[0]] + in->operands[operand].number;
}

static bool is_less(uint64_t a, uint64_t b, Type type)
{
    return type.is_signed ? (int64_t)a < (int64_t)b : a < b;
}

static bool compare(const Instruction *in, uint64_t a, uint64_t b)
{
    bool less = is_less(a, b, in->type);
    if (has_modifier(in, M_EQ) || has_modifier(in, M_NE))
        return (a == b) == has_modifier(in, M_EQ);
    if (has_modifier(in, M_LT) || has_modifier(in, M_LO))
        return less;
    if (has_modifier(in, M_LE) || has_modifier(in, M_LS))
        return less || a == b;
    return !less && (a != b || has_modifier(in, M_GE) || has_modifier(in, M_HS));
}

static uint64_t multiply(const Instruction *in, uint64_t a, uint64_t b)
{
    __uint128_t product = in->type.is_signed ? (__uint128_t)((__int128_t)(int64_t)a * (int64_t)b)
                                             : (__uint128_t)a * b;
    return (uint64_t)(product >> (has_modifier(in, M_HI) ? in->type.bits : 0));
}

/* The result of a division by zero is not specified. */
static uint64_t divide(const Instruction *in, uint64_t a, uint64_t b)
{
    if (!b)
        return UINT64_MAX;
    uint64_t quotient = !in->type.is_signed ? a / b
                        : b == UINT64_MAX   ? 0 - a
                                            : (uint64_t)((int64_t)a / (int64_t)b);
    return in->opcode == P_DIV ? quotient : a - quotient * b;
}

static uint64_t funnel_shift(const Instruction *in, uint64_t low, uint64_t high, uint64_t amount)
{
    amount = has_modifier(in, M_WRAP) ? amount & 31 : MIN(amount, 32);
    return has_modifier(in, M_L) ? (high << 32 | low) << amount >> 32
                                 : (high << 32 | low) >> amount;
}

static uint64_t move_bits(const Thread *t, const Instruction *in, uint64_t a, uint64_t b)
{
    bool inserts = in->opcode == P_BFI;
    uint32_t start = raw(t, in, 2 + inserts) & 0xff, length = raw(t, in, 3 + inserts) & 0xff,
             bits = in->type.bits;
    uint64_t result = inserts ? b : 0,
             sign = in->type.is_signed && length ? a >> MIN(start + length - 1, bits - 1) & 1 : 0;
    for (uint32_t i = 0; i < bits; i++) {
        bool is_inside = i < length && start + i < bits;
        if (inserts && is_inside)
            result = (result & ~(UINT64_C(1) << (start + i))) | (a >> i & 1) << (start + i);
        else if (!inserts)
            result |= (is_inside ? a >> (start + i) & 1 : sign) << i;
    }
    return result;
}

static uint64_t permute(uint64_t a, uint64_t b, uint64_t selectors)
{
    uint64_t result = 0;
    for (uint32_t i = 0; i < 4; i++, selectors >>= 4) {
        uint64_t byte = (b << 32 | a) >> 8 * (selectors & 7) & 0xff;
        result |= (selectors & 8 ? (byte >> 7) * 0xff : byte) << 8 * i;
    }
    return result;
}

static uint64_t reverse(uint64_t a, uint32_t bits)
{
    uint64_t result = 0;
    for (uint32_t i = 0; i < bits; i++)
        result = result << 1 | (a >> i & 1);
    return result;
}

static uint64_t compute(const Thread *t, const Instruction *in)
{
    Type type = in->type;
    uint64_t a = as_type(raw(t, in, 1), type), b = as_type(raw(t, in, 2), type),
             amount = (uint32_t)raw(t, in, 2);
    /* clang-format off */
    switch (in->opcode) {
    case P_CVT:  return as_type(as_type(raw(t, in, 1), in->source_type), type);
    case P_CVTA: return !has_modifier(in, M_LOCAL) ? a : has_modifier(in, M_TO) ? a - LOCAL_WINDOW : a + LOCAL_WINDOW;
    case P_SETP: return compare(in, a, b);
    case P_SELP: return raw(t, in, 3) & 1 ? a : b;
    case P_ADD:  return a + b;
    case P_SUB:  return a - b;
    case P_NEG:  return 0 - a;
    case P_ABS:  return (int64_t)a < 0 ? 0 - a : a;
    case P_MIN:  return is_less(a, b, type) ? a : b;
    case P_MAX:  return is_less(a, b, type) ? b : a;
    case P_MUL:  return multiply(in, a, b);
    case P_MAD:  return multiply(in, a, b) + raw(t, in, 3);
    case P_DIV:
    case P_REM:  return divide(in, a, b);
    case P_AND:  return a & b;
    case P_OR:   return a | b;
    case P_XOR:  return a ^ b;
    case P_NOT:  return ~a;
    case P_SHL:  return amount < type.bits ? a << amount : 0;
    case P_SHR:  return type.is_signed ? (uint64_t)((int64_t)a >> MIN(amount, 63)) : amount < type.bits ? a >> amount : 0;
    case P_SHF:  return funnel_shift(in, a, b, (uint32_t)raw(t, in, 3));
    case P_BFE:
    case P_BFI:  return move_bits(t, in, a, b);
    case P_PRMT: return permute(a, b, raw(t, in, 3));
    case P_POPC: return (uint64_t)__builtin_popcountll(a);
    case P_CLZ:  return a ? (uint64_t)__builtin_clzll(a) + type.bits - 64 : type.bits;
    case P_BREV: return reverse(a, type.bits);
    default:     return a;
    }
    /* clang-format on */
}

/* A move between a value and the vector of its parts. */
static void move_parts(const Thread *t, const Instruction *in)
{
    bool packs = in->operands[1].count > 1;
    const Operand *vector = &in->operands[packs];
    uint32_t bits = in->type.bits / vector->count;
    uint64_t whole = packs ? 0 : raw(t, in, 1);
    for (uint32_t i = 0; i < vector->count; i++) {
        if (packs)
            whole |= as_type(t->registers[vector->registers[i]], (Type){bits, false}) << i * bits;
        else
            t->registers[vector->registers[i]] = whole >> i * bits;
    }
    if (packs)
        t->registers[in->operands[0].registers[0]] = whole;
}

static bool access_memory(const Thread *t, const Instruction *in)
{
    bool stores = in->opcode == P_ST;
    const Operand *values = &in->operands[stores];
    uint64_t address = raw(t, in, !stores);
    size_t size = in->type.bits / 8, bytes = size * values->count;
    bool is_generic_local = !has_modifier(in, M_GLOBAL) && address >= LOCAL_WINDOW;
    address -= is_generic_local ? LOCAL_WINDOW : 0;
    uint8_t *place;
    if (has_modifier(in, M_PARAM))
        place = !stores && address / 8 < t->f->parameter_bytes.count
                    ? (uint8_t *)t->parameters + address
                    : NULL;
    else if (has_modifier(in, M_LOCAL) || is_generic_local)
        place = address < t->f->local_bytes && bytes <= t->f->local_bytes - address
                    ? t->local + address
                    : NULL;
    else
        place = t->translate(address, bytes);
    if (!place || !bytes || address % bytes)
        return false;
    for (uint32_t i = 0; i < values->count; i++, place += size) {
        uint64_t value = t->registers[values->registers[i]] + values->number;
        memcpy(stores ? (void *)place : &value, stores ? (void *)&value : place, size);
        if (!stores)
            t->registers[values->registers[i]] = as_type(value, in->type);
    }
    return true;
}

static bool run_thread(const Thread *t)
{
    for (const Instruction *in = t->f->code.at, *next; in < t->f->code.at + t->f->code.count;
         in = next) {
        next = in + 1;
        if (in->guard && (t->registers[in->guard] & 1) != in->guard_level)
            continue;
        if (in->opcode == P_RET)
            return true;
        if (in->opcode == P_BRA)
            next = t->f->code.at + in->operands->number;
        else if (in->opcode == P_MOV && (in->operands[0].count > 1 || in->operands[1].count > 1))
            move_parts(t, in);
        else if (in->opcode != P_LD && in->opcode != P_ST)
            t->registers[in->operands->registers[0]] = compute(t, in);
        else if (!access_memory(t, in))
            return false;
    }
    return true;
}

bool run_function(const Function *f, const uint64_t *parameters, uint32_t blocks, uint32_t threads,
                  Translate *translate)
{
    Arena arena = {0};
    Thread t = {f, parameters, translate, NEW(&arena, uint64_t, f->registers),
                NEW(&arena, uint8_t, f->local_bytes)};
    memset(t.registers + 1, 0xa5, (f->registers - 1) * sizeof(uint64_t));
    memset(t.local, 0xa5, f->local_bytes);
    bool ok = true;
    for (uint64_t i = (uint64_t)blocks * threads; ok && i--;) {
        t.registers[THREAD_REGISTER] = i % threads, t.registers[BLOCK_REGISTER] = i / threads,
        t.registers[BLOCK_SIZE_REGISTER] = threads;
        ok = run_thread(&t);
    }
    arena_free(&arena);
    return ok;
}
