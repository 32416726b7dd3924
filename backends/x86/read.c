/* Reads the vocabulary of kernel.c.in, as emit.c writes it: a statement on each line. A
 * variable that is assigned again lives in the frame. */
#include "x86/read.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_ARGUMENTS = 5 };

Instruction spell(Reader *r, const Spelling *s, const char *word, Id x, uint32_t y)
{
    while (s->word && !equal(s->word, word))
        s++;
    r->is_rare |= !s->word;
    Instruction in = s->form;
    if (in.flags & HAS_IMMEDIATE)
        in.arg[B] = x, in.imm = y;
    else if (s->word)
        in.arg[A] = x, in.arg[B] = y;
    return in;
}

bool is_access(const char *verb)
{
    return equal(verb, "lookup") || equal(verb, "read") || equal(verb, "write") ||
           equal(verb, "update");
}

Id constant_word(Reader *r, uint32_t index, uint32_t value)
{
    const char *name = format(r->arena, "%u", value);
    Id id;
    if (!map_get(&r->values, name, &id))
        map_put(r->arena, &r->values, name, id = r->selector->constant(r, index, value));
    return id;
}

static Id assign(Reader *r, Id old, Id lanes, Id value)
{
    return r->selector->assign(r, old, lanes, value);
}

static Id apply(Reader *r, const char *word, Id x, Id y)
{
    return r->selector->call(r, word, (const uint32_t[]){x, y});
}

static Id call(Reader *r, const char *word, const uint32_t *arg)
{
    bool is_bit = *word == 'b';
    const char *verb = *word && word[1] == '_' ? word + 2 : word;
    if (equal(verb, "load") || equal(verb, "tap"))
        return load(r, *verb == 'l' ? IN_STATE : IN_RING, arg[0], is_bit);
    if (equal(verb, "store"))
        return assign(r, load(r, IN_STATE, arg[0], is_bit), ONE_BIT, arg[1]);
    if (equal(verb, "const"))
        return is_bit ? ZERO_BIT + arg[0] : constant_word(r, arg[0], arg[1]);
    if (equal(verb, "assign"))
        return assign(r, arg[0], arg[1], arg[2]);
    if (equal(verb, "changes"))
        return apply(r, "b_and", arg[1], apply(r, is_bit ? "b_xor" : "w_ne", arg[0], arg[2]));
    if (equal(verb, "WAKES"))
        return r->woken = load(r, IN_STATE, arg[0], true);
    if (equal(verb, "RING"))
        return r->routine->has_ring = true, r->routine->ring_slot = arg[0], NO_ID;
    if (!*verb || equal(verb, "any") || equal(verb, "SELDOM"))
        return arg[0];
    /* An offset in an instruction is a signed word. */
    if (verb == word || (is_access(verb) && arg[0] > INT32_MAX / r->routine->isa->vector_bytes))
        return r->is_rare = true, ZERO_BIT;
    return r->selector->call(r, word, arg);
}

static bool accept(Reader *r, const char *text)
{
    const char *rest = after(r->at, text);
    r->at = rest ? rest : r->at;
    return rest;
}

static const char *read_word(Reader *r)
{
    const char *start = r->at;
    while (isalnum((unsigned char)*r->at) || *r->at == '_')
        r->at++;
    return substring(r->arena, start, (size_t)(r->at - start));
}

static Id value_named(Reader *r, const char *name)
{
    Id id = ZERO_BIT;
    r->is_rare |= !map_get(&r->values, name, &id);
    return map_get(&r->variables, name, &(uint32_t){0}) ? add(r, *instruction(r, id)) : id;
}

/* Gives an Id, or a number's own value. */
static uint32_t read_expression(Reader *r)
{
    const char *word = read_word(r);
    if (isdigit((unsigned char)*word))
        return (uint32_t)strtoul(word, NULL, 0);
    if (!accept(r, "("))
        return value_named(r, word);
    bool is_against = equal(word, "w_against");
    if (is_against)
        word = format(r->arena, "w_%s", read_word(r)), accept(r, ", ");
    uint32_t arg[MOST_ARGUMENTS] = {0}, count = 0;
    do
        arg[count++] = read_expression(r);
    while (count < MOST_ARGUMENTS && accept(r, ", "));
    r->is_rare |= !accept(r, ")");
    if (is_against)
        arg[1] = constant_word(r, arg[1], arg[2]);
    return r->is_rare ? ZERO_BIT : call(r, word, arg);
}

static void read_declaration(Reader *r, bool is_bit)
{
    const char *name = read_word(r);
    accept(r, " = ");
    Id value = read_expression(r);
    if (map_get(&r->variables, name, &(uint32_t){0})) {
        Id variable = add(r, (Instruction){I_LOAD, .place = new_frame_place(r->routine, is_bit)});
        assign(r, variable, ONE_BIT, value), value = variable;
    }
    map_put(r->arena, &r->values, name, value);
}

static void read_statement(Reader *r)
{
    if (accept(r, "}")) {
        add(r, (Instruction){.kind = I_END});
    } else if (accept(r, "if (")) {
        uint32_t flags = after(r->at, "SELDOM") ? IS_COLD : 0;
        Id condition = read_expression(r);
        add(r, (Instruction){I_IF, .flags = flags, .arg = {condition}});
        if (r->woken)
            assign(r, r->woken, ONE_BIT, ZERO_BIT), r->woken = NO_ID;
    } else if (accept(r, "word ")) {
        read_declaration(r, false);
    } else if (accept(r, "bit ")) {
        read_declaration(r, true);
    } else {
        Id place = read_expression(r);
        if (accept(r, " = "))
            assign(r, place, ONE_BIT, read_expression(r));
    }
}

/* Moves to the start of the next statement, or says that the function has ended. */
static bool next_line(Reader *r)
{
    r->at = strchr(r->at, '\n') + 1;
    size_t indent = strspn(r->at, " ");
    r->at += indent;
    return indent;
}

bool read_routine(Arena *arena, const char **text, Routine *routine)
{
    Reader r = {arena, routine, routine->isa->selector, .at = *text};
    while (next_line(&r))
        if (*r.at == 'v')
            map_put(arena, &r.variables, read_word(&r), 0);
    add(&r, (Instruction){.kind = I_NOTHING});
    add(&r, (Instruction){I_LOAD, .place = r.selector->zero});
    add(&r, (Instruction){I_LOAD, .place = r.selector->one});
    const char *end = r.at;
    for (r.at = *text; !r.is_rare && next_line(&r);)
        read_statement(&r);
    *text = end;
    return !r.is_rare;
}
