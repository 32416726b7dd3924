/* The room is what Vitis calls the user's budget, as AMD has published it:
 *
 *   u50   Vitis Libraries 2023.1, HPC, "GEMV-based CG", table 127
 *   u200  UG1393 2023.1, platforminfo, "Resource Availability"; half its LUTs are taken to hold RAM
 *   u280  Vitis Libraries, sparse, benchmark spmv_double, table 1
 *
 * Other versions of the platforms leave a little more or less. */
#include "base/file.h"
#include "fpga/tools.h"

#include <glob.h>
#include <math.h>

/* Of each resource. A fuller device seldom meets its timing. */
static const double USABLE_SHARE = 0.6;

const Model MODELS[] = {
    {"u50", "xilinx_u50_gen3x16_xdma_5_202210_1", {{699619, 369603, 1447189, 1112, 5936}}},
    {"u200", "xilinx_u200_gen3x16_xdma_2_202110_1", {{1047139, 523569, 2186064, 1896, 6833}}},
    {"u280", "xilinx_u280_gen3x16_xdma_1_202211_1", {{1137245, 569435, 2319612, 1693, 9020}}},
};
const size_t MODEL_COUNT = COUNT_OF(MODELS);

const Model *find_model(const char *name)
{
    for (size_t i = 0; i < MODEL_COUNT; i++)
        if (equal(MODELS[i].name, name))
            return &MODELS[i];
    return NULL;
}

/* The driver names each card's platform, as in xilinx_u50_gen3x16_xdma_base_5. */
const Model *installed_model(Arena *arena)
{
    glob_t found = {0};
    const Model *model = NULL;
    glob("/sys/bus/pci/drivers/xocl/*/rom*/VBNV", 0, NULL, &found);
    for (size_t i = 0; i < found.gl_pathc && (model || !i); i++) {
        Buffer name = {.arena = arena};
        read_file(found.gl_pathv[i], &name, &(Error){0});
        Strings words = split(arena, buffer_text(&name), "_");
        const Model *own = words.count > 1 ? find_model(words.at[1]) : NULL;
        model = !i || own == model ? own : NULL;
    }
    globfree(&found);
    return model;
}

Resources used_by(const Needs *needs, uint32_t copies)
{
    Resources used = needs->shared;
    for (size_t i = 0; i < RESOURCES; i++)
        used.of[i] += copies * needs->lane.of[i];
    return used;
}

uint32_t copies_that_fit(const Needs *needs, const Model *model)
{
    double copies = MOST_COPIES;
    for (size_t i = 0; i < RESOURCES; i++) {
        double left = USABLE_SHARE * model->room.of[i] - needs->shared.of[i];
        copies = left < 0                ? 0
                 : needs->lane.of[i] > 0 ? fmin(copies, left / needs->lane.of[i])
                                         : copies;
    }
    return (uint32_t)copies;
}

static const char *amounts(Arena *arena, Resources r)
{
    return format(arena, "%.0f LUTs (%.0f as RAM), %.0f flip-flops, %g block RAMs, %.0f DSPs",
                  r.of[LUTS], r.of[RAM_LUTS], r.of[FLIP_FLOPS], r.of[BLOCK_RAMS], r.of[DSPS]);
}

const char *needs_text(Arena *arena, const Needs *needs, Resources used, uint32_t copies,
                       const char *source)
{
    Strings fits = {0};
    for (size_t i = 0; i < MODEL_COUNT; i++)
        PUSH(arena, fits,
             format(arena, "%u on %s", copies_that_fit(needs, &MODELS[i]), MODELS[i].name));
    return format(arena,
                  "Each copy, estimated by Yosys: %s\nCopies that fit, estimated: %s\nThe kernel "
                  "with %u, %s: %s",
                  amounts(arena, needs->lane), join(arena, fits, ", "), copies, source,
                  amounts(arena, used));
}
