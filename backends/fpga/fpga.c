/* The backend's three kinds of device: a card, the kernel under Verilator, and an estimate for a
 * card, which emulates one copy and projects from that. */
#include "base/file.h"
#include "fpga/tools.h"

#define EMULATED "emulated"
#define OTHER_MODEL "other"

typedef struct {
    Kernel kernel;
    Target target;
    Card card;
    bool knows_clock;
} Fpga;

static void list_cards(Arena *arena, Devices *devices)
{
    Error error;
    uint32_t count = 0;
    const Model *model = installed_model(arena);
    bool is_emulated = getenv("XCL_EMULATION_MODE");
    if (!count_cards(arena, &count, &error))
        PUSH(arena, *devices,
             (Device){.name = "-",
                      .arch = MODELS->name,
                      .description = "",
                      .lanes = 1,
                      .missing =
                          format(arena, "%s, or try --device " EMULATED, error_cause(&error))});
    for (uint32_t i = 0; i < count; i++)
        PUSH(arena, *devices,
             (Device){.name = format(arena, "%u", i),
                      .arch = model ? model->name : OTHER_MODEL,
                      .lanes = 1,
                      .driver = "XRT",
                      .description = is_emulated
                                         ? "a card that XRT emulates"
                                         : format(arena, "Alveo %s", model ? model->name : "card"),
                      .is_emulated = is_emulated});
}

static bool probe(Arena *arena, Devices *devices, Error *error)
{
    list_cards(arena, devices);
    Device device = {
        .name = EMULATED,
        .arch = NATIVE_ARCH,
        .description = "the kernel under Verilator",
        .lanes = 1,
        .missing = find_emulator(arena, error) ? NULL : format(arena, "%s", error_cause(error)),
        .is_emulated = true,
        .must_be_named = true};
    PUSH(arena, *devices, device);
    device.name = ESTIMATED_DEVICE, device.is_estimated = true;
    for (size_t i = 0; i < MODEL_COUNT; i++) {
        device.arch = MODELS[i].name,
        device.description = format(arena, "an estimate for the Alveo %s", MODELS[i].name);
        PUSH(arena, *devices, device);
    }
    return true;
}

static void add_figures(Arena *arena, Build *build, Resources used, const char *source)
{
    static const char *const NAMES[RESOURCES] = {"luts", "ram_luts", "flip_flops", "block_rams",
                                                 "dsps"};
    for (size_t i = 0; i < RESOURCES; i++)
        PUSH(arena, build->figures, (Figure){format(arena, "%s_%s", source, NAMES[i]), used.of[i]});
}

/* As many as were asked for, or else as fit. */
static bool choose_copies(Arena *arena, const Build *build, Fpga *f, Needs *needs, Error *error)
{
    const Settings *settings = build->c->settings;
    const Model *model = find_model(build->device.arch);
    if (!model && !(settings->platform && settings->copies.value))
        return bad_input(
            error, NOWHERE,
            "nothing is known of the card '%s'; give --platform and --copies, or --xclbin",
            build->device.arch);
    f->target.platform = settings->platform ? settings->platform : model->platform;
    if (!estimate_needs(arena, &f->kernel, needs, error))
        return false;
    uint32_t fitting = model ? copies_that_fit(needs, model) : 0;
    f->target.copies = settings->copies.value ? (uint32_t)settings->copies.value : fitting;
    if (build->device.is_estimated && f->target.copies > fitting)
        return unavailable(error, "only about %u copies fit the %s", fitting, build->device.arch);
    return f->target.copies ||
           unavailable(error,
                       "the design is too large for the %s: a copy needs about %.0f LUTs and %g "
                       "block RAMs; --copies 1 tries anyway",
                       build->device.arch, needs->lane.of[LUTS], needs->lane.of[BLOCK_RAMS]);
}

static bool take_xclbin(Arena *arena, Build *build, Fpga *f, const char *xclbin, Error *error)
{
    Target asked = f->target;
    Resources used;
    f->target.megahertz = 0;
    if (!read_xclbin(arena, xclbin, &f->kernel, &f->target, error))
        return false;
    f->knows_clock = f->target.megahertz;
    f->target.megahertz = f->knows_clock ? f->target.megahertz : asked.megahertz;
    if (read_utilization(arena, xclbin, &used))
        add_figures(arena, build, used, "routed");
    return true;
}

static bool build_emulated(Arena *arena, Build *build, Fpga *f, Error *error)
{
    f->target.copies = (uint32_t)MAX(1, build->c->settings->copies.value);
    f->card = describe_card(build->c, f->kernel.shapes, f->target.copies);
    return open_emulator(arena, build, &f->kernel, &f->card, error);
}

static bool build_estimated(Arena *arena, Build *build, Fpga *f, Error *error)
{
    const Settings *settings = build->c->settings;
    Needs needs;
    if (settings->xclbin ? !take_xclbin(arena, build, f, settings->xclbin, error)
                         : !choose_copies(arena, build, f, &needs, error))
        return false;
    if (!settings->xclbin)
        add_figures(arena, build, used_by(&needs, f->target.copies), ESTIMATED_DEVICE);
    f->card = describe_card(build->c, f->kernel.shapes, 1);
    return open_emulator(arena, build, &f->kernel, &f->card, error);
}

/* For `build`, which goes as far as the installed tools allow. */
static bool build_files(Arena *arena, Build *build, Fpga *f, Error *error)
{
    Needs needs;
    const char *ice40 = choose_copies(arena, build, f, &needs, error)
                            ? route_on_ice40(arena, &f->kernel, &needs, error)
                            : NULL;
    if (!ice40)
        return false;
    bool has_vitis = find_vitis(arena, &(Strings){0}, error);
    build->folder = has_vitis ? run_vitis(arena, &f->kernel, f->target, &build->was_cached, error)
                              : write_project(arena, &f->kernel, f->target, error);
    const char *xclbin = path_in(arena, build->folder, XCLBIN_FILE);
    if (!build->folder || (has_vitis && !take_xclbin(arena, build, f, xclbin, error)))
        return false;
    Resources used = used_by(&needs, f->target.copies);
    bool is_routed = has_vitis && read_utilization(arena, xclbin, &used);
    build->notes =
        format(arena, "%s\n%s\n%s",
               needs_text(arena, &needs, used, f->target.copies,
                          is_routed ? "as Vitis routed it" : ESTIMATED_DEVICE),
               ice40,
               has_vitis ? format(arena, "The xclbin runs at %u MHz.", f->target.megahertz)
                         : "There is no xclbin, as vivado and v++ are not on PATH; package.tcl "
                           "says how to run them.");
    return true;
}

static bool build_for_card(Arena *arena, Build *build, Fpga *f, Error *error)
{
    const char *xclbin = build->c->settings->xclbin;
    if (!xclbin) {
        Needs needs;
        if (!find_vitis(arena, &(Strings){0}, error) ||
            !choose_copies(arena, build, f, &needs, error) ||
            !(build->folder = run_vitis(arena, &f->kernel, f->target, &build->was_cached, error)))
            return false;
        xclbin = path_in(arena, build->folder, build->code_file = XCLBIN_FILE);
    }
    if (!take_xclbin(arena, build, f, xclbin, error))
        return false;
    f->card = describe_card(build->c, f->kernel.shapes, f->target.copies);
    return open_xrt(arena, (uint32_t)strtoul(build->device.name, NULL, 10), xclbin,
                    kernel_title(arena, &f->kernel, f->target.copies), &f->card, error);
}

static const char *mode_of(Arena *arena, const Build *build, const Fpga *f)
{
    const Settings *settings = build->c->settings;
    Buffer mode = {.arena = arena};
    append(&mode, "%u %s", f->target.copies, f->target.copies == 1 ? "copy" : "copies");
    if (f->knows_clock || build->device.is_estimated)
        append(&mode, " at %s%u MHz", f->knows_clock ? "" : "an assumed ", f->target.megahertz);
    if (build->device.is_estimated)
        append(&mode, ", PCIe at an assumed %g GB/s", settings->pcie);
    else if (!settings->has_pipeline)
        append(&mode, ", no pipeline");
    return mode.bytes;
}

static bool build(Arena *arena, Build *build, Error *error)
{
    const Settings *settings = build->c->settings;
    Fpga *f = build->context = NEW(arena, Fpga, 1);
    f->target.megahertz = (uint32_t)settings->megahertz.value;
    if (strchr(build->device.name, ','))
        return bad_input(error, NOWHERE, "--device: fpga takes one at a time");
    if (settings->copies.value > MOST_COPIES)
        return bad_input(error, NOWHERE, "--copies: the most is %d", MOST_COPIES);
    if (settings->platform && !is_plain(settings->platform, "_-./+"))
        return bad_input(error, NOWHERE,
                         "--platform: a name or a path may have only letters, digits and _-./+");
    if (!open_kernel(arena, build->c, &f->kernel, error))
        return false;
    build->was_cached = f->kernel.was_cached;
    bool ok = equal(build->device.name, EMULATED) ? build_emulated(arena, build, f, error)
              : settings->out                     ? build_files(arena, build, f, error)
              : build->device.is_estimated        ? build_estimated(arena, build, f, error)
                                                  : build_for_card(arena, build, f, error);
    build->device.lanes = MAX(1, f->target.copies), build->mode = mode_of(arena, build, f);
    return ok;
}

static bool run(const Build *build, Job *job, int job_file, uint32_t threads, Error *error)
{
    (void)job_file, (void)threads;
    Fpga *f = build->context;
    Busy *busy = &job->busy;
    if (!run_on_card(&f->card, job, error))
        return false;
    if (build->device.is_emulated)
        busy->transfers = 0;
    else if (f->knows_clock)
        busy->device = (double)busy->clocks / (1e6 * f->target.megahertz);
    if (build->device.is_estimated)
        busy->projected = project_seconds(&f->card, job, f->target, 1e9 * build->c->settings->pcie);
    return true;
}

static void release(Build *build)
{
    Fpga *f = build->context;
    if (f && f->card.calls)
        f->card.calls->close(&f->card);
}

const Backend FPGA = {.name = "fpga",
                      .options = "copies megahertz pcie platform xclbin pipeline",
                      .resource = "fpga:1",
                      .probe = probe,
                      .build = build,
                      .run = run,
                      .release = release,
                      .has_devices = true,
                      .has_one_thread = true,
                      .cross_compiles = true};
