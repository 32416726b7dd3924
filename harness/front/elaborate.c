/* Runs slang/main.cpp on the sources, maps the tree that it writes, and has that lowered. */
#include "front/front.h"

#include "base/file.h"
#include "base/host.h"
#include "base/process.h"

#include <ctype.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
    Arena *arena;
    Elaboration *run;
    Netlist *netlist;
    bool skips_regions; /* between translate_off and translate_on */
    Tree tree;
} Reading;

const char *find_slang(Arena *arena, Error *error)
{
    const char *program = data_folder(arena, "slang-tree");
    if (is_file(program))
        return program;
    unavailable(error, "%s is missing; build or install cyclebench again", program);
    return NULL;
}

static void add_each(Arena *arena, Strings *words, const char *key, Strings values)
{
    for (uint32_t i = 0; i < values.count; i++)
        ADD_WORDS(arena, words, key, values.at[i]);
}

static Strings arguments_for(const Reading *r, const char *output)
{
    Arena *arena = r->arena;
    const Sources *s = r->run->sources;
    Strings words = {0};
    ADD_WORDS(arena, &words, r->run->program, output, "prelude",
              format(arena, "`define SYNTHESIS 1\n%s", defines_text(arena, s)), "timescale",
              s->timescale ? s->timescale : "1ns/1ps");
    add_each(arena, &words, "source", s->files);
    add_each(arena, &words, "library", s->libraries);
    ADD_WORDS(arena, &words, "include", path_real(arena, ".") ? path_real(arena, ".") : ".");
    add_each(arena, &words, "include", s->include_folders);
    add_each(arena, &words, "include", s->library_folders);
    add_each(arena, &words, "search", s->library_folders);
    add_each(arena, &words, "search", s->include_folders);
    add_each(arena, &words, "suffix", s->suffixes);
    ADD_WORDS(arena, &words, "suffix", ".v", "suffix", ".sv");
    for (uint32_t i = 0; i < s->parameters.count; i++)
        ADD_WORDS(arena, &words, "parameter",
                  format(arena, "%s=%s", s->parameters.at[i].name, s->parameters.at[i].value));
    if (s->top)
        ADD_WORDS(arena, &words, "top", s->top);
    if (r->skips_regions)
        add_each(arena, &words, "translate-off", split(arena, "pragma synopsys synthesis", " "));
    return words;
}

static Strings texts_of(Arena *arena, const Ast *list)
{
    Strings texts = {0};
    for (uint32_t i = 0; i < list->count; i++)
        PUSH(arena, texts, format(arena, "%s", text_of(child(list, i))));
    return texts;
}

static void refuse_name(Reading *r, const Ast *message)
{
    const Sources *s = r->run->sources;
    Strings names = split(r->arena, name_of(message), " ");
    Error *error = r->tree.error;
    Strings known = {names.at + 1, MAX(names.count, 1) - 1, 0};
    if (message->op == MESSAGE_ABOUT_NAME) {
        const char *advice = suggest(r->arena, names.at[0], known);
        report_fault(&r->tree, message, "'%s' is not declared%s", names.at[0],
                     after(advice, "; did you") && strlen(names.at[0]) > 2 ? advice : "");
        return;
    }
    r->tree.has_failed = true;
    if (message->op == MESSAGE_ABOUT_TOP) {
        bad_input(error, s->top_where, "the sources have no module '%s'%s", s->top,
                  suggest(r->arena, s->top, names));
        return;
    }
    for (uint32_t i = s->parameters.count; i--;) {
        const Binding *given = &s->parameters.at[i];
        if (find_string(known, given->name) == known.count)
            bad_input(error, given->where, "%s has no parameter '%s'%s", names.at[0], given->name,
                      suggest(r->arena, given->name, known));
    }
}

static bool take_facts(Reading *r)
{
    Tree *tree = &r->tree;
    Elaboration *run = r->run;
    tree->files = texts_of(r->arena, child(tree->design, DESIGN_FILES));
    Strings read = texts_of(r->arena, child(tree->design, DESIGN_READ));
    for (uint32_t i = 0; i < read.count; i += 2)
        PUSH(r->arena, run->inputs, (Binding){read.at[i + 1], read.at[i], NOWHERE});
    run->missed = texts_of(r->arena, child(tree->design, DESIGN_MISSED));
    run->libraries = texts_of(r->arena, child(tree->design, DESIGN_LIBRARIES));
    run->version = format(r->arena, "%s", text_of(child(tree->design, DESIGN_VERSION)));
    run->is_system_verilog = !(tree->design->flags & IS_VERILOG);
    run->top = where_of(tree, child(tree->design, DESIGN_TOP));
    const Ast *messages = child(tree->design, DESIGN_MESSAGES);
    for (uint32_t i = 0; i < messages->count && !tree->has_failed; i++) {
        const Ast *message = child(messages, i);
        if (message->op == MESSAGE_WARNING)
            report_doubt(tree, message, "%s", name_of(message));
        else if (message->op == MESSAGE_ERROR)
            report_fault(tree, message, "%s", name_of(message));
        else
            refuse_name(r, message);
    }
    return !tree->has_failed;
}

static bool lower_tree(void *context, Error *error)
{
    Reading *r = context;
    r->tree.error = error;
    return take_facts(r) && lower_design(&r->tree, r->run, r->netlist);
}

static bool read_once(Reading *r, Error *error)
{
    Elaboration *run = r->run;
    *run = (Elaboration){run->sources, run->program, run->folder, run->with_probes, .version = ""};
    const char *path = path_in(r->arena, run->folder, "tree");
    if (!run_command(r->arena, &(Command){.words = arguments_for(r, path)}, error))
        return false;
    struct stat info = {0};
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    uint32_t *words = fd < 0 || fstat(fd, &info)
                          ? MAP_FAILED
                          : mmap(NULL, (size_t)info.st_size, PROT_READ, MAP_PRIVATE, fd, 0);
    if (fd >= 0)
        close(fd);
    unlink(path);
    if (words == MAP_FAILED)
        return unavailable(error, "cannot read what slang has made of the sources");
    r->tree = (Tree){.arena = r->arena, .design = at_distance(words, (int32_t)words[0])};
    bool ok = with_deep_stack(lower_tree, r, error);
    run->warnings = r->tree.warnings;
    munmap(words, (size_t)info.st_size);
    return ok;
}

/* Whether `word` stands alone at `found`, after one of the `leads` and white space. */
static bool follows(const char *text, const char *found, const char *word, Strings leads)
{
    char next = found[strlen(word)];
    const char *end = found;
    while (end > text && isblank((unsigned char)end[-1]))
        end--;
    for (uint32_t i = 0; i < leads.count && end < found; i++) {
        size_t length = strlen(leads.at[i]);
        if ((size_t)(end - text) >= length && after(end - length, leads.at[i]))
            return !isalnum((unsigned char)next) && next != '_';
    }
    return false;
}

static Where search_file(const char *path, const char *word, Strings leads)
{
    Arena arena = {0};
    Buffer file = {.arena = &arena};
    read_file(path, &file, &(Error){0});
    const char *text = buffer_text(&file), *found = strstr(text, word);
    while (found && !follows(text, found, word, leads))
        found = strstr(found + 1, word);
    Where where = found ? (Where){path, 1} : NOWHERE;
    for (; found && text < found; text++)
        where.line += *text == '\n';
    arena_free(&arena);
    return where;
}

static Where search_sources(const Reading *r, const char *leads, const char *word)
{
    Strings files = files_read(r->arena, r->run), before = split(r->arena, leads, " ");
    Where where = NOWHERE;
    for (uint32_t i = 0; i < files.count && !where.file; i++)
        where = search_file(files.at[i], word, before);
    return where;
}

Strings files_read(Arena *arena, const Elaboration *run)
{
    Strings all = {0}, files = {0};
    add_strings(arena, &all, run->sources->files);
    add_strings(arena, &all, run->libraries);
    for (uint32_t i = 0; i < run->inputs.count; i++)
        PUSH(arena, all, run->inputs.at[i].value);
    Map seen = {0};
    for (uint32_t i = 0; i < all.count; i++) {
        if (!map_get(&seen, all.at[i], &(uint32_t){0}))
            PUSH(arena, files, all.at[i]);
        map_put(arena, &seen, all.at[i], 0);
    }
    return files;
}

/* What a design keeps from synthesis is read, as by any simulator. But it often holds what only a
 * testbench can do, and the design is whole without it. */
static bool read_without_regions(Reading *r, Error *error)
{
    Where where = error->status == STATUS_BAD_INPUT
                      ? search_sources(r, "pragma synopsys synthesis", "translate_off")
                      : NOWHERE;
    if (!where.file)
        return false;
    r->skips_regions = true;
    netlist_free(r->netlist);
    if (!read_once(r, &(Error){0}))
        return false;
    const char *text = format(r->arena,
                              "all text between translate_off and translate_on is left "
                              "out, because with it:\n%s",
                              error->text);
    PUSH(r->arena, r->run->warnings, (Binding){NULL, text, where});
    r->run->has_ignored_tasks = true;
    error->status = STATUS_OK;
    return true;
}

bool read_sources(Arena *arena, Elaboration *run, Netlist *netlist, Error *error)
{
    *netlist = (Netlist){0};
    Reading r = {.arena = arena, .run = run, .netlist = netlist};
    bool ok = read_once(&r, error) || read_without_regions(&r, error);
    if (find_binding(run->sources->defines, "YOSYS"))
        return ok;
    Where where = search_sources(&r, "`ifdef `ifndef `elsif", "YOSYS");
    const char *advice = "YOSYS is not defined; for the code that synthesis sees, add -D YOSYS";
    if (where.file && ok)
        PUSH(arena, run->warnings, (Binding){NULL, advice, where});
    else if (where.file)
        warn(where, "%s", advice);
    return ok;
}
