/* Joins narrow memories that are always read together. Generators write a memory with byte enables
 * as one array for each byte; as one array, a read is one gather, and writes.c then makes the
 * store one scatter. */
#include "opt/passes.h"

typedef struct {
    uint32_t into;   /* the memory that takes it */
    uint32_t offset; /* of its bits there */
    bool is_written;
    Buffer reads; /* its depth and addresses, as a key */
} Member;

static Ref placed(Builder *b, Ref x, const Member *member)
{
    uint32_t width = b->module->memories.at[member->into].width;
    return binary(b, OP_SHL, resize(b, x, width, false), number(b, WORD_BITS, member->offset));
}

static Ref move_port(Builder *b, Ref old, Node node, void *context)
{
    (void)old;
    if (node.op != OP_READ && node.op != OP_WRITE)
        return build(b, node);
    const Member *member = (const Member *)context + node.imm;
    uint32_t width = node.width;
    node.imm = member->into;
    if (node.op == OP_READ) {
        node.width = b->module->memories.at[member->into].width;
        return slice(b, build(b, node), member->offset, width);
    }
    Ref *args = arena_copy(&b->scratch, node.arg, node.count, sizeof(Ref));
    args[WRITE_DATA] = placed(b, args[WRITE_DATA], member);
    args[WRITE_MASK] = placed(b, args[WRITE_MASK], member);
    return effect(b, OP_WRITE, node.imm, args, node.count);
}

/* Both fit in one word together. */
static void append_memory(Module *m, Memory *into, const Memory *added)
{
    Word *init = into->init || added->init ? NEW(m->arena, Word, into->depth) : NULL;
    for (uint32_t row = 0; init && row < into->depth; row++)
        init[row] = (into->init ? into->init[row] : 0) |
                    (added->init ? added->init[row] << into->width : 0);
    into->width += added->width, into->init = init;
}

void join_memories(Module *module)
{
    Arena arena = {0};
    Member *members = NEW(&arena, Member, module->memories.count);
    EACH_NODE (ref, &module->graph) {
        const Node *node = &module->graph.nodes.at[ref];
        if (node->op == OP_WRITE)
            members[node->imm].is_written = true;
        if (node->op == OP_READ) {
            members[node->imm].reads.arena = &arena;
            append(&members[node->imm].reads, "%u ", node->arg[0]);
        }
    }
    Map open = {0};
    bool changed = false;
    for (uint32_t i = 0, first; i < module->memories.count; i++) {
        Memory *memory = &module->memories.at[i];
        Member *member = &members[i];
        member->into = i;
        if (!member->reads.size || memory->handle)
            continue;
        append(&member->reads, "of %u, %d", memory->depth, member->is_written);
        if (map_get(&open, member->reads.bytes, &first) &&
            module->memories.at[first].width + memory->width <= WORD_BITS) {
            member->into = first, member->offset = module->memories.at[first].width;
            append_memory(module, &module->memories.at[first], memory);
            changed = true;
        } else {
            map_put(&arena, &open, member->reads.bytes, i);
        }
    }
    if (changed)
        rewrite(module, (Rule *const[]){fold_rule, slices_rule, NULL}, move_port, members);
    arena_free(&arena);
}
