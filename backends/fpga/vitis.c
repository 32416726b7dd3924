/* From the kernel's Verilog to an xclbin. That takes hours, so its place in the cache depends only
 * on the files that Vitis reads, and not on this build of the program. */
#include "base/embedded.h"
#include "base/file.h"
#include "fpga/tools.h"

#define UTILIZATION_FILE "utilization.rpt"
#define VITIS_REPORT "work/reports/link/imp/impl_1_kernel_util_routed.rpt"

static const char *const FILES[] = {"kernel.xml", "package.tcl", "link.cfg"};
enum { VIVADO, LINKER };

typedef struct {
    Arena *arena;
    const Kernel *kernel;
    Target target;
    Strings tools;
    bool *was_cached;
} Maker;

static const char *file_text(const Maker *m, const char *name)
{
    const Blank blanks[] = {{"NAME", kernel_title(m->arena, m->kernel, m->target.copies)},
                            {"PLATFORM", m->target.platform},
                            {"MEGAHERTZ", format(m->arena, "%u", m->target.megahertz)}};
    return FILL(m->arena, embedded(format(m->arena, "backends/fpga/%s.in", name)), blanks);
}

static Key project_key(const Maker *m)
{
    Key key = m->kernel->key;
    for (size_t i = 0; i < COUNT_OF(FILES); i++)
        key_text(&key, file_text(m, FILES[i]));
    return key;
}

static bool write_files(void *context, const char *folder, Error *error)
{
    const Maker *m = context;
    bool ok = write_kernel(m->arena, m->kernel, m->target.copies, folder, error);
    for (size_t i = 0; ok && i < COUNT_OF(FILES); i++)
        ok = write_text(m->arena, folder, FILES[i], file_text(m, FILES[i]), error);
    return ok;
}

const char *write_project(Arena *arena, const Kernel *kernel, Target target, Error *error)
{
    Maker m = {arena, kernel, target, {0}, NULL};
    return cache_entry(arena, "fpga", project_key(&m), write_files, &m, error);
}

bool find_vitis(Arena *arena, Strings *tools, Error *error)
{
    static const Tool TOOLS[] = {
        [VIVADO] = {"vivado", NULL, "vitis"}, [LINKER] = {"v++", NULL, "vitis"}};
    return find_tools(arena, TOOLS, COUNT_OF(TOOLS), tools, error) ||
           unavailable(error, "vivado and v++ are not on PATH; source the settings64.sh of Vitis, "
                              "or give --xclbin");
}

/* These tools print much, and their errors last. */
static bool run_tool(const Maker *m, Command *command, const char *log_name, Error *error)
{
    Arena *arena = m->arena;
    Buffer log = {.arena = arena};
    if (run_command(arena, command, error))
        return true;
    read_file(path_in(arena, command->folder, log_name), &log, &(Error){0});
    Strings lines = split(arena, buffer_text(&log), "\r\n"), errors = {0};
    for (uint32_t i = 0; i < lines.count; i++)
        if (after(lines.at[i], "ERROR"))
            add_once(arena, &errors, lines.at[i]);
    return errors.count && unavailable(error,
                                       "%s failed; if it missed its timing or ran out of room, "
                                       "lower --megahertz or --copies:\n%s",
                                       path_name(command->words.at[0]), join(arena, errors, "\n"));
}

static bool link_kernel(void *context, const char *folder, Error *error)
{
    const Maker *m = context;
    Arena *arena = m->arena;
    *m->was_cached = false;
    fprintf(stderr, "Vitis is building %u copies for %s, which takes hours.\n", m->target.copies,
            m->target.platform);
    Command package = {.folder = folder}, link = {.folder = folder};
    ADD_WORDS(arena, &package.words, m->tools.at[VIVADO], "-mode", "batch", "-source",
              "package.tcl");
    ADD_WORDS(arena, &link.words, m->tools.at[LINKER], "--link", "--target", "hw", "--config",
              "link.cfg", "--output", XCLBIN_FILE, "kernel.xo");
    if (!write_files(context, folder, error) || !run_tool(m, &package, "vivado.log", error) ||
        !run_tool(m, &link, "v++_kernel.log", error))
        return false;
    const char *report = path_in(arena, folder, VITIS_REPORT);
    if (is_file(report) && !copy_file(report, path_in(arena, folder, UTILIZATION_FILE), error))
        return false;
    remove_tree(path_in(arena, folder, "work"));
    return is_file(path_in(arena, folder, XCLBIN_FILE)) ||
           unavailable(error, "v++ made no " XCLBIN_FILE);
}

const char *run_vitis(Arena *arena, const Kernel *kernel, Target target, bool *was_cached,
                      Error *error)
{
    Maker m = {arena, kernel, target, {0}, was_cached};
    return find_vitis(arena, &m.tools, error)
               ? cache_entry(arena, "vitis", project_key(&m), link_kernel, &m, error)
               : NULL;
}

static Strings cells_of(Arena *arena, const char *line)
{
    Strings cells = split(arena, line, "|");
    for (uint32_t i = 0; i < cells.count; i++)
        cells.at[i] = trim(arena, cells.at[i], strlen(cells.at[i]));
    return cells;
}

/* | Name | LUT | LUTAsMem | ..., and later | Used Resources | 170364 [ 22.02%] | ... */
bool read_utilization(Arena *arena, const char *xclbin, Resources *used)
{
    static const char *const COLUMNS[RESOURCES] = {"LUT", "LUTAsMem", "REG", "BRAM", "DSP"};
    static const char *const PLACES[] = {UTILIZATION_FILE, VITIS_REPORT};
    Buffer text = {.arena = arena};
    for (size_t i = 0; i < COUNT_OF(PLACES) && !text.size; i++)
        read_file(path_in(arena, path_folder(arena, xclbin), PLACES[i]), &text, &(Error){0});
    Strings lines = split(arena, buffer_text(&text), "\r\n"), header = {0};
    for (uint32_t i = 0; i < lines.count; i++) {
        Strings cells = cells_of(arena, lines.at[i]);
        header = find_string(cells, "LUTAsMem") < cells.count ? cells : header;
        if (cells.count != header.count || !cells.count || !equal(cells.at[0], "Used Resources"))
            continue;
        Resources found;
        for (size_t r = 0; r < RESOURCES; r++) {
            uint32_t column = find_string(header, COLUMNS[r]);
            if (column == cells.count)
                return false;
            found.of[r] = strtod(cells.at[column], NULL);
        }
        return *used = found, true;
    }
    return false;
}
