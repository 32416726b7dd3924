/* Open tools on the kernel: Yosys for the cells of an UltraScale+, and nextpnr for an iCE40. */
#include "base/document.h"
#include "base/embedded.h"
#include "base/file.h"
#include "fpga/tools.h"

#include <fnmatch.h>
#include <math.h>

#define RESULT_FILE "result.txt"

/* An HX8K has 7,680 LUTs of four inputs, so more than this many of six would not fit. */
enum { MOST_ICE40_LUTS = 5000 };

static const Tool YOSYS = {"yosys", "CYCLEBENCH_YOSYS", "yosys"};
static const Tool NEXTPNR = {"nextpnr-ice40", "CYCLEBENCH_NEXTPNR", "nextpnr-ice40"};

/* The first pattern that fits a cell counts. The sizes of RAMs are from UG574. */
static const struct {
    const char *pattern;
    Resource resource;
    double amount;
} CELLS[] = {
    {"LUT[1-6]", LUTS, 1},           {"INV", LUTS, 1},
    {"FD*", FLIP_FLOPS, 1},          {"DSP48*", DSPS, 1},
    {"RAMB18*", BLOCK_RAMS, 0.5},    {"RAMB36*", BLOCK_RAMS, 1},
    {"SRL*", RAM_LUTS, 1},           {"RAM[36][24]X1S", RAM_LUTS, 1},
    {"RAM[36][24]X1D", RAM_LUTS, 2}, {"RAM128X1S", RAM_LUTS, 2},
    {"RAM[36][24]M", RAM_LUTS, 4},   {"RAM128X1D", RAM_LUTS, 4},
    {"RAM256X1S", RAM_LUTS, 4},      {"RAM*", RAM_LUTS, 8},
};

typedef struct {
    Arena *arena;
    const Kernel *kernel;
    const char *yosys, *nextpnr;
} Maker;

static bool run_yosys(const Maker *m, const char *folder, const char *script, Error *error)
{
    Command command = {.folder = folder};
    ADD_WORDS(m->arena, &command.words, m->yosys, "-q", "-l", "yosys.log", "-s", "script.ys");
    return write_kernel(m->arena, m->kernel, 1, folder, error) &&
           write_text(m->arena, folder, "script.ys", script, error) &&
           run_command(m->arena, &command, error);
}

static const char *entry_for(const Maker *m, CacheFill *fill, Error *error)
{
    Key key = key_start();
    key_bytes(&key, &m->kernel->key, sizeof key);
    key_tool(&key, m->yosys);
    if (m->nextpnr)
        key_tool(&key, m->nextpnr);
    return cache_entry(m->arena, "synthesis", key, fill, (void *)m, error);
}

static bool synthesize(void *context, const char *folder, Error *error)
{
    const Maker *m = context;
    const Blank blanks[] = {{"NAME", kernel_title(m->arena, m->kernel, 1)}};
    return run_yosys(m, folder, FILL(m->arena, embedded("backends/fpga/xilinx.ys.in"), blanks),
                     error);
}

/* A line has a cell's name and its count, in an order that depends on the version of Yosys. */
static bool count_cells(Arena *arena, const char *path, Resources *used, Error *error)
{
    Buffer text = {.arena = arena};
    if (!read_file(path, &text, error))
        return false;
    Strings lines = split(arena, buffer_text(&text), "\n");
    *used = (Resources){0};
    for (uint32_t i = 0; i < lines.count && !strstr(lines.at[i], "design hierarchy"); i++) {
        Strings words = split(arena, lines.at[i], " ");
        bool is_count_first = words.count == 2 && strchr("0123456789", *words.at[0]);
        for (size_t j = 0; words.count == 2 && j < COUNT_OF(CELLS); j++) {
            if (fnmatch(CELLS[j].pattern, words.at[is_count_first], 0) == 0) {
                used->of[CELLS[j].resource] +=
                    CELLS[j].amount * strtod(words.at[!is_count_first], NULL);
                break;
            }
        }
    }
    used->of[LUTS] += used->of[RAM_LUTS];
    return used->of[FLIP_FLOPS] > 0 ||
           unavailable(error, "cannot read Yosys's count of cells in '%s'", path);
}

bool estimate_needs(Arena *arena, const Kernel *kernel, Needs *needs, Error *error)
{
    Maker m = {arena, kernel, find_tool(arena, YOSYS, error), NULL};
    const char *entry = m.yosys ? entry_for(&m, synthesize, error) : NULL;
    return entry && count_cells(arena, path_in(arena, entry, "lane.txt"), &needs->lane, error) &&
           count_cells(arena, path_in(arena, entry, "shared.txt"), &needs->shared, error);
}

static const char *routed_text(Arena *arena, const Json *report)
{
    const Json *clocks = json_member(report, "fmax");
    return clocks && clocks->items.count
               ? format(arena, "%.0f of %.0f logic cells, %.0f of %.0f RAMs, %.1f MHz",
                        json_number(report, "utilization.ICESTORM_LC.used"),
                        json_number(report, "utilization.ICESTORM_LC.available"),
                        json_number(report, "utilization.ICESTORM_RAM.used"),
                        json_number(report, "utilization.ICESTORM_RAM.available"),
                        json_number(clocks->items.at[0], "achieved"))
               : NULL;
}

static bool route(void *context, const char *folder, Error *error)
{
    const Maker *m = context;
    Arena *arena = m->arena;
    Command command = {.folder = folder};
    ADD_WORDS(arena, &command.words, m->nextpnr, "--hx8k", "--package", "ct256", "--json",
              "cells.json", "--report", "report.json", "--timing-allow-fail", "--seed", "1",
              "--quiet");
    if (!write_text(arena, folder, "pins.v", embedded("backends/fpga/rtl/pins.v"), error) ||
        !run_yosys(
            m, folder,
            "read_verilog kernel.v pins.v\nsynth_ice40 -top cyclebench_pins -json cells.json\n",
            error))
        return false;
    Buffer report = {.arena = arena};
    const char *result = "it does not fit";
    if (run_command(arena, &command, error)) {
        if (!read_file(path_in(arena, folder, "report.json"), &report, error))
            return false;
        result = routed_text(arena, json_parse(arena, buffer_text(&report)));
    } else if (!command.output || !strcasestr(command.output, "to place")) {
        return false;
    }
    unlink(path_in(arena, folder, "cells.json"));
    return result ? write_text(arena, folder, RESULT_FILE, result, error)
                  : unavailable(error, "cannot read nextpnr's report");
}

const char *route_on_ice40(Arena *arena, const Kernel *kernel, const Needs *needs, Error *error)
{
    static const char WHAT[] = "One copy on an iCE40 HX8K, placed and routed by nextpnr";
    if (needs->lane.of[LUTS] > MOST_ICE40_LUTS || needs->lane.of[FLIP_FLOPS] > MOST_ICE40_LUTS)
        return format(arena, "%s: not tried, as it is too large", WHAT);
    Maker m = {arena, kernel, find_tool(arena, YOSYS, error), find_tool(arena, NEXTPNR, error)};
    if (!m.yosys || !m.nextpnr)
        return format(arena, "%s: not tried, as %s", WHAT, error_cause(error));
    const char *entry = entry_for(&m, route, error);
    Buffer result = {.arena = arena};
    return entry && read_file(path_in(arena, entry, RESULT_FILE), &result, error)
               ? format(arena, "%s: %s", WHAT, buffer_text(&result))
               : NULL;
}
