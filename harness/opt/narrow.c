/* Width narrowing. Two analyses run to a fixed point through the registers: forwards, which bits
 * can ever be 1; backwards, which bits anything uses. Each operation and register is then rebuilt
 * on the bits in both sets and padded with zeros, which the slice rules take away again. */
#include "opt/passes.h"

/* A register that grows this often is taken to fill its width, as a counter would in the end. */
enum { MOST_GROWTHS = 3 };

typedef struct {
    Arena arena;
    const Module *module;
    Node *nodes; /* a copy, whose spans are the forward analysis */
    Span *used;
    Ref *reg_node, *next_node;
    uint8_t *growths;    /* by node */
    uint32_t *new_index; /* by register */
    Numbers pending;
    bool *queued;
} Narrower;

static void enqueue(Narrower *n, Ref ref)
{
    if (ref != NONE && !n->queued[ref]) {
        n->queued[ref] = true;
        PUSH(&n->arena, n->pending, ref);
    }
}

static void grow_register(Narrower *n, Ref ref, uint32_t high, Users users)
{
    Node *reg = &n->nodes[ref];
    if (ref == NONE || high <= reg->span.high)
        return;
    reg->span.high = ++n->growths[ref] > MOST_GROWTHS ? reg->width : high;
    for (uint32_t i = users.first[ref]; i < users.first[ref + 1]; i++)
        enqueue(n, users.at[i]);
}

static void find_possible(Narrower *n)
{
    const Module *m = n->module;
    Users users = find_users(&n->arena, &m->graph);
    EACH_NODE (ref, &m->graph) {
        Node *node = &n->nodes[ref];
        const Register *reg = node->op == OP_REG ? &m->registers.at[node->imm] : NULL;
        node->span = reg && !reg->handle ? (Span){0, bits_length(reg->init, reg->width)}
                                         : find_span(m, n->nodes, node);
        if (node->op == OP_NEXT)
            enqueue(n, ref);
    }
    for (uint32_t i = 0; i < n->pending.count; i++) {
        Ref ref = n->pending.at[i];
        Node *node = &n->nodes[ref];
        n->queued[ref] = false;
        if (node->op == OP_NEXT)
            grow_register(n, n->reg_node[node->imm], n->nodes[node->arg[0]].span.high, users);
        Span span = find_span(m, n->nodes, node);
        if (span.low == node->span.low && span.high == node->span.high)
            continue;
        node->span = span;
        for (uint32_t j = users.first[ref]; j < users.first[ref + 1]; j++)
            enqueue(n, users.at[j]);
    }
    n->pending.count = 0;
}

/* The bits that a node is rebuilt on. Dropping low bits of a word would only add shifts. */
static Span kept(const Narrower *n, Ref ref)
{
    const Node *node = &n->nodes[ref];
    Span span = {n->used[ref].low, MIN(n->used[ref].high, node->span.high)};
    if (span.low >= span.high)
        return (Span){0, 0};
    if (op_is(node->op, IS_UPWARD))
        span.low = 0;
    if (span.high - span.low > 1)
        span.low -= span.low % WORD_BITS;
    return span;
}

static void use(Narrower *n, Ref ref, uint32_t low, uint32_t high)
{
    Span *used = &n->used[ref];
    high = MIN(high, n->nodes[ref].width);
    if (low >= high || (used->high && used->low <= low && high <= used->high))
        return;
    if (used->high && n->nodes[ref].op == OP_REG && ++n->growths[ref] > 4 * MOST_GROWTHS)
        low = 0, high = n->nodes[ref].width;
    *used = used->high ? (Span){MIN(used->low, low), MAX(used->high, high)} : (Span){low, high};
    enqueue(n, ref);
}

static void use_operands(Narrower *n, Ref ref)
{
    const Node *node = &n->nodes[ref];
    Span span = kept(n, ref);
    uint32_t whole = 0; /* the first of the operands that are used whole */
    if (node->width && !span.high)
        return;
    if (node->op == OP_REG) {
        const Node *next = &n->nodes[n->next_node[node->imm]];
        use(n, next->arg[NEXT_VALUE], span.low, span.high);
    } else if (node->op == OP_NEXT) {
        whole = n->module->registers.at[node->imm].handle ? 0 : node->count;
    } else if (node->op == OP_SLICE) {
        use(n, node->arg[whole++], node->imm + n->used[ref].low, node->imm + span.high);
    } else if (node->op == OP_SEXT) {
        use(n, node->arg[whole++], MIN(span.low, n->nodes[node->arg[0]].width - 1), span.high);
    } else if (node->op == OP_CONCAT) {
        for (uint32_t start = 0; whole < node->count; start += n->nodes[node->arg[whole++]].width)
            use(n, node->arg[whole], n->used[ref].low - MIN(n->used[ref].low, start),
                span.high - MIN(span.high, start));
    } else if (op_is(node->op, IS_BITWISE | IS_UPWARD)) {
        for (; whole < node->count - (node->op == OP_SHL); whole++)
            use(n, node->arg[whole], whole < first_data(node) ? 0 : span.low, span.high);
    }
    for (; whole < node->count; whole++)
        use(n, node->arg[whole], 0, UINT32_MAX);
}

static void find_used(Narrower *n)
{
    const Graph *graph = &n->module->graph;
    EACH_NODE (ref, graph)
        n->queued[ref] = true, n->growths[ref] = 0;
    EACH_NODE_BACKWARDS (ref, graph) {
        n->queued[ref] = false;
        use_operands(n, ref);
    }
    for (uint32_t i = 0; i < n->pending.count; i++) {
        n->queued[n->pending.at[i]] = false;
        use_operands(n, n->pending.at[i]);
    }
}

static void narrow_registers(Narrower *n, Module *m)
{
    for (uint32_t i = 0, count = m->registers.count; i < count; i++) {
        Register reg = m->registers.at[i];
        Span span = kept(n, n->reg_node[i]);
        n->new_index[i] = i;
        if (reg.handle || !span.high || span.high - span.low == reg.width)
            continue;
        Word *init = NEW(m->arena, Word, words_for(span.high - span.low));
        bits_move(init, 0, reg.init, span.low, span.high - span.low);
        n->new_index[i] = add_register(m, (Register){reg.name, span.high - span.low, init, 0});
    }
}

static Ref padded(Builder *b, Ref x, uint32_t low, uint32_t width)
{
    return resize(b, low ? concat(b, REFS(number(b, low, 0), x)) : x, width, false);
}

/* These need all of their operands, but not the zeros on top of both. */
static Ref narrow_operands(Builder *b, Node node)
{
    Ref x = node.arg[0], y = node.arg[1];
    uint32_t width = MAX(1, MAX(at(b, x)->span.high, at(b, y)->span.high));
    return resize(b, binary(b, node.op, slice(b, x, 0, width), slice(b, y, 0, width)), node.width,
                  false);
}

static Ref narrow_node(Builder *b, Ref old, Node node, void *context)
{
    const Narrower *n = context;
    bool is_state = node.op == OP_REG || node.op == OP_NEXT;
    if (is_state && b->module->registers.at[node.imm].handle)
        return build(b, node);
    Span span = kept(n, is_state ? n->reg_node[node.imm] : old);
    uint32_t width = span.high - span.low;
    if (is_state)
        node.imm = n->new_index[node.imm];
    if (!width && (node.width || is_state))
        return node.width ? number(b, node.width, 0) : NONE;
    if (node.op == OP_REG)
        return padded(b, source(b, OP_REG, width, node.imm), span.low, node.width);
    if (node.op == OP_EQ || node.op == OP_LTU || node.op == OP_DIVU || node.op == OP_MODU)
        return narrow_operands(b, node);
    if (node.op == OP_SHR) {
        Ref value = slice(b, node.arg[0], 0, MAX(1, at(b, node.arg[0])->span.high));
        return resize(b, binary(b, OP_SHR, value, node.arg[1]), node.width, false);
    }
    if (node.op != OP_NEXT && !op_is(node.op, IS_BITWISE | IS_UPWARD))
        return build(b, node);

    Ref args[3];
    uint32_t data = node.op == OP_NEXT || node.op == OP_SHL ? 1 : node.count, full = node.width;
    for (uint32_t i = 0; i < node.count; i++)
        args[i] = i >= first_data(&node) && i < data ? slice(b, node.arg[i], span.low, width)
                                                     : node.arg[i];
    node.arg = args;
    if (node.op == OP_NEXT)
        return build(b, node);
    node.width = width;
    return padded(b, build(b, node), span.low, full);
}

void narrow_widths(Module *module)
{
    uint32_t count = module->graph.nodes.count;
    Narrower n = {.module = module};
    n.nodes = arena_copy(&n.arena, module->graph.nodes.at, count, sizeof(Node));
    n.used = NEW(&n.arena, Span, count);
    n.growths = NEW(&n.arena, uint8_t, count);
    n.queued = NEW(&n.arena, bool, count);
    n.reg_node = register_nodes(&n.arena, module, OP_REG);
    n.next_node = register_nodes(&n.arena, module, OP_NEXT);
    n.new_index = NEW(&n.arena, uint32_t, module->registers.count);
    find_possible(&n);
    find_used(&n);
    narrow_registers(&n, module);
    rewrite(module, (Rule *const[]){fold_rule, slices_rule, NULL}, narrow_node, &n);
    arena_free(&n.arena);
}
