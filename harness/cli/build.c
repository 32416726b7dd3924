/* cyclebench build: copies a backend's generated code and binaries out of the cache. */
#include "base/output.h"
#include "cli/cli.h"
#include "opt/pipeline.h"
#include "run/catalogue.h"

static bool copy_folder(Arena *arena, const char *folder, const char *out, Error *error)
{
    Strings names = list_folder(arena, folder);
    for (uint32_t i = 0; i < names.count; i++)
        if (!may_replace(path_in(arena, out, names.at[i]), error))
            return false;
    for (uint32_t i = 0; i < names.count; i++) {
        const char *from = path_in(arena, folder, names.at[i]),
                   *to = path_in(arena, out, names.at[i]);
        if (!is_file(from) || ends_with(from, FACTS_SUFFIX))
            continue;
        if (!copy_file(from, to, error))
            return false;
        puts(to);
    }
    return true;
}

static bool copy_build(Arena *arena, const Build *build, const char *out, Error *error)
{
    if (!build->folder)
        return bad_input(error, NOWHERE, "the %s backend generates nothing", build->backend->name);
    const char *host = path_in(arena, out, "host");
    if (!copy_folder(arena, build->folder, out, error) ||
        (build->other_folder && !(make_folders(arena, host, error) &&
                                  copy_folder(arena, build->other_folder, host, error))))
        return false;
    if (build->notes)
        puts(build->notes);
    return true;
}

static bool write_dumps(const Case *c, Device device, Error *error)
{
    Netlist netlist;
    Pipeline pipeline = {c->settings->dump, c->settings->out,
                         device.is_vector_unit && c->settings->skips, .error = error};
    bool ok = import_design(&c->design, &netlist, error) &&
              compile(&pipeline, &netlist, c->design.clocking, &c->bench);
    netlist_free(&netlist);
    return ok;
}

static bool check_options(Arena *arena, const Settings *settings, Error *error)
{
    Strings passes = pass_names(arena);
    PUSH(arena, passes, "all");
    if (settings->dump && find_string(passes, settings->dump) == passes.count)
        return bad_input(error, NOWHERE, "--dump: there is no pass '%s'%s", settings->dump,
                         suggest(arena, settings->dump, passes));
    if (!settings->out)
        return bad_input(error, NOWHERE, "`build` needs --out DIR");
    if (make_folders(arena, settings->out, error))
        return true;
    error->status = STATUS_BAD_INPUT;
    return false;
}

static bool build(Arena *arena, const Arguments *arguments, Error *error)
{
    Settings settings;
    const Backend *backend;
    Devices devices;
    if (!gather_settings(arena, arguments->design, arguments->flags, &settings, error) ||
        !choose_backend(arena, &settings, &backend, &devices, error) ||
        !check_options(arena, &settings, error))
        return false;
    /* The device is that for batches, unless the user says that there is one stimulus. */
    Case c;
    Build built = {0};
    bool ok = open_case(arena, &settings, &c, error);
    if (ok) {
        Device device = best_device(devices, settings.stimuli.layer ? &c : NULL);
        ok = (!settings.dump || write_dumps(&c, device, error)) &&
             build_case(arena, &c, backend, device, &built, error) &&
             copy_build(arena, &built, settings.out, error);
    }
    release_build(&built);
    close_case(&c);
    return ok;
}

const Subcommand BUILD_COMMAND = {
    "build",
    "write a backend's generated code and binaries to a folder",
    "Builds the design and lists the files written to --out. The device need not be present.",
    "DESIGN",
    FOR_BUILD,
    build};
