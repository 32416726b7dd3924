/* cyclebench devices: what each backend can run on here, and why not. */
#include "base/host.h"
#include "base/process.h"
#include "cli/cli.h"

static bool devices(Arena *arena, const Arguments *arguments, Error *error)
{
    (void)arguments;
    Host host = describe_host(arena);
    printf("host: %s, %s, %s\n\n", host.processor, plural(arena, host.cores, "core", "cores"),
           host.system);
    Strings cells = {0};
    ADD_WORDS(arena, &cells, "backend", "device", "arch", "lanes", "usable", "kind", "about");
    for (const Backend *const *backend = BACKENDS; *backend; backend++) {
        Devices found = {0};
        if (!(*backend)->probe(arena, &found, error))
            ADD_WORDS(arena, &cells, (*backend)->name, "-", "-", "-", "no",
                      KIND_NAMES[(*backend)->kind], format(arena, "%s", error_cause(error)));
        for (const Device *d = found.at; d && d < found.at + found.count; d++)
            ADD_WORDS(arena, &cells, (*backend)->name, d->name, d->arch,
                      format(arena, "%u", d->lanes), d->missing ? "no" : "yes",
                      KIND_NAMES[(*backend)->kind], d->missing ? d->missing : d->description);
    }
    print_table(stdout, "", "lllrlll", cells);
    return true;
}

const Subcommand DEVICES_COMMAND = {
    "devices",
    "show the backends and what they can run on here",
    "Lists each backend's devices and instruction sets, and says what is missing for the others.",
    "",
    0,
    devices};
