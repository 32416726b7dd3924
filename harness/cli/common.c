/* What several commands print in the same way. */
#include "cli/cli.h"

const char *build_label(Arena *arena, const Backend *backend, Device device)
{
    return equal(device.arch, NATIVE_ARCH) ? backend->name
                                           : format(arena, "%s (%s)", backend->name, device.arch);
}

const char *failure_count(Arena *arena, const Measurement *m)
{
    return format(arena, "%s in %s", plural(arena, m->failures, "failure", "failures"),
                  plural(arena, m->failed, "stimulus", "stimuli"));
}
