/* statements.c turns each system task into an assignment to a token, from the token and the
 * task's values. Every front end then does the hard part, as it does for any variable: it unrolls
 * loops, inlines tasks, and builds a register for each block. On the way back from that register
 * to the token's old value lie the block's tasks, last first, and the muxes on that way say when
 * each one runs. */
#include "rtl/tasks.h"

#include "rtl/statements.h"

#include <string.h>

/* A value that the token has within the block. */
typedef struct {
    uint32_t bit;
    const Object *cell; /* a mux or a task; NULL where the way ends */
    Numbers earlier;    /* bits; a mux's default comes first */
    uint32_t visited;   /* of those */
    Ref reached;        /* whether the block's run goes through it */
} Stage;

typedef struct {
    Nets *nets;
    Builder *b;
    const char *scope;
    Numbers triggers; /* the clock, then any resets */
    LIST(Stage) stages;
    Map index_of;
} Tracer;

static uint32_t first_bit(const Object *cell, const char *port)
{
    Numbers bits = field_bits(cell->connections, port);
    return bits.count ? bits.at[0] : BIT_X;
}

static const char *token_name(const Nets *nets, const Object *cell)
{
    uint32_t q = first_bit(cell, "Q");
    return net_name(nets, q < FIRST_NET ? first_bit(cell, "Y") : q);
}

bool drives_token(const Nets *nets, const Object *cell)
{
    return !is_instance(type_of(cell)) && ends_with(token_name(nets, cell), TASK_TOKEN);
}

static bool is_lost(const Tracer *t)
{
    return bad_input(t->nets->error, origin_where(t->b->where),
                     "Yosys has changed the system tasks of this block beyond recognition");
}

static const char *key_of(Tracer *t, uint32_t bit)
{
    return format(&t->b->scratch, "%u", bit);
}

static Stage *stage_of(Tracer *t, uint32_t bit)
{
    uint32_t index = 0;
    map_get(&t->index_of, key_of(t, bit), &index);
    return &t->stages.at[index];
}

static void add_stage(Tracer *t, uint32_t bit)
{
    Arena *arena = &t->b->scratch;
    uint32_t offset;
    Stage stage = {bit, driving_cell(t->nets, bit, &offset), {0}, 0, number(t->b, 1, 0)};
    if (stage.cell) {
        Numbers a = field_bits(stage.cell->connections, "A"),
                cases = field_bits(stage.cell->connections, "B");
        for (uint32_t i = offset; offset < a.count && i < a.count + cases.count; i += a.count)
            PUSH(arena, stage.earlier, i < a.count ? a.at[i] : cases.at[i - a.count]);
    }
    map_put(arena, &t->index_of, key_of(t, bit), t->stages.count);
    PUSH(arena, t->stages, stage);
}

/* The stages from `bit` back, each after those that lead to it. */
static Numbers order_stages(Tracer *t, uint32_t bit)
{
    Numbers order = {0}, path = {0};
    t->stages.count = 0, t->index_of = (Map){0};
    add_stage(t, bit);
    PUSH(&t->b->scratch, path, 0);
    while (path.count) {
        uint32_t index = path.at[path.count - 1], known;
        Stage *stage = &t->stages.at[index];
        if (stage->visited == stage->earlier.count) {
            PUSH(&t->b->scratch, order, index);
            path.count--;
        } else if (!map_get(&t->index_of, key_of(t, bit = stage->earlier.at[stage->visited++]),
                            &known)) {
            PUSH(&t->b->scratch, path, t->stages.count);
            add_stage(t, bit);
        }
    }
    return order;
}

/* Of a $pmux's cases, the last that is selected wins. */
static void reach_earlier(Tracer *t, const Stage *stage)
{
    Builder *b = t->b;
    Ref left = stage->reached;
    for (uint32_t i = stage->earlier.count; i--;) {
        Ref select =
            i && stage->cell
                ? signal_value(t->nets, field_bits(stage->cell->connections, "S").at + i - 1, 1)
                : ones(b, 1);
        Stage *earlier = stage_of(t, stage->earlier.at[i]);
        earlier->reached = binary(b, OP_OR, earlier->reached, binary(b, OP_AND, left, select));
        left = binary(b, OP_AND, left, unary(b, OP_NOT, select));
    }
}

/* The operand of a task's cell is the token, the values and the notice. */
static bool add_task(Tracer *t, const Stage *stage)
{
    Builder *b = t->b;
    Module *m = b->module;
    Numbers bits = field_bits(stage->cell->connections, "A"), parts = {0}, args = {0};
    SystemTask task = {.scope = t->scope};
    uint32_t at = 1, offset;
    for (const Object *shift;
         at < bits.count && (shift = driving_cell(t->nets, bits.at[at], &offset));) {
        Numbers value = field_bits(shift->connections, "A");
        if (!ends_with(type_of(shift), "shr") || !value.count ||
            value.count != field_bits(shift->connections, "Y").count)
            return is_lost(t);
        PUSH(m->arena, task.values, (TaskValue){value.count, number_parameter(shift, "A_SIGNED")});
        PUSH(&b->scratch, parts, signal_value(t->nets, value.at, value.count));
        at += value.count;
    }
    if (at >= bits.count || (bits.count - at) % 8)
        return is_lost(t);
    char *notice = NEW(m->arena, char, (bits.count - at) / 8 + 1);
    for (uint32_t i = 0; at + i < bits.count; i++)
        notice[i / 8] = (char)(notice[i / 8] | (bits.at[at + i] == BIT_1) << i % 8);
    task.format = notice;

    PUSH(&b->scratch, args, stage->reached);
    PUSH(&b->scratch, args, parts.count ? concat(b, parts.at, parts.count) : number(b, 1, 0));
    for (uint32_t i = 0; i < t->triggers.count; i++)
        PUSH(&b->scratch, args, t->triggers.at[i]);
    effect(b, OP_TASK, m->tasks.count, args.at, args.count);
    PUSH(m->arena, m->tasks, task);
    return true;
}

/* Adds the tasks that lead to `bit`, which is the token's new value `when` the block runs. */
static bool trace(Tracer *t, uint32_t bit, Ref when)
{
    Numbers order = order_stages(t, bit);
    t->stages.at[0].reached = when;
    for (uint32_t i = order.count; i--;) {
        const Stage *stage = &t->stages.at[order.at[i]];
        const char *type = type_of(stage->cell);
        if (stage->cell && !equal(type, "$mux") && !equal(type, "$pmux") &&
            !equal(type, "$reduce_xor"))
            return is_lost(t);
        reach_earlier(t, stage);
    }
    for (uint32_t i = 0; i < order.count; i++) {
        const Stage *stage = &t->stages.at[order.at[i]];
        if (equal(type_of(stage->cell), "$reduce_xor") && !add_task(t, stage))
            return false;
    }
    return true;
}

bool import_tasks(Nets *nets, const Object *cell)
{
    Builder *b = nets->b;
    const char *name = token_name(nets, cell), *type = type_of(cell);
    size_t path = strlen(name) - strlen(TASK_TOKEN);
    Tracer t = {.nets = nets, .b = b, .scope = substring(b->module->arena, name, path)};
    if (!find_field(cell->connections, "CLK"))
        return bad_input(nets->error, origin_where(b->where),
                         "a task that holds system tasks is called outside a clocked block");
    PUSH(&b->scratch, t.triggers, active_level(nets, cell, "CLK"));

    /* Yosys puts several resets behind a chain of muxes that they select. */
    uint32_t in_reset = first_bit(cell, equal(type, "$dffsr") ? "SET" : "AD"), offset;
    if (equal(type, "$aldff"))
        PUSH(&b->scratch, t.triggers, active_level(nets, cell, "ALOAD"));
    for (const Object *chain = driving_cell(nets, first_bit(cell, "SET"), &offset);
         equal(type_of(chain), "$mux"); chain = driving_cell(nets, first_bit(chain, "A"), &offset))
        PUSH(&b->scratch, t.triggers, connection(nets, chain, "S"));
    Ref is_reset = number(b, 1, 0);
    for (uint32_t i = 1; i < t.triggers.count; i++)
        is_reset = binary(b, OP_OR, is_reset, t.triggers.at[i]);
    return trace(&t, in_reset, is_reset) &&
           trace(&t, first_bit(cell, "D"), unary(b, OP_NOT, is_reset));
}
