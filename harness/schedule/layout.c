/* Gives state and the values that leave their blocks their places. Places go out in the order of
 * first use, so that a cycle walks through memory, and temporary ones are reused, unless that would
 * tie the tasks of a graph together. */
#include "schedule/plan.h"

typedef struct {
    Arena arena;
    Arena *plan_arena;
    Plan *plan;
    const Node *nodes;
    uint32_t *of_register;
    Numbers free[2]; /* temporary words and bits */
} Allocator;

static uint32_t *filled(Arena *arena, uint32_t count)
{
    uint32_t *slots = NEW(arena, uint32_t, count);
    for (uint32_t i = 0; i < count; i++)
        slots[i] = NO_SLOT;
    return slots;
}

static uint32_t new_slot(Layout *layout, bool is_bit)
{
    return is_bit ? layout->bits++ : layout->words++;
}

static uint32_t register_slot(Allocator *a, uint32_t index, bool is_bit)
{
    const Register *reg = &a->plan->module->registers.at[index];
    Layout *layout = &a->plan->layout;
    uint32_t *slot = &a->of_register[index];
    if (*slot == NO_SLOT) {
        uint32_t tap = a->plan->module->tap ? a->plan->module->tap[index] : 0;
        *slot = tap            ? a->plan->first_tap[is_bit] + tap - 1
                : !reg->handle ? new_slot(layout, is_bit)
                : is_bit       ? reg->handle - 1
                               : handle_slot(layout, reg->handle);
        PUSH(a->plan_arena, a->plan->of_registers[is_bit], *slot);
        if (reg->init[0])
            PUSH(a->plan_arena, *(is_bit ? &layout->bit_starts : &layout->word_starts),
                 (Start){*slot + (tap ? RING_SLACK : 0), reg->init[0]});
    }
    return *slot;
}

static void give_home(Allocator *a, Ref ref)
{
    const Node *node = &a->nodes[ref];
    Layout *layout = &a->plan->layout;
    uint32_t *home = &a->plan->home[ref];
    if (*home != NO_SLOT || (a->plan->kept && node->op != OP_CONST))
        return;
    if (node->op == OP_CONST) {
        *home = layout->table.count;
        PUSH(a->plan_arena, layout->table, node->bits[0]);
    } else if (node->op == OP_INPUT || node->op == OP_OUTPUT) {
        *home = node->imm + (node->op == OP_OUTPUT ? layout->first_output : 0);
    } else if (node->op == OP_REG || node->op == OP_NEXT) {
        const Node *value = node->op == OP_REG ? node : &a->nodes[node->arg[NEXT_VALUE]];
        *home = register_slot(a, node->imm, value->width == 1);
    }
}

/* By place in the order: where the block ends that holds it. */
static uint32_t *find_block_ends(Allocator *a)
{
    const Plan *plan = a->plan;
    const Guard *guards = plan->steps.guards.at;
    uint32_t *ends = NEW(&a->arena, uint32_t, plan->order.count), by_depth[DEEPEST_GUARD + 1] = {0};
    for (uint32_t p = 0; p < plan->layout.partitions; p++) {
        by_depth[0] = plan->starts.at[p + 1];
        for (uint32_t i = by_depth[0], later = ALWAYS; i-- > plan->starts.at[p];) {
            uint32_t own = plan->steps.guard.at[plan->order.at[i]];
            for (uint32_t depth = guards[common_guard(guards, own, later)].depth;
                 depth < guards[own].depth;)
                by_depth[++depth] = i + 1;
            ends[i] = by_depth[guards[own].depth], later = own;
        }
    }
    return ends;
}

static void give_flag(Allocator *a, uint32_t group)
{
    Plan *plan = a->plan;
    if (group == ALWAYS || plan->flags[group] != NO_SLOT)
        return;
    plan->flags[group] = new_slot(&plan->layout, true);
    PUSH(a->plan_arena, plan->layout.bit_starts, (Start){plan->flags[group], 1});
}

static void place_values(Allocator *a)
{
    Plan *plan = a->plan;
    const Steps *steps = &plan->steps;
    uint32_t *last_use = NEW(&a->arena, uint32_t, steps->graph.nodes.count);
    const uint32_t *block_end = find_block_ends(a);
    Numbers operands = {0};
    for (uint32_t i = 0; i < plan->order.count; i++) {
        operands_of(&a->arena, steps, plan->order.at[i], &operands);
        for (uint32_t j = 0; j < operands.count; j++)
            last_use[operands.at[j]] = i;
        give_flag(a, steps->guards.at[steps->guard.at[plan->order.at[i]]].group);
    }

    for (uint32_t i = 0; i < plan->order.count; i++) {
        Ref ref = plan->order.at[i];
        bool is_bit = a->nodes[ref].width == 1;
        operands_of(&a->arena, steps, ref, &operands);
        for (uint32_t j = 0; j < operands.count; j++) {
            Ref arg = operands.at[j];
            give_home(a, arg);
            if (last_use[arg] == i && plan->saved[arg] != NO_SLOT && !plan->is_graph &&
                !plan->is_kept[arg]) {
                PUSH(&a->arena, a->free[a->nodes[arg].width == 1], plan->saved[arg]);
                last_use[arg] = 0;
            }
        }
        give_home(a, ref);
        Numbers *free = &a->free[is_bit];
        if (last_use[ref] >= block_end[i] || plan->is_kept[ref])
            plan->saved[ref] = free->count && !plan->is_kept[ref] ? free->at[--free->count]
                                                                  : new_slot(&plan->layout, is_bit);
    }
}

/* Registers with handles have their places whether or not a step needs them. */
static void place_handles(Allocator *a)
{
    const Module *m = a->plan->module;
    Layout *layout = &a->plan->layout;
    EACH_NODE (ref, &m->graph) {
        const Node *node = &m->graph.nodes.at[ref];
        if ((node->op != OP_REG && node->op != OP_NEXT) || !m->registers.at[node->imm].handle)
            continue;
        bool is_bit =
            m->graph.nodes.at[node->op == OP_REG ? ref : node->arg[NEXT_VALUE]].width == 1;
        uint32_t *count = is_bit ? &layout->bits : &layout->words;
        uint32_t slot = register_slot(a, node->imm, is_bit);
        *count = MAX(*count, slot + 1);
    }
}

static void place_ring(Allocator *a)
{
    Plan *plan = a->plan;
    Layout *layout = &plan->layout;
    if (!plan->module->tap)
        return;
    plan->ring_slot = new_slot(layout, false);
    PUSH(a->plan_arena, layout->word_starts, (Start){plan->ring_slot, RING_SLACK});
    plan->first_tap[0] = layout->words, layout->words += plan->taps[0] + RING_SLACK;
    plan->first_tap[1] = layout->bits, layout->bits += plan->taps[1] + RING_SLACK;
}

static void place_memories(Allocator *a)
{
    Plan *plan = a->plan;
    Layout *layout = &plan->layout;
    const Module *m = plan->module;
    bool *is_read = NEW(&a->arena, bool, m->memories.count);
    EACH_NODE (ref, &m->graph)
        if (a->nodes[ref].op == OP_READ || a->nodes[ref].op == OP_WRITE)
            (a->nodes[ref].op == OP_READ ? is_read : plan->is_written)[a->nodes[ref].imm] = true;
    for (uint32_t i = 0; i < m->memories.count; i++) {
        const Memory *memory = &m->memories.at[i];
        if (memory->handle) {
            plan->is_written[i] = true;
            while (layout->first_rows.count < memory->handle)
                PUSH(a->plan_arena, layout->first_rows, NO_SLOT);
            layout->first_rows.at[memory->handle - 1] = layout->rows;
        }
        plan->first_row[i] = plan->is_written[i] ? layout->rows : layout->table.count;
        for (uint32_t row = 0; is_read[i] && row < memory->depth; row++) {
            Word value = memory->init ? memory->init[row] : 0;
            if (!plan->is_written[i])
                PUSH(a->plan_arena, layout->table, value);
            else if (value)
                PUSH(a->plan_arena, layout->row_starts, (Start){layout->rows + row, value});
        }
        layout->rows += plan->is_written[i] ? memory->depth : 0;
    }
}

void lay_out(Arena *arena, Plan *plan)
{
    const Module *m = plan->module;
    Allocator a = {.plan_arena = arena, .plan = plan, .nodes = plan->steps.graph.nodes.at};
    a.of_register = filled(&a.arena, m->registers.count);
    plan->home = filled(arena, plan->steps.graph.nodes.count);
    plan->saved = filled(arena, plan->steps.graph.nodes.count);
    plan->flags = filled(arena, plan->steps.guards.count);
    plan->first_row = NEW(arena, uint32_t, m->memories.count);
    plan->is_written = NEW(arena, bool, m->memories.count);

    Layout *layout = &plan->layout;
    layout->partitions = plan->starts.count - 1;
    layout->operations = plan->order.count;
    layout->first_output = port_words(m->inputs);
    layout->words = layout->first_handle = layout->first_output + port_words(m->outputs);
    layout->alarm = has_alarm(m) ? layout->words - 1 : NO_SLOT;
    place_handles(&a);
    place_ring(&a);
    place_values(&a);
    place_memories(&a);
    arena_free(&a.arena);
}

void archive_layout(Archive *archive, Layout *layout)
{
    ARCHIVE(archive, layout->words);
    ARCHIVE(archive, layout->bits);
    ARCHIVE(archive, layout->rows);
    ARCHIVE(archive, layout->first_output);
    ARCHIVE(archive, layout->first_handle);
    ARCHIVE(archive, layout->alarm);
    ARCHIVE_LIST(archive, layout->first_rows);
    ARCHIVE(archive, layout->partitions);
    ARCHIVE(archive, layout->early_partitions);
    ARCHIVE(archive, layout->operations);
    ARCHIVE(archive, layout->terms);
    ARCHIVE_LIST(archive, layout->needs);
    ARCHIVE_LIST(archive, layout->first_need);
    ARCHIVE_LIST(archive, layout->word_starts);
    ARCHIVE_LIST(archive, layout->bit_starts);
    ARCHIVE_LIST(archive, layout->row_starts);
    ARCHIVE_LIST(archive, layout->table);
}
