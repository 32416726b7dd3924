/* One function describes each table for both directions. A module, an origin or a text that many
 * point to is stored where it is first met, and by its number after that. */
#include "ir/archive.h"

#include "base/index.h"

typedef struct {
    Archive archive;
    Arena scratch;
    Index numbers;
    LIST(const void *) met;
} Store;

void archive_ports(Archive *archive, Ports *ports)
{
    ARCHIVE_COUNT(archive, *ports);
    for (uint32_t i = 0; i < ports->count; i++) {
        archive_text(archive, &ports->at[i].name);
        ARCHIVE(archive, ports->at[i].width);
        ARCHIVE(archive, ports->at[i].resets_when_low);
        ARCHIVE(archive, ports->at[i].is_inout);
        ARCHIVE(archive, ports->at[i].is_probe);
    }
}

void archive_tasks(Archive *archive, SystemTasks *tasks)
{
    ARCHIVE_COUNT(archive, *tasks);
    for (uint32_t i = 0; i < tasks->count; i++) {
        SystemTask *task = &tasks->at[i];
        archive_text(archive, &task->format);
        archive_text(archive, &task->scope);
        ARCHIVE_LIST(archive, task->values);
        ARCHIVE(archive, task->first_word);
    }
}

/* Returns the pointer if it has been met. If not, `*is_new` is set and meet() must follow. */
static const void *archive_pointer(Store *s, const void *pointer, bool *is_new)
{
    enum { IS_NULL = 1, FIRST };
    uint32_t number = pointer ? index_get(&s->numbers, (uintptr_t)pointer) : IS_NULL;
    ARCHIVE(&s->archive, number);
    *is_new = !number;
    return number >= FIRST ? s->met.at[number - FIRST] : pointer;
}

static void meet(Store *s, const void *pointer)
{
    PUSH(&s->scratch, s->met, pointer);
    if (!s->archive.reading)
        index_put(&s->scratch, &s->numbers, (uintptr_t)pointer, s->met.count + 1);
}

static void archive_name(Store *s, const char **text)
{
    bool is_new;
    *text = archive_pointer(s, *text, &is_new);
    if (is_new) {
        archive_text(&s->archive, text);
        meet(s, *text);
    }
}

static void archive_origin(Store *s, const Origin **origin)
{
    bool is_new;
    *origin = archive_pointer(s, *origin, &is_new);
    if (!is_new)
        return;
    Origin copy = *origin ? **origin : (Origin){0};
    archive_name(s, &copy.where.file);
    ARCHIVE(&s->archive, copy.where.line);
    archive_name(s, &copy.signal);
    if (s->archive.reading)
        *origin = arena_copy(s->archive.data.arena, &copy, 1, sizeof copy);
    meet(s, *origin);
}

static void archive_words(Archive *archive, Arena *arena, const uint32_t **words, size_t count)
{
    if (archive->reading)
        *words = count ? NEW(arena, uint32_t, count) : NULL;
    archive_bytes(archive, (uint32_t *)*words, count * sizeof(uint32_t));
}

static void archive_graph(Store *s, Graph *graph)
{
    Archive *archive = &s->archive;
    ARCHIVE(archive, graph->nodes.count);
    if (archive->reading)
        graph->nodes.at = NEW(&graph->arena, Node, graph->nodes.count);
    for (Node *node = graph->nodes.at; node < graph->nodes.at + graph->nodes.count; node++) {
        archive_bytes(archive, node, offsetof(Node, arg));
        ARCHIVE(archive, node->span);
        archive_words(archive, &graph->arena, &node->arg,
                      node->op == OP_CONST ? words_for(node->width) : node->count);
        archive_origin(s, &node->where);
    }
}

static void archive_state(Archive *archive, Module *m)
{
    ARCHIVE_COUNT(archive, m->registers);
    for (uint32_t i = 0; i < m->registers.count; i++) {
        Register *reg = &m->registers.at[i];
        archive_text(archive, &reg->name);
        ARCHIVE(archive, reg->width);
        archive_words(archive, m->arena, &reg->init, words_for(reg->width));
    }
    ARCHIVE_COUNT(archive, m->memories);
    for (uint32_t i = 0; i < m->memories.count; i++) {
        Memory *memory = &m->memories.at[i];
        archive_text(archive, &memory->name);
        ARCHIVE(archive, memory->width);
        ARCHIVE(archive, memory->depth);
        ARCHIVE(archive, memory->first_address);
        size_t words = memory->init ? (size_t)memory->depth * words_for(memory->width) : 0;
        ARCHIVE(archive, words);
        archive_words(archive, m->arena, &memory->init, words);
    }
}

static void archive_module(Store *s, Module *m)
{
    Archive *archive = &s->archive;
    archive_text(archive, &m->name);
    archive_ports(archive, &m->inputs);
    archive_ports(archive, &m->outputs);
    archive_state(archive, m);
    archive_tasks(archive, &m->tasks);
    ARCHIVE(archive, m->results);
    ARCHIVE_COUNT(archive, m->instances);
    for (uint32_t i = 0; i < m->instances.count; i++) {
        Instance *instance = &m->instances.at[i];
        archive_text(archive, &instance->name);
        ARCHIVE(archive, instance->first_result);
        instance->module = (Module *)archive_pointer(s, instance->module, &(bool){false});
    }
    archive_graph(s, &m->graph);
    meet(s, m);
}

/* Each module comes after those that it instantiates. */
static void archive_netlist(Store *s, Netlist *netlist)
{
    uint32_t count = netlist->modules.count;
    ARCHIVE(&s->archive, count);
    for (uint32_t i = 0; i < count; i++) {
        netlist->top = s->archive.reading ? add_module(netlist, NULL) : netlist->modules.at[i];
        archive_module(s, netlist->top);
    }
}

bool save_netlist(Netlist *netlist, const char *path, Error *error)
{
    Store s = {.archive.data.arena = &s.scratch};
    archive_netlist(&s, netlist);
    bool ok = archive_save(&s.archive, path, error);
    arena_free(&s.scratch);
    return ok;
}

bool load_netlist(Netlist *netlist, const char *path, Error *error)
{
    *netlist = (Netlist){0};
    Store s = {0};
    bool ok = archive_load(&netlist->arena, &s.archive, path, error);
    if (ok)
        archive_netlist(&s, netlist);
    arena_free(&s.scratch);
    return ok;
}
