/* The value that gives up its register is the one that is needed last, as in Belady's algorithm.
 * The path around a block pays nothing for it: the block itself puts back what it displaced. */
#include "x86/registers.h"

#include "base/index.h"

#include <string.h>

/* The last two are the ring's, if there is one. The arguments stay in rdi, rsi, rdx and rcx. */
static const char *const GENERAL_NAMES[][2] = {
    {"%eax", "%ax"},    {"%ebx", "%bx"},    {"%ebp", "%bp"},    {"%r8d", "%r8w"},
    {"%r9d", "%r9w"},   {"%r10d", "%r10w"}, {"%r11d", "%r11w"}, {"%r12d", "%r12w"},
    {"%r13d", "%r13w"}, {"%r14d", "%r14w"}, {"%r15d", "%r15w"}};

const char *register_name(const Allocation *a, Class class, uint32_t reg, bool is_short)
{
    bool is_general = class == GENERALS || !a->routine->isa->vector;
    return is_general       ? GENERAL_NAMES[reg][is_short]
           : class == MASKS ? format(a->arena, "%%k%u", reg + 1)
                            : format(a->arena, "%%%s%u", a->routine->isa->vector, reg);
}

const char *address(const Allocation *a, Place p)
{
    const Isa *isa = a->routine->isa;
    int64_t slot = p.slot, near = slot - SHORT_REACH;
    int64_t offset = !isa->has_masks ? slot * isa->vector_bytes - SHORT_REACH
                     : p.is_bit      ? slot * MASK_BYTES - SHORT_REACH
                                     : near * isa->vector_bytes;
    switch (p.area) {
    case IN_STATE:
        return format(a->arena, "%ld(%%%s)", offset, p.is_bit ? "rsi" : "rdi");
    case IN_RING:
        return format(a->arena, "%ld(%%%s)", offset, p.is_bit ? "r15" : "r14");
    case IN_TABLE:
        return format(a->arena, "%ld(%%rcx)", near * (int64_t)sizeof(uint32_t));
    case IN_POOL:
        return format(a->arena, ".Lpool+%ld(%%rip)", slot * isa->vector_bytes);
    case IN_SPLATS:
        return format(a->arena, ".Lsplat%ld(%%rip)", slot);
    default:
        return format(a->arena, "%ld(%%rsp)", near);
    }
}

bool is_in(const Allocation *a, Id id, Class class)
{
    return a->of[id].reg[class] != NO_REGISTER;
}

bool is_at_home(const Allocation *a, Id id)
{
    return a->of[id].home.area != IN_NOTHING && a->is_open[a->of[id].home_block];
}

static Id last_use(const Allocation *a, Id id)
{
    return a->of[id].uses.count ? a->of[id].uses.at[0] : NO_ID;
}

bool dies(const Allocation *a, Id id)
{
    return last_use(a, id) <= a->now;
}

void offer_home(Allocation *a, Id id, Place place)
{
    if (!is_at_home(a, id) && last_use(a, id) <= a->overwritten[a->now])
        a->of[id].home = place, a->of[id].home_block = a->block;
}

static const char *move(const Allocation *a, Class class)
{
    return class == VECTORS ? a->routine->isa->move : class == GENERALS ? "movl" : "kmovw";
}

void store_value(const Allocation *a, Id id, Place place)
{
    Class class = is_in(a, id, VECTORS) ? VECTORS : is_in(a, id, GENERALS) ? GENERALS : MASKS;
    LINE(a, "%s %s, %s", class == MASKS ? "kmovd" : move(a, class),
         register_name(a, class, a->of[id].reg[class], false), address(a, place));
}

static void spill(Allocation *a, Id id)
{
    Whereabouts *w = &a->of[id];
    bool is_bit = makes_mask(a->routine, &a->routine->list.at[id]);
    Numbers *slots = &a->free_slots[is_bit];
    if (is_at_home(a, id))
        return;
    if (w->spill.area == IN_NOTHING)
        w->spill = slots->count ? (Place){IN_FRAME, slots->at[--slots->count], is_bit}
                                : new_frame_place(a->routine, is_bit);
    store_value(a, id, w->spill);
    w->home = w->spill, w->home_block = a->block;
}

static void vacate(Allocation *a, Class class, uint32_t reg)
{
    a->of[a->bank.holder[class][reg]].reg[class] = NO_REGISTER;
    a->bank.holder[class][reg] = NO_ID;
}

void give_register(Allocation *a, Id id, Class class, uint32_t reg)
{
    vacate(a, class, reg);
    a->bank.holder[class][reg] = id, a->of[id].reg[class] = reg;
}

static bool is_elsewhere(const Allocation *a, Id id, Class class)
{
    return is_at_home(a, id) || (class != VECTORS && is_in(a, id, GENERALS + MASKS - class));
}

/* How little is lost if the value leaves the class. Uses in cold code count only from there. */
static uint64_t idleness(const Allocation *a, Id id, Class class)
{
    Numbers uses = a->of[id].uses;
    Id next = a->routine->list.count;
    for (uint32_t i = uses.count; i-- && next == a->routine->list.count;) {
        const Machine *user = &a->routine->list.at[uses.at[i]];
        bool wants_mask = user->arg[MASK] == id;
        if ((a->is_cold[a->now] || !a->is_cold[uses.at[i]]) &&
            (class == VECTORS || wants_mask == (class == MASKS) ||
             !is_in(a, id, GENERALS + MASKS - class)))
            next = uses.at[i];
    }
    return (uint64_t)(next - a->now + 1) * (is_elsewhere(a, id, class) ? 4 : 1);
}

uint32_t take_register(Allocation *a, Class class)
{
    uint32_t count = class == VECTORS ? a->routine->isa->vector_registers
                     : class == MASKS
                         ? MASK_REGISTERS
                         : (uint32_t)COUNT_OF(GENERAL_NAMES) - 2 * a->routine->has_ring;
    uint32_t best = 0;
    uint64_t most = 0;
    for (uint32_t reg = 0; reg < count && most < UINT64_MAX; reg++) {
        Id id = a->bank.holder[class][reg];
        uint64_t own = a->locked[class] >> reg & 1 ? 0 : id ? idleness(a, id, class) : UINT64_MAX;
        if (own > most)
            best = reg, most = own;
    }
    Id loser = a->bank.holder[class][best];
    if (loser && !is_elsewhere(a, loser, class))
        spill(a, loser);
    vacate(a, class, best);
    a->locked[class] |= 1U << best;
    return best;
}

static void copy_constant(const Allocation *a, uint32_t value, Class class, const char *to)
{
    if (class == VECTORS && a->routine->isa->vector)
        LINE(a, "vpxord %s, %s, %s", to, to, to);
    else if (class != MASKS)
        LINE(a, "movl $%u, %s", value, to);
    else if (value == 0 || value == UINT16_MAX)
        LINE(a, "k%sw %%k0, %%k0, %s", value ? "xnor" : "xor", to);
    else
        LINE(a, "kmovw .Lodd(%%rip), %s", to);
}

void copy_value(const Allocation *a, Id id, Class class, uint32_t reg)
{
    const Whereabouts *w = &a->of[id];
    const char *to = register_name(a, class, reg, false);
    Class other = class == VECTORS ? class : GENERALS + MASKS - class;
    if (is_in(a, id, class))
        LINE(a, "%s %s, %s", move(a, class), register_name(a, class, w->reg[class], false), to);
    else if (w->home.area == IN_CODE)
        copy_constant(a, w->home.slot, class, to);
    else if (is_in(a, id, other) && (class == MASKS || !is_at_home(a, id)))
        LINE(a, "kmovw %s, %s", register_name(a, other, w->reg[other], false), to);
    else
        LINE(a, "%s %s, %s", w->home.area == IN_TABLE ? "vpbroadcastd" : move(a, class),
             address(a, w->home), to);
}

uint32_t fetch_value(Allocation *a, Id id, Class class)
{
    if (!is_in(a, id, class)) {
        uint32_t reg = take_register(a, class);
        copy_value(a, id, class, reg), give_register(a, id, class, reg);
    }
    a->locked[class] |= 1U << a->of[id].reg[class];
    return a->of[id].reg[class];
}

uint32_t fetch_copy(Allocation *a, Id id, Class class)
{
    if (is_in(a, id, class) && dies(a, id))
        return fetch_value(a, id, class);
    if (is_in(a, id, class))
        fetch_value(a, id, class);
    uint32_t reg = take_register(a, class);
    copy_value(a, id, class, reg);
    return reg;
}

void release_operands(Allocation *a)
{
    while (a->freed.count) {
        Place place = a->freed.at[--a->freed.count];
        PUSH(a->arena, a->free_slots[place.is_bit], place.slot);
    }
    for (uint32_t i = 0; i < OPERANDS; i++) {
        Whereabouts *w = &a->of[a->routine->list.at[a->now].arg[i]];
        if (!w->uses.count || --w->uses.count)
            continue;
        for (Class class = 0; class < CLASSES; class ++)
            if (w->reg[class] != NO_REGISTER)
                vacate(a, class, w->reg[class]);
        if (w->spill.area != IN_NOTHING)
            PUSH(a->arena, a->freed, w->spill);
    }
    memset(a->locked, 0, sizeof a->locked);
}

static bool has_general(const Bank *bank, Id id)
{
    bool has = false;
    for (uint32_t reg = 0; reg < COUNT_OF(GENERAL_NAMES); reg++)
        has |= bank->holder[GENERALS][reg] == id;
    return has;
}

void restore_bank(Allocation *a, const Bank *before, Id outer_block)
{
    Bank wanted = {0};
    for (Class class = 0; class < CLASSES; class ++)
        for (uint32_t reg = 0; reg < MOST_REGISTERS; reg++) {
            Id id = before->holder[class][reg];
            if (id != a->bank.holder[class][reg] && a->of[id].uses.count &&
                !(is_at_home(a, id) && a->of[id].home_block != a->block) &&
                !(class == MASKS && has_general(before, id)))
                spill(a, id), wanted.holder[class][reg] = id;
        }
    for (Class class = 0; class < CLASSES; class ++)
        for (uint32_t reg = 0; reg < MOST_REGISTERS; reg++)
            if (before->holder[class][reg] != a->bank.holder[class][reg])
                vacate(a, class, reg);
    for (Class class = 0; class < CLASSES; class ++)
        for (uint32_t reg = 0; reg < MOST_REGISTERS; reg++)
            if (wanted.holder[class][reg])
                copy_value(a, wanted.holder[class][reg], class, reg),
                    give_register(a, wanted.holder[class][reg], class, reg);
    a->is_open[a->block] = false, a->block = outer_block;
}

Allocation start_allocation(Arena *arena, Buffer *out, Routine *routine)
{
    uint32_t count = routine->list.count;
    Allocation a = {arena,
                    out,
                    routine,
                    .of = NEW(arena, Whereabouts, count),
                    .overwritten = NEW(arena, Id, count),
                    .is_cold = NEW(arena, bool, count),
                    .is_open = NEW(arena, bool, count)};
    Index stores = {0};
    for (Id id = count; id--;) {
        const Machine *in = &routine->list.at[id];
        for (Class class = 0; class < CLASSES; class ++)
            a.of[id].reg[class] = NO_REGISTER;
        for (uint32_t i = 0; i < OPERANDS; i++)
            if (in->arg[i])
                PUSH(arena, a.of[in->arg[i]].uses, id);
        if (in->kind != I_LOAD && in->kind != I_STORE)
            continue;
        uint64_t key = pair_key(2 * in->place.area + in->place.is_bit, in->place.slot);
        a.overwritten[id] = index_get(&stores, key) ? index_get(&stores, key) : count;
        if (in->kind == I_STORE)
            index_put(arena, &stores, key, id);
    }
    for (Id id = 0, depth = 0, cold_depth = 0; id < count; id++) {
        const Machine *in = &routine->list.at[id];
        a.is_cold[id] = cold_depth;
        if (in->kind == I_IF && ++depth && !cold_depth && in->flags & IS_COLD)
            cold_depth = depth;
        if (in->kind == I_END && depth-- == cold_depth)
            cold_depth = 0;
    }
    a.is_open[NO_ID] = true;
    return a;
}
