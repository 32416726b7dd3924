/* cyclebench run: one case on one backend. */
#include "base/output.h"
#include "base/process.h"
#include "cli/cli.h"
#include "record/record.h"
#include "run/catalogue.h"
#include "run/outputs.h"
#include "run/vcd.h"

#include <inttypes.h>

enum { EVERY_CYCLE, LAST_CYCLE, RECORD, WAVES, TEXT, LINKS, FILE_COUNT };

static void print_summary(Arena *arena, FILE *file, const Build *build, const Measurement *m)
{
    const Case *c = build->c;
    Strings cells = {0};
    ADD_WORDS(arena, &cells, "design", c->name, "workload", workload_text(arena, c));
    add_strings(arena, &cells, build->findings->rows);
    if (can_stop(c))
        ADD_WORDS(arena, &cells, "finished",
                  format(arena, "%" PRIu64 " of %s; %s in all", m->stopped,
                         plural(arena, m->count, "stimulus", "stimuli"),
                         plural(arena, m->cycles, "cycle", "cycles")));
    ADD_WORDS(arena, &cells, "backend",
              format(arena, "%s, %s", build_label(arena, build->backend, build->device),
                     plural(arena, m->threads, "thread", "threads")));
    if (build->mode)
        ADD_WORDS(arena, &cells, "device",
                  format(arena, "%s; %s", build->device.description, build->mode));
    for (uint32_t i = 0; build->is_split && i < build->roll->families.count; i++) {
        const Family *family = &build->roll->families.at[i];
        ADD_WORDS(arena, &cells, "placed",
                  format(arena, "%u x %s, on the %s", family->instances, family->name,
                         family->is_on_device ? "device" : "host"));
    }
    if (build->team.count > 1)
        ADD_WORDS(arena, &cells, "threads", build->notes);
    ADD_WORDS(arena, &cells, "build",
              format(arena, "%.3f s%s", c->frontend_seconds + build->seconds,
                     c->design.was_cached && build->was_cached ? " (cached)" : ""));
    ADD_WORDS(arena, &cells, "run",
              c->settings->kind > KIND_NETWORK
                  ? format(arena, "%.3f s; the results are %s", m->seconds, basis_of_build(build))
                  : format(arena, "%.3f s, %s %scycles/s (%s)", m->seconds,
                           rate_text(arena, stimulus_cycles_per_second(m)),
                           c->settings->kind == KIND_RTL ? "stimulus-" : "",
                           basis_of_build(build)));
    ADD_WORDS(arena, &cells, "digest", digest_text(arena, m->digest));
    print_table(file, "", "ll", cells);
}

/* The files are opened before the run, so that a bad path does not cost its results. */
static bool open_files(Arena *arena, const Settings *settings, Output *files, Error *error)
{
    const char *paths[] = {[EVERY_CYCLE] = settings->outputs,
                           [LAST_CYCLE] = settings->final,
                           [RECORD] = settings->json,
                           [WAVES] = settings->vcd,
                           [TEXT] = settings->log,
                           [LINKS] = settings->links};
    for (size_t i = 0; i < FILE_COUNT; i++) {
        for (size_t j = 0; paths[i] && j < i; j++)
            if (paths[j] && same_destination(arena, paths[i], paths[j]))
                return bad_input(error, NOWHERE, "two results cannot both go to '%s'", paths[i]);
        if (paths[i] && !output_open(arena, &files[i], paths[i], error))
            return false;
    }
    return true;
}

static bool run_build(Arena *arena, const Build *build, Error *error)
{
    Output files[FILE_COUNT] = {0};
    Measurement m = whole_case(build->c);
    bool ok = open_files(arena, build->c->settings, files, error);
    CsvWriter writer = {build->c->design.outputs, files[EVERY_CYCLE].stream,
                        files[LAST_CYCLE].stream, NULL};
    FILE *summary = stdout;
    for (size_t i = 0; i < FILE_COUNT; i++)
        summary = files[i].stream == stdout ? stderr : summary;
    Log log = {arena, files[TEXT].stream ? files[TEXT].stream : summary, {0}};
    m.log = &log;
    build->findings->events = files[EVERY_CYCLE].stream,
    build->findings->links = files[LINKS].stream;
    if (ok && build->c->settings->kind == KIND_RTL)
        write_outputs_of(arena, &m, &writer);
    ok = ok && measure(build, &m, error) &&
         (!files[WAVES].stream || write_vcd(arena, build->c, files[WAVES].stream, error));
    if (ok && files[RECORD].stream)
        fputs(json_write(arena, make_record(arena, build, &m), JSON_INDENTED),
              files[RECORD].stream);

    for (size_t i = 0; i < FILE_COUNT; i++) {
        ok = ok && (!files[i].stream || output_finish(&files[i], error));
        output_abandon(&files[i]);
    }
    if (ok)
        print_summary(arena, summary, build, &m);
    if (!ok || !m.failures)
        return ok;
    fflush(summary);
    fprintf(stderr, "%s\n", join(arena, log.failures, "\n"));
    error_set(error, STATUS_MISMATCH, NOWHERE, "%s", failure_count(arena, &m));
    return false;
}

static bool run(Arena *arena, const Arguments *arguments, Error *error)
{
    Settings settings;
    const Backend *backend;
    Devices devices;
    if (!gather_settings(arena, arguments->design, arguments->flags, &settings, error) ||
        !choose_backend(arena, &settings, &backend, &devices, error))
        return false;
    Case c;
    Build build = {0};
    bool ok = open_case(arena, &settings, &c, error) &&
              build_to_run(arena, &c, backend, devices, &build, error) &&
              run_build(arena, &build, error);
    release_build(&build);
    close_case(&c);
    return ok;
}

const Subcommand RUN_COMMAND = {
    "run",
    "simulate a design on one backend",
    "Simulates the design and prints its speed and the digest of all outputs in all cycles.",
    "DESIGN",
    FOR_RUN,
    run};
