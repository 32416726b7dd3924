/* Which files a design reads is known only once Yosys has run, so an entry records them with their
 * hash. If they have changed, their present hash leads on to another entry. The record also names
 * the places where a new file would be found first. */
#include "rtl/design.h"

#include "base/file.h"
#include "rtl/import.h"
#include "rtl/owners.h"
#include "rtl/pipeline.h"
#include "rtl/yosys.h"

#include <string.h>
#include <sys/stat.h>
#include <time.h>

#define FACTS_FILE "design" FACTS_SUFFIX

typedef struct {
    Arena *arena;
    Design *design;
    Yosyses yosyses;
    Strings watched;
    Key watched_key;
    Bindings warnings;
} Opener;

static void archive_ports(Archive *archive, Ports *ports)
{
    ARCHIVE_COUNT(archive, *ports);
    for (uint32_t i = 0; i < ports->count; i++) {
        archive_text(archive, &ports->at[i].name);
        ARCHIVE(archive, ports->at[i].width);
        ARCHIVE(archive, ports->at[i].resets_when_low);
        ARCHIVE(archive, ports->at[i].is_inout);
    }
}

static void archive_contents(Archive *archive, Design *design)
{
    ARCHIVE(archive, design->hidden_words);
    ARCHIVE(archive, design->operations);
    ARCHIVE(archive, design->repeated);
    ARCHIVE_COUNT(archive, design->tasks);
    for (uint32_t i = 0; i < design->tasks.count; i++) {
        SystemTask *task = &design->tasks.at[i];
        archive_text(archive, &task->format);
        archive_text(archive, &task->scope);
        ARCHIVE_LIST(archive, task->values);
        ARCHIVE(archive, task->first_word);
    }
    ARCHIVE_COUNT(archive, design->memories);
    for (uint32_t i = 0; i < design->memories.count; i++) {
        Memory *memory = &design->memories.at[i];
        archive_text(archive, &memory->name);
        ARCHIVE(archive, memory->width);
        ARCHIVE(archive, memory->depth);
        ARCHIVE(archive, memory->first_address);
    }
}

static void archive_facts(Archive *archive, Opener *o)
{
    Design *design = o->design;
    archive_text(archive, &design->top);
    ARCHIVE_COUNT(archive, design->clocking.clocks);
    for (uint32_t i = 0; i < design->clocking.clocks.count; i++) {
        archive_text(archive, &design->clocking.clocks.at[i].name);
        ARCHIVE(archive, design->clocking.clocks.at[i].period);
    }
    ARCHIVE(archive, design->clocking.fall_is_idle);
    archive_ports(archive, &design->inputs);
    archive_ports(archive, &design->outputs);
    archive_contents(archive, design);
    ARCHIVE(archive, design->content);
    ARCHIVE(archive, design->has_expansion);
    ARCHIVE(archive, design->has_ignored_tasks);
    archive_text(archive, &design->yosys_version);
    ARCHIVE(archive, design->system_verilog);
    archive_text(archive, &design->files_folder);
    archive_strings(archive, &o->watched);
    ARCHIVE(archive, o->watched_key);
    ARCHIVE_COUNT(archive, o->warnings);
    for (uint32_t i = 0; i < o->warnings.count; i++) {
        archive_text(archive, &o->warnings.at[i].value);
        archive_text(archive, &o->warnings.at[i].where.file);
        ARCHIVE(archive, o->warnings.at[i].where.line);
    }
}

static Key key_of_files(Strings paths)
{
    Key key = {0};
    for (uint32_t i = 0; i < paths.count; i++)
        key_file(&key, paths.at[i]);
    return key;
}

/* Each relative name by which the design may have asked for a file, with the file as its value. */
static Bindings relative_names(Opener *o, Strings files, Strings folders)
{
    Bindings names = {0};
    for (uint32_t i = 0; i < files.count; i++) {
        if (find_string(o->design->sources.files, files.at[i]) < o->design->sources.files.count)
            continue;
        add_once(o->arena, &o->watched, files.at[i]);
        if (files.at[i][0] != '/')
            PUSH(o->arena, names, (Binding){files.at[i], files.at[i], NOWHERE});
        for (uint32_t j = 0; j < folders.count; j++) {
            const char *rest = after(files.at[i], folders.at[j]);
            if (rest && *rest == '/')
                PUSH(o->arena, names, (Binding){rest + 1, files.at[i], NOWHERE});
        }
    }
    return names;
}

static bool keep_files(Opener *o, const char *entry, Strings files, Error *error)
{
    Arena *arena = o->arena;
    Strings folders = {0};
    for (uint32_t i = 0; i < files.count; i++)
        add_once(arena, &folders, path_folder(arena, files.at[i]));
    for (uint32_t i = 0; i < o->design->sources.include_folders.count; i++)
        add_once(arena, &folders, o->design->sources.include_folders.at[i]);
    Bindings names = relative_names(o, files, folders);

    /* Deep enough that no name's `..` leads out of the entry. */
    Buffer inner = {.arena = arena};
    append(&inner, "files");
    for (uint32_t i = 0, depth = 0; i < names.count; i++) {
        uint32_t ups = 0;
        for (const char *up = names.at[i].name; (up = strstr(up, "../")); up++)
            ups++;
        for (; depth < ups; depth++)
            append(&inner, "/in");
    }
    o->design->files_folder = inner.bytes;
    const char *folder = path_in(arena, entry, inner.bytes);
    bool ok = make_folders(arena, folder, error);
    for (uint32_t i = 0; ok && i < names.count; i++) {
        const char *copy = path_in(arena, folder, names.at[i].name);
        /* Where two files answer to one name, the peers must look for themselves. */
        bool is_ambiguous = false;
        for (uint32_t j = 0; j < names.count; j++)
            is_ambiguous |= equal(names.at[j].name, names.at[i].name) &&
                            !equal(names.at[j].value, names.at[i].value);
        ok = is_ambiguous || (make_folders(arena, path_folder(arena, copy), error) &&
                              copy_file(names.at[i].value, copy, error));
        add_once(arena, &o->watched, names.at[i].name);
        for (uint32_t j = 0; j < folders.count; j++)
            add_once(arena, &o->watched, path_in(arena, folders.at[j], names.at[i].name));
    }
    o->watched_key = key_of_files(o->watched);
    return ok;
}

/* A netlist must not be stored under the hash of text that it was not made from. */
static bool unchanged_since(Strings files, struct timespec start, Error *error)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    for (uint32_t i = 0; i < files.count; i++) {
        struct stat info = {0};
        stat(files.at[i], &info);
        struct timespec time = info.st_mtim;
        if (time.tv_sec <= now.tv_sec &&
            (time.tv_sec > start.tv_sec ||
             (time.tv_sec == start.tv_sec && time.tv_nsec > start.tv_nsec)))
            return bad_input(error, ((Where){files.at[i], 0}),
                             "changed while it was being read; run again");
    }
    return true;
}

static Ports copy_visible(Arena *arena, Ports ports)
{
    Ports copy = {0};
    for (uint32_t i = 0; i < ports.count && !ports.at[i].is_hidden; i++) {
        PUSH(arena, copy, ports.at[i]);
        copy.at[i].name = format(arena, "%s", ports.at[i].name);
    }
    return copy;
}

/* Front ends list files in orders of their own. */
static Key key_of_contents(Arena *arena, Strings paths)
{
    Strings hashes = {0};
    for (uint32_t i = 0; i < paths.count; i++)
        add_once(arena, &hashes, key_hex(arena, key_of_files((Strings){&paths.at[i], 1, 0})));
    sort_strings(hashes);
    Key key = {0};
    key_strings(&key, hashes);
    return key;
}

/* What it takes points into the netlist. */
static void take_facts(Opener *o, const Elaboration *run, const Netlist *netlist,
                       double repeated_share)
{
    Design *design = o->design;
    Module *top = netlist->top;
    design->operations = top->graph.nodes.count;
    uint64_t in_modules = (uint64_t)(repeated_share * (double)design->operations),
             in_loops = own_loops(top);
    design->repeated = MAX(in_modules, in_loops);
    design->top = top->name;
    design->inputs = top->inputs;
    design->outputs = copy_visible(o->arena, top->outputs);
    design->hidden_words = port_words(top->outputs) - port_words(design->outputs);
    design->tasks = top->tasks;
    design->memories.at = top->memories.at, design->memories.count = top->memories.count;
    design->yosys_version = tool_version(o->arena, run->program, "-V");
    design->system_verilog = run->reader != READ_VERILOG;
    design->has_expansion = run->expansion.text;
    o->warnings = run->warnings;
    if (netlist->first_ignored.file)
        PUSH(o->arena, o->warnings,
             (Binding){NULL, "this task or assertion is ignored", netlist->first_ignored});
    for (uint32_t i = 0; i < o->warnings.count; i++)
        design->has_ignored_tasks |= strstr(o->warnings.at[i].value, " ignored") != NULL;
    design->content = key_of_contents(o->arena, run->files_read);
    o->watched = (Strings){0};
}

static bool fill(void *context, const char *folder, Error *error)
{
    Opener *o = context;
    Arena *arena = o->arena;
    Design *design = o->design;
    struct timespec start;
    clock_gettime(CLOCK_REALTIME, &start);
    design->was_cached = false;
    design->clocking = (Clocking){.clocks = design->sources.clocks};

    Elaboration run = {.sources = &design->sources, .folder = folder};
    Netlist netlist = {0};
    Archive archive = {.data.arena = arena};
    bool ok = read_sources(arena, &run, o->yosyses, &netlist, error);
    double share = ok ? choose_repeated(&netlist) : 0;
    ok = ok && flatten(&(Pipeline){.error = error}, &netlist, &design->clocking);
    if (ok)
        take_facts(o, &run, &netlist, share);
    ok = ok && keep_files(o, folder, run.files_read, error) &&
         unchanged_since(run.files_read, start, error) &&
         (!run.expansion.text ||
          write_text(arena, folder, EXPANSION_FILE, run.expansion.text, error));
    if (ok)
        archive_facts(&archive, o);
    netlist_free(&netlist);
    return ok && archive_save(&archive, path_in(arena, folder, FACTS_FILE), error);
}

static void key_bindings(Key *key, Bindings bindings)
{
    for (uint32_t i = 0; i < bindings.count; i++) {
        key_text(key, bindings.at[i].name);
        key_text(key, bindings.at[i].value);
    }
    key_text(key, NULL);
}

static Key key_of_sources(const Sources *sources, Yosyses yosyses)
{
    Key key = key_start(), contents = key_of_files(sources->files);
    key_tool(&key, yosyses.installed);
    key_tool(&key, yosyses.current);
    key_strings(&key, sources->files);
    key_bytes(&key, &contents, sizeof contents);
    key_strings(&key, sources->include_folders);
    key_bindings(&key, sources->defines);
    key_bindings(&key, sources->parameters);
    key_text(&key, sources->top);
    key_bytes(&key, &sources->needs_hierarchy, sizeof sources->needs_hierarchy);
    for (uint32_t i = 0; i < sources->clocks.count; i++) {
        key_text(&key, sources->clocks.at[i].name);
        key_bytes(&key, &sources->clocks.at[i].period, sizeof(uint32_t));
    }
    return key;
}

bool open_design(Arena *arena, const Sources *sources, Design *design, Error *error)
{
    *design = (Design){.sources = *sources, .was_cached = true};
    Opener o = {.arena = arena, .design = design};
    if (!find_yosys(arena, &o.yosyses, error) ||
        !convert_netlists(arena, &design->sources.files, o.yosyses, error))
        return false;
    design->key = key_of_sources(&design->sources, o.yosyses);
    for (bool is_current = false; !is_current;) {
        Archive archive;
        design->entry = cache_entry(arena, "designs", design->key, fill, &o, error);
        if (!design->entry ||
            !archive_load(arena, &archive, path_in(arena, design->entry, FACTS_FILE), error))
            return false;
        archive_facts(&archive, &o);
        Key present = key_of_files(o.watched);
        is_current = memcmp(&present, &o.watched_key, sizeof present) == 0;
        key_bytes(&design->key, &present, sizeof present);
    }
    for (uint32_t i = 0; i < o.warnings.count; i++)
        warn(o.warnings.at[i].where, "%s", o.warnings.at[i].value);
    return true;
}

bool import_design(const Design *design, Netlist *netlist, Error *error)
{
    Arena arena = {0};
    bool ok = import_netlist(path_in(&arena, design->entry, NETLIST_FILE), design->has_probes,
                             netlist, &(Remedy){REMEDY_NONE}, error);
    if (ok)
        order_outputs(netlist->top, port_names(&arena, design->outputs));
    arena_free(&arena);
    return ok;
}

bool add_probes(Arena *arena, Design *design, Error *error)
{
    Netlist netlist;
    Clocking clocking = design->clocking;
    design->has_probes = true;
    bool ok = import_design(design, &netlist, error) &&
              flatten(&(Pipeline){.error = error}, &netlist, &clocking);
    if (ok)
        design->outputs = copy_visible(arena, netlist.top->outputs);
    netlist_free(&netlist);
    return ok;
}
