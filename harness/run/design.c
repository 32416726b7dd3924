/* Which files a design reads is known only once it has been read, so an entry records them with
 * their hash. If they have changed, their present hash leads on to another entry. The record also
 * names the places where a new file would be found first. */
#include "run/design.h"

#include "base/file.h"
#include "front/front.h"
#include "front/yosys.h"
#include "ir/archive.h"
#include "opt/pipeline.h"
#include "schedule/owners.h"

#include <string.h>
#include <sys/stat.h>
#include <time.h>

#define NETLIST_FILE "netlist"
#define FACTS_FILE "design" FACTS_SUFFIX

typedef struct {
    Arena *arena;
    Design *design;
    const char *slang;
    Strings watched;
    Key watched_key;
    Bindings warnings;
} Opener;

static void archive_contents(Archive *archive, Design *design)
{
    ARCHIVE(archive, design->hidden_words);
    ARCHIVE(archive, design->operations);
    ARCHIVE(archive, design->repeated);
    archive_tasks(archive, &design->tasks);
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
    ARCHIVE(archive, design->has_ignored_tasks);
    archive_text(archive, &design->frontend);
    archive_text(archive, &design->top_where.file);
    ARCHIVE(archive, design->top_where.line);
    archive_strings(archive, &design->libraries);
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

/* The relative names by which the design asked for files, each once. Where two files answer to one
 * name, it has no value, and the peers must look for themselves. */
static Bindings relative_names(Arena *arena, Bindings inputs)
{
    Bindings names = {0};
    Map places = {0};
    for (uint32_t i = 0, place; i < inputs.count; i++) {
        const Binding *input = &inputs.at[i];
        if (input->name[0] == '/')
            continue;
        if (!map_get(&places, input->name, &place)) {
            map_put(arena, &places, input->name, names.count);
            PUSH(arena, names, *input);
        } else if (place < names.count && names.at[place].value &&
                   !equal(names.at[place].value, input->value)) {
            names.at[place].value = NULL;
        }
    }
    return names;
}

static void watch_files(Opener *o, const Elaboration *run, Strings files, Bindings names)
{
    Arena *arena = o->arena;
    const Sources *sources = run->sources;
    Strings folders = {0};
    o->watched = (Strings){0};
    for (uint32_t i = 0; i < files.count; i++) {
        add_once(arena, &folders, path_folder(arena, files.at[i]));
        if (i >= sources->files.count)
            PUSH(arena, o->watched, files.at[i]);
    }
    add_strings(arena, &folders, sources->include_folders);
    add_strings(arena, &folders, sources->library_folders);
    add_strings(arena, &o->watched, run->missed);
    for (uint32_t i = 0; i < names.count; i++) {
        PUSH(arena, o->watched, names.at[i].name);
        for (uint32_t j = 0; j < folders.count; j++)
            PUSH(arena, o->watched, path_in(arena, folders.at[j], names.at[i].name));
    }
    o->watched_key = key_of_files(o->watched);
}

static bool keep_files(Opener *o, const char *entry, Bindings names, Error *error)
{
    Arena *arena = o->arena;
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
        ok = !names.at[i].value || (make_folders(arena, path_folder(arena, copy), error) &&
                                    copy_file(names.at[i].value, copy, error));
    }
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

/* It does not depend on the order of the files. */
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
    design->top_where = run->top;
    design->frontend = run->version;
    design->system_verilog = run->is_system_verilog;
    design->has_ignored_tasks = run->has_ignored_tasks;
    o->warnings = run->warnings;
    design->libraries = run->libraries;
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

    Elaboration run = {&design->sources, o->slang, folder, design->has_probes, .version = ""};
    Netlist netlist = {0};
    Archive archive = {.data.arena = arena};
    bool ok = read_sources(arena, &run, &netlist, error) &&
              save_netlist(&netlist, path_in(arena, folder, NETLIST_FILE), error);
    double share = ok ? choose_repeated(&netlist) : 0;
    ok = ok && flatten(&(Pipeline){.error = error}, &netlist, &design->clocking);
    if (ok) {
        Strings files = files_read(arena, &run);
        Bindings names = relative_names(arena, run.inputs);
        take_facts(o, &run, &netlist, share);
        design->content = key_of_contents(arena, files);
        watch_files(o, &run, files, names);
        ok = keep_files(o, folder, names, error) && unchanged_since(files, start, error);
        archive_facts(&archive, o);
    } else {
        show_source(arena, error);
    }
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

static Key key_of_sources(const Sources *sources, const char *slang)
{
    Key key = key_start(), contents = key_of_files(sources->files);
    key_tool(&key, slang);
    key_strings(&key, sources->files);
    key_bytes(&key, &contents, sizeof contents);
    key_strings(&key, sources->include_folders);
    key_strings(&key, sources->libraries);
    key_strings(&key, sources->library_folders);
    key_strings(&key, sources->suffixes);
    key_text(&key, sources->timescale);
    key_bindings(&key, sources->defines);
    key_bindings(&key, sources->parameters);
    key_text(&key, sources->top);
    for (uint32_t i = 0; i < sources->clocks.count; i++) {
        key_text(&key, sources->clocks.at[i].name);
        key_bytes(&key, &sources->clocks.at[i].period, sizeof(uint32_t));
    }
    return key;
}

static bool find_entry(Opener *o, Error *error)
{
    Arena *arena = o->arena;
    Design *design = o->design;
    if (!(o->slang = find_slang(arena, error)))
        return false;
    design->key = key_of_sources(&design->sources, o->slang);
    key_bytes(&design->key, &design->has_probes, sizeof design->has_probes);
    for (bool is_current = false; !is_current;) {
        Archive archive;
        design->entry = cache_entry(arena, "designs", design->key, fill, o, error);
        if (!design->entry ||
            !archive_load(arena, &archive, path_in(arena, design->entry, FACTS_FILE), error))
            return false;
        archive_facts(&archive, o);
        Key present = key_of_files(o->watched);
        is_current = memcmp(&present, &o->watched_key, sizeof present) == 0;
        key_bytes(&design->key, &present, sizeof present);
    }
    return true;
}

bool open_design(Arena *arena, const Sources *sources, Design *design, Error *error)
{
    *design = (Design){.sources = *sources, .was_cached = true};
    Opener o = {.arena = arena, .design = design};
    if (!convert_netlists(arena, &design->sources.files, error) || !find_entry(&o, error))
        return false;
    for (uint32_t i = 0; i < o.warnings.count; i++)
        warn(o.warnings.at[i].where, "%s", o.warnings.at[i].value);
    return true;
}

bool import_design(const Design *design, Netlist *netlist, Error *error)
{
    Arena arena = {0};
    bool ok = load_netlist(netlist, path_in(&arena, design->entry, NETLIST_FILE), error);
    arena_free(&arena);
    return ok;
}

bool add_probes(Arena *arena, Design *design, Error *error)
{
    design->has_probes = true;
    return find_entry(&(Opener){.arena = arena, .design = design}, error);
}
