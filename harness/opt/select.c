/* Instruction selection: pairs of operations that targets do as one. It comes last, because no
 * other pass looks through its results. */
#include "opt/passes.h"
#include "opt/wide.h"

static Op opposite_of(Op op)
{
    switch (op) {
    case OP_EQ:
        return OP_NE;
    case OP_LTU:
        return OP_GEU;
    case OP_LTS:
        return OP_GES;
    case OP_TEST:
        return OP_TESTN;
    default:
        return OP_NOT;
    }
}

static Ref as_rotation(Builder *b, const Node *left, const Node *right)
{
    Word up, down;
    if (left->op != OP_SHL || right->op != OP_SHR || left->arg[0] != right->arg[0] ||
        !is_number(b, left->arg[1], &up) || !is_number(b, right->arg[1], &down) ||
        up + down != WORD_BITS)
        return NONE;
    return build(
        b, (Node){.op = OP_ROTL, .width = WORD_BITS, .imm = up, .count = 1, .arg = left->arg});
}

static bool has_one_user(const Builder *b, const Users *users, Ref old, uint32_t operand)
{
    return user_count(*users, b->module->graph.nodes.at[old].arg[operand]) == 1;
}

static Ref inverse(Builder *b, Ref bit)
{
    return match(b, bit, OP_NOT) ? at(b, bit)->arg[0] : unary(b, OP_NOT, bit);
}

/* A gather is dear enough to skip when no lane selects its result. */
static Ref with_guarded_reads(Builder *b, const Users *users, Ref old, const Node *choice)
{
    Ref select = choice->arg[MUX_SELECT];
    Ref arms[] = {[MUX_THEN] = choice->arg[MUX_THEN], [MUX_ELSE] = choice->arg[MUX_ELSE]};
    for (uint32_t arm = MUX_THEN; arm <= MUX_ELSE; arm++) {
        Node read = *at(b, arms[arm]);
        if (read.op != OP_READ || !has_one_user(b, users, old, arm))
            continue;
        const Ref args[] = {read.arg[READ_ADDRESS], arm == MUX_THEN ? select : inverse(b, select)};
        read.arg = args, read.count = COUNT_OF(args);
        arms[arm] = build(b, read);
    }
    return mux(b, select, arms[MUX_THEN], arms[MUX_ELSE]);
}

/* To `or` such a value is one masked instruction. */
static bool is_optional_constant(const Builder *b, Ref ref)
{
    const Node *choice = match(b, ref, OP_MUX);
    return choice && match(b, choice->arg[MUX_THEN], OP_CONST) && is_zero(b, choice->arg[MUX_ELSE]);
}

static Ref select_node(Builder *b, Ref old, Node node, void *context)
{
    const Users *users = context;
    const Node *first = at(b, node.count ? node.arg[0] : NONE);
    Ref better = NONE;
    if (node.op == OP_NOT && opposite_of(first->op) != OP_NOT && has_one_user(b, users, old, 0))
        better = binary(b, opposite_of(first->op), first->arg[0], first->arg[1]);
    /* AVX2 compares only signed values. */
    if (node.op == OP_LTU && MAX(first->span.high, at(b, node.arg[1])->span.high) < WORD_BITS)
        node.op = OP_LTS;
    if (node.op == OP_MUX)
        better = with_guarded_reads(b, users, old, &node);
    for (uint32_t i = 0; i < 2 && better == NONE; i++) {
        if (node.op == OP_OR && is_optional_constant(b, node.arg[i]) &&
            has_one_user(b, users, old, i))
            better = mux(b, at(b, node.arg[i])->arg[MUX_SELECT],
                         binary(b, OP_OR, node.arg[1 - i], at(b, node.arg[i])->arg[MUX_THEN]),
                         node.arg[1 - i]);
        else if (node.op == OP_OR)
            better = as_rotation(b, at(b, node.arg[i]), at(b, node.arg[1 - i]));
        else if (node.op == OP_AND && match(b, node.arg[i], OP_NOT))
            better = binary(b, OP_ANDN, inverse(b, node.arg[i]), node.arg[1 - i]);
    }
    return better != NONE ? better : build(b, node);
}

static Ref select_unless_gate(Builder *b, Ref old, Node node, void *context)
{
    return node.op == OP_AND && node.width == 1 ? build(b, node)
                                                : select_node(b, old, node, context);
}

static void select_by(Module *module, Visit *visit)
{
    Arena arena = {0};
    Users users = find_users(&arena, &module->graph);
    rewrite(module, NULL, visit, &users);
    arena_free(&arena);
}

void select_operations(Module *module)
{
    select_by(module, select_node);
}

void select_word_operations(Module *module)
{
    select_by(module, select_unless_gate);
}
