/* Chooses how to read the sources. The installed Yosys comes first, as it keeps the hierarchy; a
 * current one, with slang, takes `.sv` files and whatever the first cannot. */
#include "base/file.h"
#include "base/host.h"
#include "rtl/import.h"
#include "rtl/limits.h"
#include "rtl/statements.h"
#include "rtl/yosys.h"

#include <string.h>
#include <sys/stat.h>

#define GET_CURRENT "run `./setup build`, or set CYCLEBENCH_YOSYS to Yosys 0.67 or later"

bool find_yosys(Arena *arena, Yosyses *yosyses, Error *error)
{
    yosyses->installed = find_tool(arena, (Tool){"yosys", "CYCLEBENCH_YOSYS", "yosys"}, error);
    const char *library = path_in(arena, data_folder(arena, "pyosys"), "pyosys/libyosys.so");
    yosyses->current = is_file(library) ? data_folder(arena, "yosys") : yosyses->installed;
    return yosyses->installed;
}

/* slang forgets bits that only an asynchronous reset assigns. Whether that may have happened. */
static bool may_lose_resets(Arena *arena, const Elaboration *run, const Netlist *netlist,
                            Error *error)
{
    Map files = {0};
    LIST(Map) lines = {0}; /* by file */
    for (uint32_t i = 0, file; i < netlist->undriven.count; i++) {
        const Origin *net = &netlist->undriven.at[i];
        const char *dot = strrchr(net->signal, '.'), *name = dot ? dot + 1 : net->signal;
        if (!net->where.file || (run->repeated && !map_get(&run->unrepeated, name, &(uint32_t){0})))
            continue;
        Where where = {net->where.file, 0};
        if (!map_get(&files, where.file, &file)) {
            map_put(arena, &files, where.file, file = lines.count);
            PUSH(arena, lines, find_reset_values(arena, where.file));
        }
        if (map_get(&lines.at[file], name, &where.line) && where.line)
            return !bad_input(
                error, where,
                "slang finds no driver for some bits of '%s', and may have lost their "
                "reset value; assign them on the clock edge too, as with `%s <= %s`",
                net->signal, name, name);
    }
    return false;
}

/* Whether slang can be given the sources anew, in a form from which it loses less. */
static bool repeat_for_slang(Arena *arena, Elaboration *run)
{
    if (run->repeated)
        return false;
    const char *text = run->expansion.text
                           ? run->expansion.text
                           : expand_sources(arena, run->program, run->sources, run->folder).text;
    return text && (run->repeated = repeat_resets(arena, text, &run->unrepeated));
}

/* slang turns most z into x, so such designs are left to Yosys's own parser. */
static bool suits_slang(const Module *top, Error *error)
{
    for (uint32_t i = 0; i < top->inputs.count; i++)
        if (top->inputs.at[i].is_inout)
            return bad_input(error, NOWHERE,
                             "slang cannot read the inout port '%s' faithfully, and Yosys's own "
                             "parser cannot read the design",
                             top->inputs.at[i].name);
    return true;
}

/* Runs one reader, again as long as the last run shows what to change. A failure is final if it
 * lies in the design as elaborated, so that no other reader would help. */
static bool try_reader(Arena *arena, Elaboration *run, Yosyses yosyses, Netlist *netlist,
                       bool *is_final, Error *error)
{
    for (run->top = run->sources->top, run->flatten = false, run->repeated = NULL;;) {
        Remedy remedy = REMEDY_NONE;
        netlist_free(netlist);
        *is_final = elaborate(arena, run, error);
        bool ok = *is_final && import_netlist(path_in(arena, run->folder, NETLIST_FILE), false,
                                              netlist, &remedy, error);
        if (run->reader == READ_SLANG) {
            ok = ok && suits_slang(netlist->top, error);
            bool loses = ok && may_lose_resets(arena, run, netlist, error);
            if (loses && repeat_for_slang(arena, run))
                continue;
            ok = ok && !loses;
            if (ok)
                order_outputs(netlist->top,
                              header_ports(arena, run->sources->files, netlist->top->name));
            *is_final = false, remedy = REMEDY_NONE;
        }
        if (ok && (run->top || !run->sources->parameters.count))
            return true;
        if (ok) {
            run->top = format(arena, "%s", netlist->top->name);
        } else if (remedy == REMEDY_FLATTEN && !run->flatten) {
            run->flatten = true;
        } else if (remedy == REMEDY_NEWER_YOSYS && run->program != yosyses.current) {
            run->program = yosyses.current;
        } else {
            *is_final = *is_final && remedy != REMEDY_OTHER_READER;
            if (remedy == REMEDY_NEWER_YOSYS)
                unavailable(error, "%s; " GET_CURRENT, error->text);
            return false;
        }
    }
}

/* In seconds: many times what sources of this size need. */
static double patience_for(Strings files)
{
    enum { LEAST_SECONDS = 20, BYTES_PER_SECOND = 2000 };
    double seconds = LEAST_SECONDS;
    struct stat file;
    for (uint32_t i = 0; i < files.count; i++)
        seconds += stat(files.at[i], &file) ? 0 : (double)file.st_size / BYTES_PER_SECOND;
    return seconds;
}

/* Yosys's own parser can take hours over loops that slang works out as constants, so slang gets a
 * turn when that parser is late. With many initial values in a module slang goes first, since for
 * each of them that parser goes through all the module's registers. */
static bool try_patiently(Arena *arena, Elaboration *run, Yosyses yosyses, Netlist *netlist,
                          bool *is_final, Error *error)
{
    enum { MANY_INITIALS = 2000 };
    if (run->reader != READ_SYSTEM_VERILOG || run->sources->needs_slang ||
        run->sources->needs_hierarchy || yosyses.current == yosyses.installed)
        return try_reader(arena, run, yosyses, netlist, is_final, error);
    if (run->survey.most_initials < MANY_INITIALS) {
        run->patience = patience_for(run->sources->files);
        bool ok = try_reader(arena, run, yosyses, netlist, is_final, error);
        run->patience = 0;
        if (ok || !run->is_late)
            return ok;
    }
    run->reader = READ_SLANG, run->program = yosyses.current;
    if (try_reader(arena, run, yosyses, netlist, is_final, error))
        return true;
    run->reader = READ_SYSTEM_VERILOG, run->program = yosyses.installed;
    return try_reader(arena, run, yosyses, netlist, is_final, error);
}

/* A reader that got further into the text has the better message. */
static bool stops_later(const Error *second, const Error *first)
{

    if (!strstr(first->text, "syntax error") || second->status != STATUS_BAD_INPUT)
        return false;
    return second->where.line > first->where.line || !second->where.file || !first->where.file ||
           !equal(path_name(second->where.file), path_name(first->where.file));
}

static bool try_readers(Arena *arena, Elaboration *run, Yosyses yosyses, Netlist *netlist,
                        Error *error)
{
    /* Verilog files often hold some SystemVerilog, and older ones use its keywords as names. */
    static const Reader FOR_V[] = {READ_SYSTEM_VERILOG, READ_VERILOG, READ_SLANG};
    static const Reader FOR_SV[] = {READ_SLANG, READ_SYSTEM_VERILOG};
    bool is_sv = run->sources->needs_slang, is_final = false, lacks_slang = false;

    error->status = STATUS_OK;
    for (size_t i = 0; !is_final && i < (is_sv ? COUNT_OF(FOR_SV) : COUNT_OF(FOR_V)); i++) {
        run->reader = is_sv ? FOR_SV[i] : FOR_V[i];
        run->program = run->reader == READ_SLANG ? yosyses.current : yosyses.installed;
        if (run->reader == READ_VERILOG && !strstr(error->text, "syntax error"))
            continue;
        Error attempt;
        if (try_patiently(arena, run, yosyses, netlist, &is_final, &attempt))
            return true;
        if (attempt.status == STATUS_UNAVAILABLE && run->reader == READ_SLANG)
            lacks_slang = true;
        else if (error->status == STATUS_OK || is_final || run->is_past_limit ||
                 stops_later(&attempt, error))
            *error = attempt;
        is_final |= error->status == STATUS_UNAVAILABLE || run->is_past_limit;
    }
    if (lacks_slang && is_sv && !is_final) {
        size_t length = strlen(error->text);
        snprintf(error->text + length, sizeof error->text - length,
                 "\nThis Yosys reads little SystemVerilog: " GET_CURRENT);
    }
    return false;
}

static Expansion expansion_with_tasks(Arena *arena, const Elaboration *run, Yosyses yosyses)
{
    Expansion expansion = {0};
    if (run->survey.may_have_tasks)
        expansion =
            expand_sources(arena, run->sources->needs_slang ? yosyses.current : yosyses.installed,
                           run->sources, run->folder);
    Rewriting rewriting = {.write_call = write_token_call, .has_assertions = true};
    if (expansion.text)
        rewrite_tasks(arena, expansion.text, &rewriting);
    return rewriting.changes ? expansion : (Expansion){0};
}

/* A task may have an argument that cannot be synthesised, which is no reason to refuse a design
 * that can do without its tasks. */
bool read_sources(Arena *arena, Elaboration *run, Yosyses yosyses, Netlist *netlist, Error *error)
{
    *netlist = (Netlist){0};
    if (!check_declarations(arena, run->sources, error))
        return false;
    run->survey = survey_sources(arena, run->sources);
    run->expansion = expansion_with_tasks(arena, run, yosyses);
    if (try_readers(arena, run, yosyses, netlist, error))
        return true;
    if (!run->expansion.text || run->is_past_limit)
        return false;
    run->expansion = (Expansion){0};
    if (!try_readers(arena, run, yosyses, netlist, &(Error){0}))
        return false;
    const char *cause = format(
        arena, "system tasks and assertions are ignored, because with them:\n%s", error->text);
    PUSH(arena, run->warnings, (Binding){NULL, cause, {run->sources->files.at[0], 0}});
    error->status = STATUS_OK;
    return true;
}
