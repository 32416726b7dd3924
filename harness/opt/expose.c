/* Once a task can run only once in a cycle, it needs no operation of its own: whether it ran, and
 * its values, become hidden outputs. Those are a bit for each task, and then the values. */
#include "opt/passes.h"

#include <string.h>

static void add_hidden(Builder *b, const char *name, Ref value)
{
    Module *m = b->module;
    effect(b, OP_OUTPUT, m->outputs.count, &value, 1);
    PUSH(m->arena, m->outputs,
         (Port){.name = name, .width = width_of(b, value), .is_hidden = true});
}

void expose_tasks(Module *module)
{
    if (!module->tasks.count)
        return;
    Builder b = build_start(module, NULL);
    Ref *map = NEW(&b.scratch, Ref, module->graph.nodes.count);
    Numbers enables = {0}, values = {0};
    SystemTasks all = module->tasks;
    module->tasks = (SystemTasks){0};
    EACH_NODE (ref, &module->graph) {
        Node node = renamed(&b, &module->graph.nodes.at[ref], map);
        if (node.op != OP_TASK) {
            map[ref] = build(&b, node);
            continue;
        }
        SystemTask task = all.at[node.imm];
        task.scope = format(module->arena, "%s.%s", module->name, task.scope);
        task.scope = substring(module->arena, task.scope, strlen(task.scope) - 1);
        PUSH(module->arena, module->tasks, task);
        PUSH(&b.scratch, enables, node.arg[TASK_ENABLE]);
        PUSH(&b.scratch, values, node.arg[TASK_VALUES]);
    }
    b.owner = TOP_OWNER;
    for (uint32_t i = 0; i < enables.count; i += WORD_BITS)
        add_hidden(&b, TASKS_PORT, concat(&b, enables.at + i, MIN(WORD_BITS, enables.count - i)));
    for (uint32_t i = 0, word = words_for(enables.count); i < values.count; i++) {
        module->tasks.at[i].first_word = word;
        if (module->tasks.at[i].values.count) {
            add_hidden(&b, "$values", values.at[i]);
            word += words_for(width_of(&b, values.at[i]));
        }
    }
    build_finish(&b);
}
