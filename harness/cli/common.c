/* What several commands print in the same way. */
#include "cli/cli.h"

const char *build_label(Arena *arena, const Backend *backend, Device device)
{
    if (device.must_be_named)
        return equal(device.arch, NATIVE_ARCH)
                   ? format(arena, "%s (%s)", backend->name, device.name)
                   : format(arena, "%s (%s, %s)", backend->name, device.arch, device.name);
    if (equal(device.arch, NATIVE_ARCH) || equal(device.name, "-"))
        return backend->name;
    bool is_first = !backend->has_devices || equal(device.name, "0");
    return format(arena, "%s%s%s (%s%s)", backend->name, is_first ? "" : " ",
                  is_first ? "" : device.name, device.arch, device.is_emulated ? ", emulated" : "");
}

const char *workload_text(Arena *arena, const Case *c)
{
    if (c->workload_facts)
        return json_text(c->workload_facts, "name");
    return format(arena, "%s: %s of %s%s", c->settings->workload_name,
                  plural(arena, c->job.count, "stimulus", "stimuli"), can_stop(c) ? "up to " : "",
                  plural(arena, c->job.cycles, "cycle", "cycles"));
}

const char *failure_count(Arena *arena, const Measurement *m)
{
    return format(arena, "%s in %s", plural(arena, m->failures, "failure", "failures"),
                  plural(arena, m->failed, "stimulus", "stimuli"));
}
