/* NVRTC writes a statement to a line. Parameters and local memory are numbered by their bytes. */
#include "ptx.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define OPCODE_NAMES                                                                               \
    "mov cvt cvta ld st bra ret setp selp add sub neg abs min max mul mad div rem and or xor not " \
    "shl shr shf bfe bfi prmt popc clz brev"
#define MODIFIER_NAMES                                                                             \
    "param global local nc to uni v2 v4 lo hi wide l r wrap clamp eq ne lt le gt ge ls hs"

typedef struct {
    Arena *arena;
    Strings opcodes, modifiers;
    Function *f;
    Map registers, places, labels;
} Parser;

static bool parse_type(const char *text, Type *type)
{
    *type = (Type){equal(text, "pred") ? 1 : (uint32_t)strtoul(text + 1, NULL, 10), *text == 's'};
    return type->bits == 1 || (strchr("bus", *text) && (type->bits == 8 || type->bits == 16 ||
                                                        type->bits == 32 || type->bits == 64));
}

static void start_function(Parser *p, Functions *functions, const char *name)
{
    PUSH(p->arena, *functions, (Function){.name = name, .registers = SPECIAL_REGISTERS});
    *p = (Parser){.arena = p->arena,
                  .opcodes = p->opcodes,
                  .modifiers = p->modifiers,
                  .f = &functions->at[functions->count - 1]};
    const char *const specials[] = {"_", "%tid.x", "%ctaid.x", "%ntid.x"};
    for (uint32_t i = 0; i < COUNT_OF(specials); i++)
        map_put(p->arena, &p->registers, specials[i], SINK_REGISTER + i);
}

/* `.reg .b32 %r<18>`, `.param .u64 name` or `.local .align 4 .b8 name[16]`. */
static bool parse_declaration(Parser *p, Strings words)
{
    Function *f = p->f;
    const char *last = words.at[words.count - 1],
               *name = substring(p->arena, last, strcspn(last, "<["));
    uint32_t count = last[strlen(name)] ? (uint32_t)strtoul(last + strlen(name) + 1, NULL, 10) : 0;
    Type type;
    if (equal(words.at[0], ".reg")) {
        for (uint32_t i = 0; i < count; i++)
            map_put(p->arena, &p->registers, format(p->arena, "%s%u", name, i), f->registers++);
        for (uint32_t i = 2; !count && i < words.count; i++)
            map_put(p->arena, &p->registers, words.at[i], f->registers++);
    } else if (equal(words.at[0], ".param") && words.count == 3 &&
               parse_type(words.at[1] + 1, &type)) {
        map_put(p->arena, &p->places, name, (uint32_t)sizeof(uint64_t) * f->parameter_bytes.count);
        PUSH(p->arena, f->parameter_bytes, type.bits / 8);
    } else if (equal(words.at[0], ".local") && words.count == 5 && equal(words.at[3], ".b8")) {
        map_put(p->arena, &p->places, name, f->local_bytes);
        f->local_bytes += (count + 15) / 16 * 16;
    } else {
        return equal(words.at[0], ".pragma");
    }
    return true;
}

static bool parse_operand(Parser *p, const char *text, Operand *operand)
{
    Strings parts = split(p->arena, text, "{}[],+ \t");
    *operand = (Operand){.count = *text == '{' ? parts.count : 1};
    for (uint32_t i = 0, place; i < parts.count && i < COUNT_OF(operand->registers); i++) {
        char *end = "";
        if (isdigit((unsigned char)*parts.at[i]) || *parts.at[i] == '-')
            operand->number += strtoull(parts.at[i], &end, 0);
        else if (map_get(&p->places, parts.at[i], &place))
            operand->number += place;
        else if (!map_get(&p->registers, parts.at[i], &operand->registers[i]))
            return false;
        if ((*end && !equal(end, "U")) || (operand->count > 1 && !operand->registers[i]))
            return false;
    }
    return parts.count && parts.count <= COUNT_OF(operand->registers);
}

/* A number within a vector is put in a register of its own first. */
static const char *without_numbers(Parser *p, const char *vector)
{
    Strings parts = split(p->arena, vector, "{}, \t");
    for (uint32_t i = 0; i < parts.count; i++) {
        if (!isdigit((unsigned char)*parts.at[i]) && *parts.at[i] != '-')
            continue;
        Instruction move = {
            P_MOV, .type = {64, false}, .count = 2,
            .operands = {{1, {p->f->registers}, 0}, {1, {0}, strtoull(parts.at[i], NULL, 0)}}};
        PUSH(p->arena, p->f->code, move);
        map_put(p->arena, &p->registers, parts.at[i] = format(p->arena, "$%u", p->f->registers),
                p->f->registers);
        p->f->registers++;
    }
    return format(p->arena, "{%s}", join(p->arena, parts, ","));
}

static bool parse_opcode(Parser *p, const char *word, Instruction *in)
{
    Strings parts = split(p->arena, word, ".");
    in->opcode = (Opcode)find_string(p->opcodes, parts.count ? parts.at[0] : "");
    for (uint32_t i = 1; i < parts.count; i++) {
        uint32_t modifier = find_string(p->modifiers, parts.at[i]);
        if (modifier < MODIFIERS)
            in->modifiers |= 1U << modifier;
        else if (!parse_type(parts.at[i], in->type.bits ? &in->source_type : &in->type))
            return false;
    }
    return in->opcode < OPCODES;
}

static bool parse_instruction(Parser *p, const char *line)
{
    Instruction in = {0};
    if (*line == '@') {
        in.guard_level = line[1] != '!';
        line += 2 - in.guard_level;
        if (!map_get(&p->registers, substring(p->arena, line, strcspn(line, " \t")), &in.guard))
            return false;
        line += strcspn(line, " \t") + 1;
    }
    if (!parse_opcode(p, substring(p->arena, line, strcspn(line, " \t;")), &in))
        return false;
    for (line += strcspn(line, " \t;"); *(line += strspn(line, " \t,")) != ';'; in.count++) {
        size_t length = *line == '{' ? strcspn(line, "}") + 1 : strcspn(line, ",;");
        const char *text = trim(p->arena, line, length);
        if (in.opcode == P_BRA)
            in.label = text;
        else if (in.count == COUNT_OF(in.operands) ||
                 !parse_operand(p, *text == '{' ? without_numbers(p, text) : text,
                                &in.operands[in.count]))
            return false;
        line += length;
    }
    PUSH(p->arena, p->f->code, in);
    return true;
}

static bool find_labels(const Parser *p)
{
    for (uint32_t i = 0, target = 0; i < p->f->code.count; i++) {
        Instruction *in = &p->f->code.at[i];
        if (in->label && !map_get(&p->labels, in->label, &target))
            return false;
        in->operands->number = in->label ? target : in->operands->number;
    }
    return true;
}

static bool parse_line(Parser *p, const char *line, Functions *functions, uint32_t *depth)
{
    if (*line == '{' || *line == '}') {
        *depth = *line == '{' ? *depth + 1 : *depth - 1;
        return *depth ? parse_line(p, trim(p->arena, line + 1, strlen(line + 1)), functions, depth)
                      : p->f && find_labels(p);
    }
    Strings words = split(p->arena, line, " \t,;()");
    if (!words.count || after(line, "//") || after(line, ".version") || after(line, ".target") ||
        equal(line, ".address_size 64"))
        return true;
    if (after(line, ".visible .entry") && words.count == 3) {
        start_function(p, functions, words.at[2]);
        return true;
    }
    if (!p->f)
        return false;
    if (ends_with(line, ":")) {
        map_put(p->arena, &p->labels, substring(p->arena, line, strlen(line) - 1),
                p->f->code.count);
        return true;
    }
    const char *end = strchr(line, ';');
    if (!end)
        return *line == '.' && parse_declaration(p, words);
    const char *statement = substring(p->arena, line, (size_t)(end - line) + 1);
    return (*line == '.' ? parse_declaration(p, split(p->arena, statement, " \t,;"))
                         : parse_instruction(p, statement)) &&
           parse_line(p, trim(p->arena, end + 1, strlen(end + 1)), functions, depth);
}

const char *parse_ptx(Arena *arena, const char *text, Functions *functions)
{
    Parser p = {.arena = arena,
                .opcodes = split(arena, OPCODE_NAMES, " "),
                .modifiers = split(arena, MODIFIER_NAMES, " ")};
    Strings lines = split(arena, text, "\n");
    for (uint32_t i = 0, depth = 0; i < lines.count; i++)
        if (!parse_line(&p, trim(arena, lines.at[i], strlen(lines.at[i])), functions, &depth))
            return lines.at[i];
    return NULL;
}
