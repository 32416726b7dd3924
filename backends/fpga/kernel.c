/* The design's own modules are made once. The number of copies is only in the top module. */
#include "fpga/kernel.h"

#include "base/embedded.h"
#include "base/file.h"
#include "opt/passes.h"
#include "opt/pipeline.h"

#include <inttypes.h>

#define MODULES_FILE "modules.v"
#define FACTS_FILE "kernel" FACTS_SUFFIX
#define TOP_TEMPLATE "backends/fpga/rtl/top.v.in"

typedef struct {
    Arena *arena;
    const Case *c;
    Kernel *kernel;
} Maker;

static bool prepare(const Case *c, Netlist *netlist, Error *error)
{
    static const Pass PASSES[] = {{"legalize", legalize},
                                  {"ports", split_write_ports},
                                  {"reads", register_reads},
                                  {NULL, NULL}};
    Pipeline pipeline = {.error = error};
    Testbench bench = c->bench;
    bench.shows_end = true;
    bench.is_general = true; /* A bitstream takes hours to build. */
    return import_design(&c->design, netlist, error) &&
           optimise(&pipeline, netlist, c->design.clocking, &bench) &&
           run_passes(&pipeline, netlist->top, PASSES);
}

static void archive_kernel(Archive *archive, Kernel *kernel)
{
    ARCHIVE(archive, kernel->key);
    ARCHIVE(archive, kernel->shapes);
}

static bool fill(void *context, const char *folder, Error *error)
{
    static const char *const PARTS[] = {"ram", "lane", "engine", "streams", "control"};
    const Maker *m = context;
    Kernel *kernel = m->kernel;
    Arena scratch = {0};
    Strings parts = {0};
    Netlist netlist;
    kernel->was_cached = false;
    bool ok = prepare(m->c, &netlist, error);
    if (ok)
        PUSH(&scratch, parts, design_verilog(&scratch, netlist.top, &m->c->bench, &kernel->shapes));
    netlist_free(&netlist);
    for (size_t i = 0; i < COUNT_OF(PARTS); i++)
        PUSH(&scratch, parts, embedded(format(&scratch, "backends/fpga/rtl/%s.v", PARTS[i])));
    const char *text = join(&scratch, parts, "\n");
    key_text(&kernel->key, text);
    key_text(&kernel->key, embedded(TOP_TEMPLATE));
    Archive archive = {.data.arena = &scratch};
    archive_kernel(&archive, kernel);
    ok = ok && write_text(&scratch, folder, MODULES_FILE, text, error) &&
         archive_save(&archive, path_in(&scratch, folder, FACTS_FILE), error);
    arena_free(&scratch);
    return ok;
}

bool open_kernel(Arena *arena, const Case *c, Kernel *kernel, Error *error)
{
    *kernel = (Kernel){.was_cached = true};
    Key key = c->design.key;
    key_testbench(&key, &c->bench);
    Archive archive;
    if (!(kernel->folder =
              cache_entry(arena, "fpga", key, fill, &(Maker){arena, c, kernel}, error)) ||
        !archive_load(arena, &archive, path_in(arena, kernel->folder, FACTS_FILE), error))
        return false;
    archive_kernel(&archive, kernel);
    return true;
}

const char *kernel_title(Arena *arena, const Kernel *kernel, uint32_t copies)
{
    return format(arena, KERNEL_PREFIX "%016" PRIx64 "_x%u", kernel->key.low, copies);
}

bool write_kernel(Arena *arena, const Kernel *kernel, uint32_t copies, const char *folder,
                  Error *error)
{
    const Blank blanks[] = {{"NAME", kernel_title(arena, kernel, copies)},
                            {"COPIES", format(arena, "%u", copies)}};
    Buffer text = {.arena = arena};
    if (!read_file(path_in(arena, kernel->folder, MODULES_FILE), &text, error))
        return false;
    append(&text, "\n%s`default_nettype wire\n", FILL(arena, embedded(TOP_TEMPLATE), blanks));
    return write_text(arena, folder, KERNEL_FILE, text.bytes, error);
}
