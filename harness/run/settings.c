/* The table of options, and what each does with its value. */
#include "run/settings.h"

#include "base/bits.h"
#include "base/file.h"

#include <inttypes.h>

#include <string.h>

const char *const KIND_NAMES[KINDS] = {"rtl", "network", "network", "stack"},
                  *const KIND_PLURALS[KINDS] = {"RTL designs", "networks of flits", "flows",
                                                "stacks"};

static void *field_of(Settings *settings, const Setting *setting)
{
    return (char *)settings + setting->option->field;
}

static bool complain(const Setting *setting, const char *cause, Error *error)
{
    return bad_input(error, setting->where, "%s%s: '%s' %s", setting->where.file ? "" : "--",
                     setting->option->name, setting->value, cause);
}

static bool parse_count(Arena *arena, const Setting *setting, const char *text, uint64_t least,
                        uint64_t most, uint64_t *count, Error *error)
{
    Word words[2];
    bool ok = *text != '-' && !bits_parse(words, 64, text);
    *count = ok ? (uint64_t)words[1] << WORD_BITS | words[0] : 0;
    if (ok && least <= *count && *count <= most)
        return true;
    return complain(setting,
                    format(arena, "needs a whole number from %" PRIu64 " to %" PRIu64, least, most),
                    error);
}

static bool set_count(Arena *arena, Settings *settings, const Setting *setting, Error *error)
{
    Count *count = field_of(settings, setting);
    uint64_t most = count == &settings->cycles    ? MOST_CYCLES
                    : count == &settings->threads ? MOST_THREADS
                    : count == &settings->batch   ? MOST_BATCHED
                    : count == &settings->first   ? LAST_STIMULUS
                    : count == &settings->seed    ? UINT64_MAX
                                                  : MOST_STIMULI;
    count->layer = setting->layer;
    return parse_count(arena, setting, setting->value, most < LAST_STIMULUS, most, &count->value,
                       error);
}

static bool set_text(Arena *arena, Settings *settings, const Setting *setting, Error *error)
{
    (void)arena, (void)error;
    *(const char **)field_of(settings, setting) = setting->value;
    return true;
}

static bool set_top(Arena *arena, Settings *settings, const Setting *setting, Error *error)
{
    if (!is_plain(setting->value, "_$.:[]<>+-=#"))
        return complain(setting, "cannot be the name of a module", error);
    settings->sources.top_where = setting->where;
    return set_text(arena, settings, setting, error);
}

/* NULL if it names a package's file and the design has no package. */
static const char *path_of(Arena *arena, const Settings *settings, const Setting *setting,
                           Error *error)
{
    const char *inner = after(setting->value, "package:");
    if (inner && !settings->package_folder) {
        complain(setting, "is in a package, but the design has no `package`", error);
        return NULL;
    }
    return inner ? path_in(arena, settings->package_folder, inner)
                 : path_in(arena, equal(setting->value, "-") ? NULL : setting->folder,
                           setting->value);
}

static bool set_path(Arena *arena, Settings *settings, const Setting *setting, Error *error)
{
    const char **path = field_of(settings, setting);
    if (path == &settings->vectors)
        settings->vectors_layer = setting->layer;
    return (*path = path_of(arena, settings, setting, error));
}

static bool set_source(Arena *arena, Settings *settings, const Setting *setting, Error *error)
{
    const char *path = path_of(arena, settings, setting, error);
    return path && add_sources(arena, &settings->sources, path, setting->where, error);
}

static bool set_library(Arena *arena, Settings *settings, const Setting *setting, Error *error)
{
    const char *path = path_of(arena, settings, setting, error);
    return path && add_library_file(arena, &settings->sources, path, setting->where, error);
}

static bool set_folder(Arena *arena, Settings *settings, const Setting *setting, Error *error)
{
    const char *path = path_of(arena, settings, setting, error);
    return path && add_folder(arena, field_of(settings, setting), path, setting->where, error);
}

static bool set_suffix(Arena *arena, Settings *settings, const Setting *setting, Error *error)
{
    add_once(arena, &settings->sources.suffixes, setting->value);
    return is_plain(setting->value, "._-") ||
           complain(setting, "is not a suffix such as .v", error);
}

static bool set_time(Arena *arena, Settings *settings, const Setting *setting, Error *error)
{
    return set_timescale(arena, &settings->sources, setting->value, setting->where, error);
}

static bool set_define(Arena *arena, Settings *settings, const Setting *setting, Error *error)
{
    return add_define(arena, &settings->sources, as_binding(arena, setting->value, setting->where),
                      error);
}

static bool set_undefine(Arena *arena, Settings *settings, const Setting *setting, Error *error)
{
    return add_define(arena, &settings->sources, (Binding){setting->value, NULL, setting->where},
                      error);
}

/* A pattern replaces a trace that was named before it. */
static bool set_parameter(Arena *arena, Settings *settings, const Setting *setting, Error *error)
{
    Binding binding = as_binding(arena, setting->value, setting->where),
            *trace = find_binding(settings->keys, "trace");
    if (settings->kind == KIND_RTL)
        return add_parameter(arena, &settings->sources, binding, error);
    if (trace && equal(binding.name, "traffic"))
        *trace = settings->keys.at[--settings->keys.count];
    put_binding(arena, &settings->keys, binding);
    return true;
}

static bool set_any(Arena *arena, Settings *settings, const Setting *setting, Error *error)
{
    Binding binding = as_binding(arena, setting->value, setting->where);
    Setting count = *setting;
    count.option = find_option(binding.name);
    count.value = binding.value;
    if (count.option && count.option->apply == set_count &&
        find_string(split(arena, "cycles stimuli first seed threads", " "), binding.name) < 5 &&
        applies_to(count.option, settings->kind))
        return set_count(arena, settings, &count, error);
    return set_parameter(arena, settings, setting, error);
}

/* Cuts `:TAIL` off the end of the value. The tail is NULL if there is none. */
static const char *cut_tail(Arena *arena, const char *value, const char **tail)
{
    const char *colon = strrchr(value, ':');
    *tail = colon ? trim(arena, colon + 1, strlen(colon + 1)) : NULL;
    return colon ? trim(arena, value, (size_t)(colon - value)) : value;
}

/* In thousandths; 0 if it is not a period. */
static uint32_t parse_period(const char *text)
{
    uint64_t period = 0, scale = PERIOD_SCALE;
    const char *point = strchrnul(text, '.');
    for (const char *c = text; *c && period <= LONGEST_PERIOD; c++) {
        if (c == point)
            continue;
        if (*c < '0' || *c > '9' || (c > point && (scale /= 10) == 0))
            return 0;
        period = 10 * period + (uint64_t)(*c - '0');
    }
    return period * scale <= LONGEST_PERIOD ? (uint32_t)(period * scale) : 0;
}

static bool set_clock(Arena *arena, Settings *settings, const Setting *setting, Error *error)
{
    const char *tail, *name = cut_tail(arena, setting->value, &tail);
    Clock clock = {name, tail ? parse_period(tail) : 0, setting->where};
    if (tail && !clock.period)
        return complain(
            setting,
            "needs a period from 0.001 to 1000000, with no unit and at most three decimals", error);
    Clocks *clocks = &settings->sources.clocks;
    if (settings->clock_layer != setting->layer)
        *clocks = (Clocks){0};
    settings->clock_layer = setting->layer;
    if (find_string(clock_names(arena, *clocks), name) < clocks->count)
        return complain(setting, "is already a clock", error);
    PUSH(arena, *clocks, clock);
    return true;
}

static bool add_drive(Arena *arena, Settings *settings, const Setting *setting, Drive drive)
{
    drive.where = setting->where, drive.layer = setting->layer;
    for (uint32_t i = 0; i < settings->drives.count; i++) {
        if (equal(settings->drives.at[i].port, drive.port)) {
            settings->drives.at[i] = drive;
            return true;
        }
    }
    PUSH(arena, settings->drives, drive);
    return true;
}

static bool set_reset(Arena *arena, Settings *settings, const Setting *setting, Error *error)
{
    Drive drive = {.is_reset = true, .reset_cycles = 8};
    const char *tail, *text = cut_tail(arena, setting->value, &tail);
    if (tail && !parse_count(arena, setting, tail, 0, MOST_CYCLES, &drive.reset_cycles, error))
        return false;
    Binding binding = as_binding(arena, text, setting->where);
    drive.port = binding.name, drive.value = strchr(text, '=') ? binding.value : "1";
    if (!equal(drive.value, "0") && !equal(drive.value, "1"))
        return complain(setting, "needs a level of 0 or 1", error);
    return add_drive(arena, settings, setting, drive);
}

static bool set_drive(Arena *arena, Settings *settings, const Setting *setting, Error *error)
{
    Binding binding = as_binding(arena, setting->value, setting->where);
    if (!*binding.value)
        return complain(setting, "needs a value: NAME=VALUE, NAME=random or NAME=index", error);
    return add_drive(arena, settings, setting,
                     (Drive){.port = binding.name, .value = binding.value});
}

static bool set_until(Arena *arena, Settings *settings, const Setting *setting, Error *error)
{
    (void)error;
    settings->until = as_binding(arena, setting->value, setting->where);
    if (!strchr(setting->value, '='))
        settings->until.value = NULL;
    return true;
}

/* A later layer's images replace an earlier one's in the same memory. */
static bool set_image(Arena *arena, Settings *settings, const Setting *setting, Error *error)
{
    Binding binding = as_binding(arena, setting->value, setting->where);
    const char *mark = strchrnul(binding.name, '@');
    ImageSetting image = {.memory = trim(arena, binding.name, (size_t)(mark - binding.name)),
                          .has_base = *mark,
                          .where = setting->where,
                          .layer = setting->layer};
    Setting file = *setting;
    if (!*(file.value = binding.value))
        return complain(setting, "needs a memory and a file: MEMORY=FILE", error);
    if ((*mark && !parse_count(arena, setting, mark + 1, 0, UINT64_MAX, &image.base, error)) ||
        !(image.path = path_of(arena, settings, &file, error)))
        return false;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < settings->images.count; i++)
        if (settings->images.at[i].layer == image.layer ||
            !equal(settings->images.at[i].memory, image.memory))
            settings->images.at[kept++] = settings->images.at[i];
    settings->images.count = kept;
    PUSH(arena, settings->images, image);
    return true;
}

/* A program that a file names lies beside it, unless it is to be found on PATH. */
static const char *command_word(Arena *arena, const Setting *setting)
{
    const char *beside = path_in(arena, setting->folder, setting->value);
    return setting->folder && strchr(setting->value, '.') && is_file(beside) ? beside
                                                                             : setting->value;
}

static bool add_command_word(Arena *arena, Settings *settings, const Setting *setting, Error *error)
{
    (void)error;
    if (settings->command_layer != setting->layer)
        settings->command = (Strings){0};
    settings->command_layer = setting->layer;
    PUSH(arena, settings->command, command_word(arena, setting));
    return true;
}

static bool add_sbatch_word(Arena *arena, Settings *settings, const Setting *setting, Error *error)
{
    PUSH(arena, settings->sbatch_words, setting->value);
    return after(setting->value, "--") ||
           complain(setting, "needs a long option of sbatch, as in --sbatch=--time=30", error);
}

static bool set_backend(Arena *arena, Settings *settings, const Setting *setting, Error *error)
{
    (void)error;
    if (settings->backends_layer != setting->layer)
        settings->backends = (Strings){0};
    settings->backends_layer = setting->layer;
    Strings names = split(arena, setting->value, ", ");
    for (uint32_t i = 0; i < names.count; i++)
        PUSH(arena, settings->backends, names.at[i]);
    return true;
}

static bool set_label(Arena *arena, Settings *settings, const Setting *setting, Error *error)
{
    (void)error;
    PUSH(arena, settings->labels, setting->value);
    return true;
}

static bool set_baseline(Arena *arena, Settings *settings, const Setting *setting, Error *error)
{
    settings->baseline_where = setting->where;
    return set_text(arena, settings, setting, error);
}

static bool add_pair(Arena *arena, Settings *settings, const Setting *setting, Error *error)
{
    Bindings *pairs = field_of(settings, setting);
    /* A label may hold the mark, and a path is less likely to. */
    const char *mark = (pairs == &settings->programs ? strrchr : strchr)(setting->value, '=');
    if (!mark || !mark[1])
        return complain(setting, format(arena, "is not %s", setting->option->argument), error);
    PUSH(arena, *pairs,
         (Binding){substring(arena, setting->value, (size_t)(mark - setting->value)), mark + 1,
                   setting->where});
    return true;
}

static bool set_instances(Arena *arena, Settings *settings, const Setting *setting, Error *error)
{
    settings->instances =
        (Instances)find_string(split(arena, "auto lanes flat", " "), setting->value);
    return settings->instances <= INSTANCES_FLAT ||
           complain(setting, "needs auto, lanes or flat", error);
}

static bool add_side(Arena *arena, Settings *settings, const Setting *setting, Error *error)
{
    Binding side = as_binding(arena, setting->value, setting->where);
    if (!side.value || (!equal(side.value, "host") && !equal(side.value, "device")))
        return complain(setting, "is not MODULE=host or MODULE=device", error);
    PUSH(arena, settings->sides, side);
    return true;
}

/* With or without its unit. */
static bool set_amount(Arena *arena, Settings *settings, const Setting *setting, Error *error)
{
    double *amount = field_of(settings, setting);
    bool is_time = amount == &settings->timeout || amount == &settings->budget,
         is_rate = amount == &settings->pcie;
    bool may_be_zero = amount != &settings->timeout && !is_rate;
    char *end;
    *amount = strtod(setting->value, &end);
    const char *unit = end + strspn(end, " ");
    return (end > setting->value &&
            (!*unit || equal(unit, is_time   ? "s"
                                   : is_rate ? "GB/s"
                                             : "%")) &&
            *amount <= 1e9 && (*amount > 0 || (*amount == 0 && may_be_zero))) ||
           complain(setting,
                    format(arena, "needs %s, as in 2.5",
                           is_time   ? "a number of seconds"
                           : is_rate ? "gigabytes a second"
                                     : "a percentage"),
                    error);
}

static bool set_flag(Arena *arena, Settings *settings, const Setting *setting, Error *error)
{
    (void)arena;
    return parse_flag(setting->value, field_of(settings, setting)) ||
           complain(setting, "needs yes or no", error);
}

#define AT(member) offsetof(Settings, member)
enum {
    ALL = FOR_DESIGNS,
    SOME = FOR_DESIGNS | BY_BACKEND,
    ANY = FOR_DESIGNS | ON_ANY,
    HARDWARE = FOR_DESIGNS | ON_RTL | ON_NETWORK,
    MEASURE = FOR_BENCH | FOR_COMPARE,
    SUITE = MEASURE | FOR_SUITE,
    STORED = FOR_REPORT | FOR_EXPORT | FOR_IMPORT | FOR_TRAIN
};

/* clang-format off */
const Option OPTIONS[] = {
    {"sources",    0,   ALL, "FILE",        "a Verilog file, a folder or a pattern of them, or a Yosys JSON netlist", set_source, 0},
    {"top",        0,   ALL, "MODULE",      "the top module, if there could be several", set_top, AT(sources.top)},
    {"include",    'I', ALL, "DIR",         "where to look for `include files and modules; also +incdir+DIR", set_folder, AT(sources.include_folders)},
    {"library",    'v', ALL, "FILE",        "a file of modules that the design may use", set_library, 0},
    {"library-dir", 'y', ALL, "DIR",        "where to look for a module, in a file of its name", set_folder, AT(sources.library_folders)},
    {"libext",     0,   ALL, "SUFFIX",      "of such files, besides .v and .sv; also +libext+SUFFIX", set_suffix, 0},
    {"timescale",  0,   ALL, "UNIT/PRECISION", "for sources that set none (1ns/1ps)", set_time, 0},
    {"define",     'D', ALL, "NAME[=TEXT]", "a macro; also +define+NAME=TEXT", set_define, 0},
    {"undefine",   'U', ALL, "NAME",        "removes a macro, such as SYNTHESIS", set_undefine, 0},
    {"parameters", 'G', ANY, "NAME=VALUE",  "a parameter of the top module", set_parameter, 0},
    {"set",        0,   ANY, "KEY=VALUE",   "a parameter of the design, or a count of the workload", set_any, 0},
    {"network",    0,   ON_NETWORK | ALL, "KEY=VALUE", "the same; in a design's file, it makes the design a network", set_parameter, 0},
    {"stack",      0,   ON_STACK | ALL, "KEY=VALUE", "likewise for a stack", set_parameter, 0},
    {"command",    0,   ON_STACK | ALL, "WORD", "of a stack: its program, then each argument; the same as all after `--`", add_command_word, 0},
    {"clock",      0,   ALL, "NAME[:PERIOD]", "a clock (found from the design); the first defines the cycle", set_clock, 0},
    {"workload",   0,   ANY, "W",           "a catalogue name, a YAML file, or a network's trace", set_text, AT(workload_name)},
    {"reset",      0,   ALL, "NAME[=LEVEL][:CYCLES]", "LEVEL (1) in the first CYCLES (8), then its opposite", set_reset, 0},
    {"drive",      0,   ALL, "NAME=VALUE",  "a number, `index`, `random` (the default), or ranges with weights: 0:5,1..9:1", set_drive, 0},
    {"vectors",    0,   ALL, "PATH",        "a table of ports by cycle or a VCD, or a folder of one per stimulus", set_path, AT(vectors)},
    {"image",      0,   ALL, "MEMORY[@BASE]=PATH", "an ELF, hex or .bin file to load, or a folder of one per stimulus", set_image, 0},
    {"until",      0,   ALL, "OUTPUT[=VALUE]", "end a stimulus when the output is VALUE, or is not 0", set_until, 0},
    {"stimuli",    0,   ALL, "N",           "how many stimuli (1, or all of a folder's)", set_count, AT(stimuli)},
    {"first",      0,   ALL, "K",           "the number of the first stimulus (0)", set_count, AT(first)},
    {"cycles",     0,   HARDWARE, "N",           "cycles for each stimulus (the vectors' length, or 10000)", set_count, AT(cycles)},
    {"seed",       0,   HARDWARE, "N",           "the seed of the random inputs (1)", set_count, AT(seed)},
    {"backend",    0,   ANY, "B",           "see `cyclebench devices`; check takes several", set_backend, 0},
    {"device",     0,   ANY, "D",           "one of the backend's devices, several with commas, or all", set_text, AT(device)},
    {"arch",       0,   ANY, "A",           "one of its instruction sets (the fastest that runs here)", set_text, AT(arch)},
    {"threads",    0,   ANY, "N",           "threads or processes (all allowed cores; for one stimulus, as many as pay)", set_count, AT(threads)},
    {"batch",      0,   SOME, "B",           "on the CPU: cycles that run as one step, from 1 to 4 (as many as pay)", set_count, AT(batch)},
    {"skip",       0,   SOME, "yes|no",      "whether code skips logic that is idle or not selected (yes)", set_flag, AT(skips)},
    {"weighted",   0,   SOME, "yes|no",      "whether threads share a stimulus by the cost model, or by counting operations (yes)", set_flag, AT(is_weighted)},
    {"instances",  0,   SOME, "HOW",         "repeated modules as `lanes` of one kernel, or `flat`; or `auto` (the default)", set_instances, 0},
    {"place",      0,   SOME, "MODULE=SIDE", "on hybrid: where a module runs, `host` or `device` (the many and simple on the device)", add_side, 0},
    {"schedule",   0,   HARDWARE | BY_BACKEND, "S",           "on a device: fused, graph, stream, or auto (the default); of a network: exact or relaxed", set_text, AT(schedule)},
    {"pipeline",   0,   SOME, "yes|no",      "whether the host works on one group while a device runs another (yes)", set_flag, AT(has_pipeline)},
    {"group",      0,   SOME, "N",           "stimuli on a device at once, in each stage (a share of all that fit)", set_count, AT(group)},
    {"partition",  0,   SOME, "COST",        "the size of a partition, roughly in instructions", set_count, AT(partition)},
    {"tuned",      0,   SOME, "yes|no",      "whether to use what `tune` and `fit` have saved (yes)", set_flag, AT(uses_tuning)},
    {"copies",     0,   SOME, "N",           "of the design on an FPGA (as many as fit; 1 if it is emulated)", set_count, AT(copies)},
    {"megahertz",  0,   SOME, "N",           "the FPGA's clock, to ask of Vitis or to assume (150)", set_count, AT(megahertz)},
    {"pcie",       0,   SOME, "GB/S",        "the rate of transfers that an estimate assumes (10)", set_amount, AT(pcie)},
    {"platform",   0,   SOME, "P",           "the platform for Vitis (the usual one for the card)", set_text, AT(platform)},
    {"xclbin",     0,   SOME, "FILE",        "what Vitis has built of this design (else it is run)", set_path, AT(xclbin)},
    {"steps",      0,   FOR_TUNE,  "N",     "the most proposals to try (1000)", set_count, AT(steps)},
    {"against",    0,   ON_ANY | FOR_CHECK, "B",     "the backend to compare with (the reference)", set_text, AT(against)},
    {"outputs",    0,   ON_RTL | ON_NETWORK | FOR_RUN, "FILE", "every cycle's outputs, or every packet or flow, as CSV; - is standard output", set_path, AT(outputs)},
    {"final",      0,   FOR_RUN,   "FILE",  "the last cycle's outputs as CSV", set_path, AT(final)},
    {"json",       0,   ON_ANY | FOR_RUN,   "FILE",  "the record of the run", set_path, AT(json)},
    {"vcd",        0,   FOR_RUN,   "FILE",  "waveforms of the first stimulus", set_path, AT(vcd)},
    {"log",        0,   ON_ANY | FOR_RUN,   "FILE",  "what the design prints (standard output)", set_path, AT(log)},
    {"timeline",   0,   ON_STACK | FOR_RUN, "FILE", "of a stack: its threads and accelerators, for Perfetto", set_path, AT(outputs)},
    {"links",      0,   ON_NETWORK | FOR_RUN, "FILE", "the utilization of each link, and its queue, as CSV", set_path, AT(links)},
    {"out",        0,   ON_ANY | FOR_BUILD | FOR_REPORT | FOR_EXPORT | FOR_TRAIN, "PATH", "where the files go", set_path, AT(out)},
    {"dump",       0,   FOR_BUILD, "PASS",  "also write the netlist after this pass, or after `all`", set_text, AT(dump)},
    {"store",      0,   MEASURE | STORED,   "FILE", "the store (cyclebench.db)", set_path, AT(store)},
    {"label",      0,   FOR_BENCH | STORED, "L",    "names a set of results; repeatable", set_label, 0},
    {"threshold",  0,   FOR_COMPARE, "PERCENT", "a slowdown past this is a regression (5)", set_amount, AT(threshold)},
    {"suite",      0,   FOR_COMPARE, "SUITE",   "measure both labels first, interleaved", set_text, AT(suite)},
    {"program",    0,   MEASURE, "LABEL=PATH",  "the build of cyclebench that measures this label (this one)", add_pair, AT(programs)},
    {"filter",     0,   SUITE, "KEY=PATTERNS",  "only cases that match one of these, as in design=rv32,gem*", add_pair, AT(filters)},
    {"baseline",   0,   SUITE | FOR_REPORT, "B", "the backend that speedups are over (the suite's)", set_baseline, AT(baseline)},
    {"timeout",    0,   SUITE, "SECONDS", "for one sample, or one build (600)", set_amount, AT(timeout)},
    {"budget",     0,   ON_ANY | SUITE | FOR_TUNE, "SECONDS", "for the samples of one case (10), or for all of tuning (60)", set_amount, AT(budget)},
    {"samples",    0,   SUITE, "N",       "the fewest for one case, whatever the budget (6)", set_count, AT(samples)},
    {"precision",  0,   SUITE, "PERCENT", "a case ends early once its time is known to within this (1)", set_amount, AT(precision)},
    {"pin",        0,   SUITE, "yes|no",  "whether samples are pinned to cores (yes)", set_flag, AT(pins)},
    {"warm",       0,   SUITE, "yes|no",  "whether each case first runs once unrecorded (yes)", set_flag, AT(warms)},
    {"full",       0,   MEASURE, "",      "the suite's larger form: for a paper's, at that paper's scale", set_flag, AT(is_full)},
    {"use",        0,   MEASURE, "NAME=DESIGN", "a design of your own in place of the suite's NAME", add_pair, AT(stand_ins)},
    {"slurm",      0,   FOR_BENCH, "",    "sends the cases out as job arrays", set_flag, AT(uses_slurm)},
    {"shards",     0,   SUITE, "N",       "on Slurm: ranges of stimuli for each case (1)", set_count, AT(shards)},
    {"queue",      0,   SUITE, "P",       "Slurm's partition (its default)", set_text, AT(queue)},
    {"gres",       0,   SUITE, "G",       "for cases that need a device (gpu:1 or fpga:1)", set_text, AT(gres)},
    {"exclusive",  0,   SUITE, "yes|no",  "whether each task has a node to itself (yes)", set_flag, AT(is_exclusive)},
    {"sbatch",     0,   SUITE, "WORD",    "one more option for sbatch; repeatable", add_sbatch_word, 0},
    {"prices",     0,   FOR_REPORT, "FILE",     "prices and power, for the buyer's view", set_path, AT(prices)},
    {"format",     0,   FOR_EXPORT, "json|csv", "(csv for a name that ends in .csv, else json)", set_text, AT(format)},
};
/* clang-format on */
const size_t OPTION_COUNT = COUNT_OF(OPTIONS);

const Option *find_option(const char *name)
{
    for (size_t i = 0; i < OPTION_COUNT; i++)
        if (equal(OPTIONS[i].name, name))
            return &OPTIONS[i];
    return NULL;
}

Strings option_names(Arena *arena, uint32_t commands)
{
    Strings names = {0};
    for (size_t i = 0; i < OPTION_COUNT; i++)
        if (OPTIONS[i].commands & commands)
            PUSH(arena, names, OPTIONS[i].name);
    return names;
}

const char *flag_value(Arena *arena, const Setting *setting)
{
    Apply *apply = setting->option->apply;
    if (apply == set_image) {
        Binding binding = as_binding(arena, setting->value, NOWHERE);
        return format(arena, "%s=%s", binding.name, path_in(arena, setting->folder, binding.value));
    }
    if (apply == add_command_word)
        return command_word(arena, setting);
    bool is_path =
        apply == set_source || apply == set_library || apply == set_folder || apply == set_path;
    return is_path ? path_in(arena, setting->folder, setting->value) : setting->value;
}

bool applies_to(const Option *option, DesignKind kind)
{
    return (option->commands & ON_ANY ? option->commands : ON_RTL) & (uint32_t)ON_RTL << kind;
}

Settings default_settings(void)
{
    return (Settings){.workload_name = "random",
                      .stimuli.value = 1,
                      .cycles.value = 10000,
                      .seed.value = 1,
                      .store = "cyclebench.db",
                      .timeout = 600,
                      .budget = 10,
                      .precision = 1,
                      .threshold = 5,
                      .samples.value = 6,
                      .pins = true,
                      .warms = true,
                      .is_exclusive = true,
                      .has_pipeline = true,
                      .uses_tuning = true,
                      .skips = true,
                      .is_weighted = true,
                      .steps.value = 1000,
                      .megahertz.value = 150,
                      .pcie = 10};
}

bool apply_settings(Arena *arena, Settings *settings, SettingList list, Error *error)
{
    for (uint32_t i = 0; i < list.count; i++) {
        const Setting *setting = &list.at[i];
        if (!*setting->value && setting->option->apply != add_command_word)
            return bad_input(error, setting->where, "%s%s needs a value",
                             setting->where.file ? "" : "--", setting->option->name);
        if (!setting->option->apply(arena, settings, setting, error))
            return false;
        if (setting->option->commands & BY_BACKEND && setting->layer == LAYER_FLAGS)
            add_once(arena, &settings->backend_flags, setting->option->name);
    }
    return true;
}
