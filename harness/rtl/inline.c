/* Inlining. An instance's outputs may be used before its inputs are known, so they start as wires
 * and the whole is sorted afterwards. */
#include "rtl/passes.h"

typedef struct {
    Builder b;
    KeepInstance *keep;
    void *context;
} Inliner;

static const char *scoped(const Inliner *in, const char *scope, const char *name)
{
    return *scope ? format(in->b.module->arena, "%s%s", scope, name) : name;
}

static void copy_module(Inliner *in, const Module *from, const char *scope, const Ref *inputs,
                        const Ref *outputs);

static void copy_instance(Inliner *in, Instance instance, const char *scope, const Node *node,
                          const Ref *results)
{
    Builder *b = &in->b;
    instance.name = scoped(in, scope, instance.name);
    if (!in->keep || !in->keep(&instance, in->context)) {
        copy_module(in, instance.module, format(&b->scratch, "%s.", instance.name), node->arg,
                    results);
        return;
    }
    Module *into = b->module;
    instance.first_result = into->results;
    for (uint32_t i = 0; i < instance.module->outputs.count; i++)
        drive(b, results[i], source(b, OP_RESULT, width_of(b, results[i]), into->results++));
    effect(b, OP_INSTANCE, into->instances.count, node->arg, node->count);
    PUSH(into->arena, into->instances, instance);
}

/* Without `inputs` and `outputs`, the ports stay ports. */
static void copy_module(Inliner *in, const Module *from, const char *scope, const Ref *inputs,
                        const Ref *outputs)
{
    Builder *b = &in->b;
    Module *into = b->module;
    uint32_t first_register = into->registers.count, first_memory = into->memories.count;
    for (uint32_t i = 0; i < from->registers.count; i++) {
        Register reg = from->registers.at[i];
        reg.name = scoped(in, scope, reg.name);
        add_register(into, reg);
    }
    for (uint32_t i = 0; i < from->memories.count; i++) {
        Memory memory = from->memories.at[i];
        memory.name = scoped(in, scope, memory.name);
        PUSH(into->arena, into->memories, memory);
    }
    uint32_t first_task = into->tasks.count;
    for (uint32_t i = 0; i < from->tasks.count; i++) {
        SystemTask task = from->tasks.at[i];
        task.scope = scoped(in, scope, task.scope);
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
            probe.name = scoped(in, scope, probe.name);
            effect(b, OP_OUTPUT, into->outputs.count, node.arg, 1);
            PUSH(into->arena, into->outputs, probe);
        } else if (node.op == OP_OUTPUT && outputs) {
            drive(b, outputs[node.imm], node.arg[0]);
        } else if (node.op == OP_RESULT) {
            map[ref] = results[node.imm];
        } else if (node.op == OP_INSTANCE) {
            Instance instance = from->instances.at[node.imm];
            copy_instance(in, instance, scope, &node, results + instance.first_result);
        } else {
            map[ref] = build(b, node);
        }
    }
}

bool inline_instances(Module *module, KeepInstance *keep, void *context, Error *error)
{
    const Module old = *module;
    *module = (Module){.arena = old.arena,
                       .name = old.name,
                       .graph = old.graph,
                       .inputs = old.inputs,
                       .outputs = old.outputs};
    Inliner in = {build_start(module, NULL), keep, context};
    copy_module(&in, &old, "", NULL, NULL);
    build_finish(&in.b);
    return sort_module(module, error);
}
