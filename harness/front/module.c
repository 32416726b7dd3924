/* Lowers each distinct body once, after those that it instantiates. An instance stays one unless
 * more than values cross its ports: a hierarchical name, an interface, a strength or a z. It is
 * then inlined, as a further scope of its parent's module. */
#include "front/lower.h"

#include "ir/rules.h"

#include <inttypes.h>
#include <string.h>

enum { BODY_PORTS = 1, BODY_MEMBERS };
enum { INSTANCE_BODY = 1, FIRST_CONNECTION };
enum { PORT_INSIDE = 1 };

typedef struct {
    const Ast *node;
    const Scope *scope;
    const Scope *inner;     /* of an instance that is inlined */
    const Lowered *lowered; /* of an instance's body, if that can stand alone */
    Ref effect;             /* of an instance that is not inlined */
} Member;

typedef struct {
    Lowering l;
    LIST(Member) members;
    Lowered result;
    uint32_t units;
} Body;

static const Lowered *lower_body(Front *front, const Ast *body, uint32_t level);

static void add_pull(Lowering *l, Signal *signal)
{
    NetKind kind = signal->variable->op;
    if (kind < NET_PULL0)
        return;
    l->statement = signal->variable;
    l->strengths = (kind < NET_SUPPLY0 ? DRIVE_PULL : DRIVE_SUPPLY) * 0x11;
    Term level = filled(l, signal->row_width, kind == NET_PULL1 || kind == NET_SUPPLY1);
    for (uint32_t i = 0; i < signal->rows; i++)
        add_driver(l, signal, i * signal->row_width, level);
}

static void check_totals(Tree *tree, const Ast *node, const Lowered *lowered)
{
    const char *name = lowered->module->name;
    if (lowered->nodes > MOST_NODES)
        report_fault(tree, node, "'%s' has more than %d operations", name, MOST_NODES);
    if (lowered->memory_words > MOST_MEMORY_WORDS)
        report_fault(tree, node, "'%s' has more than %d MiB of memories", name,
                     MOST_MEMORY_WORDS >> 18);
}

static void gather(Body *body, const Scope *scope, uint32_t level);

static Member gather_instance(Body *body, const Scope *scope, const Ast *node, uint32_t level)
{
    Lowering *l = &body->l;
    Member member = {.node = node, .scope = scope};
    const Ast *inner = child(node, INSTANCE_BODY);
    if (!(node->flags & IS_MERGED))
        member.lowered = lower_body(l->front, inner, level + 1);
    if (member.lowered && !member.lowered->is_open && !has_learnt(l, node)) {
        body->result.nodes += member.lowered->nodes;
        body->result.memory_words += member.lowered->memory_words;
        check_totals(l->tree, node, &body->result);
        return member;
    }
    Scope own = {inner, format(l->b.module->arena, "%s%s.", scope->prefix, name_of(node)),
                 node->flags & IS_MERGED ? scope->unit : ++body->units};
    member.inner = arena_copy(&l->arena, &own, 1, sizeof own);
    gather(body, member.inner, level + 1);
    return member;
}

static void gather(Body *body, const Scope *scope, uint32_t level)
{
    Lowering *l = &body->l;
    const Ast *members = child(scope->body, BODY_MEMBERS);
    for (uint32_t i = 0; i < members->count && !has_failed(l); i++) {
        Member member = {.node = operand(members, i), .scope = scope};
        l->scope = scope;
        if (member.node->kind == AST_INSTANCE)
            member = gather_instance(body, scope, member.node, level);
        if (member.node->kind != AST_VARIABLE)
            PUSH(&l->arena, body->members, member);
        else if (!(member.node->flags & IS_AUTOMATIC))
            add_pull(l, signal_of(l, member.node));
    }
}

static void survey_inputs(Lowering *l, const Scope *scope)
{
    const Ast *ports = child(scope->body, BODY_PORTS);
    l->scope = scope;
    for (uint32_t i = 0; i < ports->count; i++)
        if (child(ports, i)->op != PORT_OUT && child(child(ports, i), PORT_INSIDE))
            survey_driven(l, child(child(ports, i), PORT_INSIDE));
}

static void survey_member(Lowering *l, const Member *member)
{
    const Ast *node = member->node;
    l->scope = member->scope;
    if (node->kind == AST_PROCESS && node->op != PROCESS_INITIAL) {
        uint32_t edges = count_edges(event_control(node));
        survey_process(l, child(node, 0), edges ? IN_CLOCKED : IN_LOGIC, edges > 1);
    }
    if (node->kind == AST_DRIVE)
        survey_process(l, child(node, 0), IN_LOGIC, false);
    for (uint32_t i = FIRST_CONNECTION; node->kind == AST_INSTANCE && i < node->count; i++)
        survey_process(l, child(node, i), IN_LOGIC, false);
    if (member->inner)
        survey_inputs(l, member->inner);
}

static bool has_value(const Ast *port)
{
    return child(port, PORT_INSIDE) && type_of(port)->width;
}

static void check_port(Lowering *l, const Ast *port)
{
    const AstType *type = type_of(port);
    if (type->width > WIDEST_VALUE)
        refuse(l, port, "a value is %u bits wide; the limit is %d", type->width, WIDEST_VALUE);
    if (type->kind != TYPE_BITS && type->kind != TYPE_ARRAY)
        refuse(l, port, "the port '%s' is neither a vector nor an array", name_of(port));
}

static Port port_for(Lowering *l, const Ast *port)
{
    check_port(l, port);
    return (Port){.name = format(l->b.module->arena, "%s", name_of(port)),
                  .width = type_of(port)->width,
                  .is_inout = port->op > PORT_OUT};
}

/* An inout port of the top is an input that drives weakly, and an output that shows the net. */
static void add_inputs(Lowering *l, const Ast *ports)
{
    Module *m = l->b.module;
    for (uint32_t i = 0; i < ports->count && !has_failed(l); i++) {
        const Ast *port = child(ports, i);
        if (port->op == PORT_OUT || !has_value(port))
            continue;
        begin_process(l, port, IN_LOGIC);
        PUSH(m->arena, m->inputs, port_for(l, port));
        l->strengths = port->op == PORT_IN ? 0 : DRIVE_WEAK * 0x11;
        Ref input = source(&l->b, OP_INPUT, type_of(port)->width, m->inputs.count - 1);
        assign(l, child(port, PORT_INSIDE), as_term(l, input), CONTINUOUS);
        end_process(l);
    }
}

/* Returns the value of each, by port. */
static Ref *add_outputs(Lowering *l, const Ast *ports)
{
    Module *m = l->b.module;
    Ref *values = NEW(&l->arena, Ref, ports->count);
    for (uint32_t i = 0; i < ports->count && !has_failed(l); i++) {
        const Ast *port = child(ports, i);
        if (port->op == PORT_IN || !has_value(port))
            continue;
        begin_process(l, port, IN_LOGIC);
        PUSH(m->arena, m->outputs, port_for(l, port));
        values[i] = as_ref(l, expression(l, child(port, PORT_INSIDE)));
        effect(&l->b, OP_OUTPUT, m->outputs.count - 1, &values[i], 1);
        end_process(l);
    }
    return values;
}

static void add_instance(Lowering *l, Member *member)
{
    Module *m = l->b.module;
    const Ast *node = member->node, *ports = child(child(node, INSTANCE_BODY), BODY_PORTS);
    Instance instance = {format(m->arena, "%s%s", member->scope->prefix, name_of(node)),
                         member->lowered->module, m->results, false};
    Numbers args = {0};
    for (uint32_t i = 0, output = 0; i < ports->count; i++) {
        const Ast *port = child(ports, i), *outside = child(node, FIRST_CONNECTION + i);
        uint32_t width = type_of(port)->width;
        if (!has_value(port))
            continue;
        if (port->op == PORT_IN) {
            set_origin(l, outside && outside->file ? outside : node, NULL);
            Term value = outside ? expression(l, outside) : FALSE_TERM;
            PUSH(&l->scratch, args, as_ref(l, extend(l, value, width, false)));
            continue;
        }
        Ref result = source(&l->b, OP_RESULT, width, m->results + output++);
        if (outside)
            assign(l, outside, as_term(l, result), CONTINUOUS);
    }
    set_origin(l, node, NULL);
    member->effect = effect(&l->b, OP_INSTANCE, m->instances.count, args.at, args.count);
    m->results += instance.module->outputs.count;
    PUSH(m->arena, m->instances, instance);
}

static bool is_made_of_nets(const Ast *e)
{
    while (e->kind == AST_SELECT || e->kind == AST_FIELD)
        e = child(e, 0);
    bool is_net_so_far = e->kind == AST_CONCAT;
    for (uint32_t i = 0; is_net_so_far && i < e->count; i++)
        is_net_so_far = is_made_of_nets(child(e, i));
    return e->kind == AST_REFERENCE ? child(e, 0)->op != NOT_A_NET : is_net_so_far;
}

/* Nets on both sides of a port are one, which matters where strengths or a z may cross it. */
static void connect_inlined(Lowering *l, const Member *member, uint32_t i)
{
    const Ast *inner = member->inner->body, *port = child(child(inner, BODY_PORTS), i);
    const Ast *inside = child(port, PORT_INSIDE);
    const Ast *outside = child(member->node, FIRST_CONNECTION + i);
    if (!inside || !outside)
        return;
    const Ast *net = outside->kind == AST_ASSIGN ? child(outside, 0) : outside;
    bool may_cross =
        inner->flags & HAS_STRENGTHS || (member->lowered && member->lowered->floats[i]);
    bool is_joined =
        port->op > PORT_OUT || (may_cross && is_made_of_nets(inside) && is_made_of_nets(net) &&
                                type_of(inside)->width == type_of(net)->width);
    bool goes_in = is_joined || port->op == PORT_IN;
    l->scope = goes_in ? member->scope : member->inner;
    Term value = expression(l, goes_in ? net : inside);
    l->scope = goes_in ? member->inner : member->scope;
    if (is_joined)
        join_nets(l, value, expression(l, inside));
    else
        assign(l, goes_in ? inside : outside, value, CONTINUOUS);
}

static void lower_continuous(Lowering *l, Member *member)
{
    const Ast *node = member->node;
    const Ast *first = child(node, 0);
    switch (node->kind) {
    case AST_DRIVE:
        l->strengths = node->op;
        if (first->kind == AST_ASSIGN)
            assignment(l, first, CONTINUOUS);
        else
            expression(l, first);
        break;
    case AST_GATE:
        lower_gate(l, node);
        break;
    case AST_ALIAS:
        for (uint32_t i = 1; i < node->count; i++) {
            Term net = expression(l, first);
            join_nets(l, net, expression(l, child(node, i)));
        }
        break;
    case AST_INSTANCE:
        for (uint32_t i = FIRST_CONNECTION; member->inner && i < node->count; i++)
            connect_inlined(l, member, i - FIRST_CONNECTION);
        if (!member->inner)
            add_instance(l, member);
        break;
    default:
        run(l, node);
    }
}

static void lower_member(Lowering *l, Member *member)
{
    l->scope = member->scope;
    if (member->node->kind != AST_PROCESS) {
        begin_process(l, member->node, IN_LOGIC);
        lower_continuous(l, member);
        end_process(l);
    } else if (member->node->op != PROCESS_INITIAL) {
        lower_process(l, member->node);
    }
}

/* A probe's name ends with its range, after a space. */
static void add_probes(Lowering *l, Signal *signal)
{
    enum { MOST_ROWS = 4096 };
    Module *m = l->b.module;
    const AstType *type = type_of(signal->variable);
    while (type->kind == TYPE_ARRAY)
        type = element_of(type);
    bool is_temporary = signal->writers > 1 && !signal->drivers.count;
    if (has_flag(signal, IS_AUTOMATIC | IS_LOCAL | IS_TABLE) || signal->is_memory || is_temporary ||
        type->kind != TYPE_BITS || type->width > WIDEST_VALUE || signal->rows > MOST_ROWS)
        return;
    bool is_plain_range = index_count(type) == type->width;
    int64_t left = is_plain_range ? type->left : (int64_t)type->width - 1;
    int64_t right = is_plain_range ? type->right : 0;
    for (uint32_t low = 0; low < signal->width; low += signal->row_width) {
        const char *name = row_name(l, signal, low);
        if (left || right)
            name = format(m->arena, "%s [%" PRId64 ":%" PRId64 "]", name, left, right);
        effect(&l->b, OP_OUTPUT, m->outputs.count, REFS(read_signal(l, signal, low, type->width)));
        PUSH(m->arena, m->outputs, (Port){.name = name, .width = type->width, .is_probe = true});
    }
}

/* An input that is also driven inside is an inout to a simulator. */
static void find_driven_inputs(Body *body, const Ast *ports)
{
    Lowering *l = &body->l;
    body->result.floats = NEW(&l->front->arena, bool, ports->count);
    for (uint32_t i = 0; i < ports->count && !l->is_top; i++) {
        const Ast *port = child(ports, i), *inside = child(port, PORT_INSIDE);
        if (port->op != PORT_IN || !inside || inside->kind != AST_REFERENCE)
            continue;
        const Signal *signal = signal_of(l, child(inside, 0));
        body->result.floats[i] = is_net(signal) && signal->drivers.count > 1;
        body->result.is_open |= body->result.floats[i];
    }
}

/* Sees where a z crosses a port, outwards or into an instance. */
static void follow_z(Body *body, const Ref *outputs, uint32_t ports)
{
    Lowering *l = &body->l;
    Enables outwards = {.kind = ANY_Z}, inwards = {.kind = SWITCHED_Z};
    for (uint32_t i = 0; i < ports && !l->is_top; i++) {
        body->result.floats[i] |= outputs[i] != NONE && may_float(l, &outwards, outputs[i]);
        body->result.is_open |= body->result.floats[i];
    }
    for (uint32_t i = 0; i < body->members.count; i++) {
        const Member *member = &body->members.at[i];
        for (uint32_t j = 0; member->effect != NONE && j < at(&l->b, member->effect)->count; j++)
            if (may_float(l, &inwards, at(&l->b, member->effect)->arg[j]))
                learn(l, member->node);
    }
}

static void run_initial_code(Body *body)
{
    Lowering *l = &body->l;
    for (uint32_t i = 0; i < l->signals.count; i++)
        l->memory_rows += l->signals.at[i]->rows;
    uint32_t started = 0;
    for (uint32_t i = 0; i <= body->members.count && !has_failed(l); i++) {
        for (; started < l->signals.count; started++) {
            Signal *signal = l->signals.at[started];
            if (!child(signal->variable, 1) || has_flag(signal, IS_TABLE))
                continue;
            l->scope = signal->scope;
            begin_process(l, signal->variable, IN_INITIAL);
            run_initializer(l, signal);
        }
        const Member *member = i < body->members.count ? &body->members.at[i] : NULL;
        if (member && member->node->kind == AST_PROCESS && member->node->op == PROCESS_INITIAL) {
            l->scope = member->scope;
            run_initial(l, member->node);
        }
    }
}

static void lower_scopes(Body *body, const Scope *scope, uint32_t level)
{
    Lowering *l = &body->l;
    const Ast *ports = child(scope->body, BODY_PORTS);
    gather(body, scope, level);
    survey_inputs(l, scope);
    for (uint32_t i = 0; i < body->members.count && !has_failed(l); i++)
        survey_member(l, &body->members.at[i]);
    choose_memories(l);

    l->scope = scope;
    add_inputs(l, ports);
    for (uint32_t i = 0; i < body->members.count && !has_failed(l); i++)
        lower_member(l, &body->members.at[i]);
    l->scope = scope;
    const Ref *outputs = add_outputs(l, ports);
    if (has_failed(l) || l->must_redo)
        return;
    find_driven_inputs(body, ports);
    if (body->result.is_open)
        return;
    begin_process(l, scope->body, IN_LOGIC);
    resolve_nets(l);
    if (!has_failed(l))
        follow_z(body, outputs, ports->count);
    if (has_failed(l) || l->must_redo || body->result.is_open)
        return;
    for (uint32_t i = 0; l->front->run->with_probes && i < l->signals.count; i++)
        add_probes(l, l->signals.at[i]);
    connect_reads(l);
    run_initial_code(body);
    if (!has_failed(l))
        finish_state(l);
}

static void check_size(Tree *tree, const Ast *body, Lowered *lowered)
{
    const Module *m = lowered->module;
    EACH_NODE (ref, &m->graph) {
        const Node *node = &m->graph.nodes.at[ref];
        if (node->width > WIDEST_VALUE && !tree->has_failed)
            tree->has_failed =
                !bad_input(tree->error, node->where ? node_where(node) : where_of(tree, body),
                           "a value is %u bits wide; the limit is %d", node->width, WIDEST_VALUE);
    }
    lowered->nodes += m->graph.nodes.count;
    for (uint32_t i = 0; i < m->memories.count; i++)
        lowered->memory_words +=
            (uint64_t)m->memories.at[i].depth * words_for(m->memories.at[i].width);
    check_totals(tree, body, lowered);
}

static Lowered lower_anew(Front *front, const Ast *node, uint32_t level)
{
    Arena *arena = &front->netlist->arena;
    Module *m = NEW(arena, Module, 1);
    Index lessons = {0};
    for (;;) {
        *m = (Module){.arena = arena, .name = format(arena, "%s", name_of(node))};
        Body body = {.l = {.b = build_start(m, LOWERING_RULES),
                           .front = front,
                           .tree = front->tree,
                           .is_top = level == 1,
                           .lessons = &lessons,
                           .epoch = 1,
                           .epochs = 1,
                           .path = TRUE_TERM},
                     .result.module = m};
        lower_scopes(&body, &(Scope){node, "", 0}, level);
        build_finish(&body.l.b);
        arena_free(&body.l.arena);
        arena_free(&body.l.scratch);
        if (!front->tree->has_failed && !body.l.must_redo && !body.result.is_open) {
            PUSH(arena, front->netlist->modules, m);
            front->tree->has_failed = !sort_module(m, front->tree->error);
            check_size(front->tree, node, &body.result);
            return body.result;
        }
        arena_free(&m->graph.arena);
        if (front->tree->has_failed || !body.l.must_redo)
            return body.result;
    }
}

/* NULL after a fault. */
static const Lowered *lower_body(Front *front, const Ast *body, uint32_t level)
{
    uint32_t known = index_get(&front->by_body, body->number);
    if (known && known <= front->lowered.count)
        return front->lowered.at[known - 1];
    Lowered *lowered = NEW(&front->arena, Lowered, 1);
    *lowered = lower_anew(front, body, level);
    PUSH(&front->arena, front->lowered, lowered);
    index_put(&front->arena, &front->by_body, body->number, front->lowered.count);
    return front->tree->has_failed ? NULL : lowered;
}

bool lower_design(Tree *tree, Elaboration *run, Netlist *netlist)
{
    Front front = {.tree = tree, .netlist = netlist, .run = run};
    const Lowered *top = lower_body(&front, child(tree->design, DESIGN_TOP), 1);
    netlist->top = top ? top->module : NULL;
    arena_free(&front.arena);
    return top;
}
