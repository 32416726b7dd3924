/* Inlining. An instance's outputs may be used before its inputs are known, so they start as wires
 * and the whole is sorted afterwards. */
#include "opt/passes.h"

/* What the instances around one have made of it. */
typedef struct {
    const char *prefix; /* of names */
    uint32_t owner;
    Side side;
} Scope;

static const char *scoped(const Builder *b, Scope scope, const char *name)
{
    return *scope.prefix ? format(b->module->arena, "%s%s", scope.prefix, name) : name;
}

static void copy_module(Builder *b, const Module *from, Scope scope, const Ref *inputs,
                        const Ref *outputs);

static void copy_instance(Builder *b, const Instance *instance, Scope scope, const Ref *inputs,
                          const Ref *results)
{
    const Module *from = instance->module;
    Scope inner = {format(b->module->arena, "%s%s.", scope.prefix, instance->name), scope.owner,
                   from->side ? from->side : scope.side};
    bool is_kept = inner.side != scope.side ||
                   (from->is_repeated && (scope.owner == TOP_OWNER || !instance->is_minor));
    if (is_kept)
        inner.owner = add_owner(b->module, (Owner){from->name, inner.prefix, inner.side});
    copy_module(b, from, inner, inputs, results);
    if ((b->owner = inner.owner) != scope.owner)
        effect(b, OP_KEEP, 0, results, from->outputs.count);
}

/* Without `inputs` and `outputs`, the ports stay ports. */
static void copy_module(Builder *b, const Module *from, Scope scope, const Ref *inputs,
                        const Ref *outputs)
{
    Module *into = b->module;
    uint32_t first_register = into->registers.count, first_memory = into->memories.count;
    for (uint32_t i = 0; i < from->registers.count; i++) {
        Register reg = from->registers.at[i];
        reg.name = scoped(b, scope, reg.name);
        add_register(into, reg);
    }
    for (uint32_t i = 0; i < from->memories.count; i++) {
        Memory memory = from->memories.at[i];
        memory.name = scoped(b, scope, memory.name);
        PUSH(into->arena, into->memories, memory);
    }
    uint32_t first_task = into->tasks.count;
    for (uint32_t i = 0; i < from->tasks.count; i++) {
        SystemTask task = from->tasks.at[i];
        task.scope = scoped(b, scope, task.scope);
        PUSH(into->arena, into->tasks, task);
    }
    Ref *results = NEW(&b->scratch, Ref, from->results);
    for (uint32_t i = 0; i < from->instances.count; i++) {
        const Instance *instance = &from->instances.at[i];
        for (uint32_t j = 0; j < instance->module->outputs.count; j++)
            results[instance->first_result + j] = wire(b, instance->module->outputs.at[j].width);
    }

    Ref *map = NEW(&b->scratch, Ref, from->graph.nodes.count);
    EACH_NODE (ref, &from->graph) {
        Node node = renamed(b, &from->graph.nodes.at[ref], map);
        b->owner = scope.owner;
        if (node.op == OP_REG || node.op == OP_NEXT || node.op == OP_ASYNC)
            node.imm += first_register;
        if (node.op == OP_READ || node.op == OP_WRITE)
            node.imm += first_memory;

        if (node.op == OP_TASK)
            node.imm += first_task;
        if (node.op == OP_INPUT && inputs) {
            map[ref] = inputs[node.imm];
        } else if (node.op == OP_OUTPUT && outputs && from->outputs.at[node.imm].is_probe) {
            Port probe = from->outputs.at[node.imm];
            probe.name = scoped(b, scope, probe.name);
            effect(b, OP_OUTPUT, into->outputs.count, node.arg, 1);
            PUSH(into->arena, into->outputs, probe);
        } else if (node.op == OP_OUTPUT && outputs) {
            drive(b, outputs[node.imm], node.arg[0]);
        } else if (node.op == OP_RESULT) {
            map[ref] = results[node.imm];
        } else if (node.op == OP_INSTANCE) {
            const Instance *instance = &from->instances.at[node.imm];
            copy_instance(b, instance, scope, node.arg, results + instance->first_result);
        } else {
            map[ref] = build(b, node);
        }
    }
}

bool inline_instances(Module *module, Error *error)
{
    const Module old = *module;
    *module = (Module){.arena = old.arena,
                       .name = old.name,
                       .graph = old.graph,
                       .inputs = old.inputs,
                       .outputs = old.outputs,
                       .owners = old.owners};
    Builder b = build_start(module, NULL);
    copy_module(&b, &old, (Scope){"", TOP_OWNER, SIDE_ANY}, NULL, NULL);
    build_finish(&b);
    return sort_module(module, error);
}
