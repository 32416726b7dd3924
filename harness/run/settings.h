/* Options. Flags and YAML files go through one table, so what a flag can say a file can say. */
#ifndef RUN_SETTINGS_H
#define RUN_SETTINGS_H

#include "base/text.h"
#include "front/sources.h"
#include "run/job.h"

#define MOST_STIMULI (UINT64_C(1) << 30)
#define MOST_CYCLES (UINT64_C(1) << 32)
#define LAST_STIMULUS ((UINT64_C(1) << 62) - 1)

/* A later layer overrides an earlier one. */
typedef enum { LAYER_DEFAULT, LAYER_DESIGN, LAYER_WORKLOAD, LAYER_FLAGS } Layer;

/* How one input is driven. A reset is a drive with `reset_cycles`. */
typedef struct {
    const char *port, *value;
    bool is_reset;
    uint64_t reset_cycles;
    Where where;
    Layer layer;
} Drive;

typedef struct {
    const char *memory, *path;
    bool has_base;
    uint64_t base;
    Where where;
    Layer layer;
} ImageSetting;

typedef struct {
    uint64_t value;
    Layer layer;
} Count;

/* A network is of the second kind or the third, as its backend or its keys say. */
typedef enum { KIND_RTL, KIND_NETWORK, KIND_FLOWS, KIND_STACK, KINDS } DesignKind;
/* As records have them, and in the plural. */
extern const char *const KIND_NAMES[KINDS], *const KIND_PLURALS[KINDS];

typedef enum { INSTANCES_AUTO, INSTANCES_LANES, INSTANCES_FLAT } Instances;

typedef struct {
    DesignKind kind;
    const char *design_name, *workload_name;
    bool has_workload;
    Bindings keys;            /* of a design that is not RTL, and of its workload */
    const char *foreign_file; /* another simulator's, which those override */
    Strings command;          /* of a stack: its program and arguments */
    Layer command_layer;
    Sources sources;
    const char *package_folder;

    LIST(Drive) drives;
    LIST(ImageSetting) images;
    Binding until; /* no name for none, and no value for any but 0 */
    const char *vectors;
    Layer vectors_layer, clock_layer, backends_layer;
    Count stimuli, first, cycles, seed, threads;

    Strings backends;
    Strings backend_flags; /* the options that are BY_BACKEND and were given as flags */
    const char *schedule;
    Instances instances;
    Bindings sides; /* of modules: host or device */
    Count group, batch, partition, steps, copies, megahertz;
    const char *platform, *xclbin;
    double pcie; /* GB/s */
    bool has_pipeline, uses_tuning, skips, is_weighted;
    const char *against, *device, *arch, *dump;
    const char *outputs, *final, *json, *vcd, *log, *links, *out;
    bool is_stepped; /* by a program, through cyclebench.h */

    /* For suites and the store. */
    const char *store, *suite, *baseline, *prices, *format;
    Where baseline_where;
    Strings labels;
    Bindings filters, programs, stand_ins;
    double timeout, budget;      /* seconds */
    double precision, threshold; /* percent */
    Count samples;
    bool pins, warms, is_full;

    /* For Slurm. */
    bool uses_slurm, is_exclusive;
    const char *queue, *gres;
    Strings sbatch_words;
    Count shards;
} Settings;

/* Who takes an option: commands, the library, and the files of suites. */
enum {
    FOR_RUN = 1 << 0,
    FOR_CHECK = 1 << 1,
    FOR_BUILD = 1 << 2,
    FOR_LIBRARY = 1 << 3,
    FOR_BENCH = 1 << 4,
    FOR_SUITE = 1 << 5,
    FOR_COMPARE = 1 << 6,
    FOR_REPORT = 1 << 7,
    FOR_EXPORT = 1 << 8,
    FOR_IMPORT = 1 << 9,
    FOR_TUNE = 1 << 10,
    FOR_FIT = 1 << 11,
    FOR_TRAIN = 1 << 12,
    FOR_TASK = 1 << 13,
    FOR_DESIGNS = FOR_RUN | FOR_CHECK | FOR_BUILD | FOR_LIBRARY | FOR_TUNE,
    /* The designs that it applies to. With none of these, it is for RTL alone. */
    ON_RTL = 1 << 14,
    ON_NETWORK = ON_RTL << KIND_NETWORK | ON_RTL << KIND_FLOWS,
    ON_STACK = ON_RTL << KIND_STACK,
    ON_ANY = (ON_RTL << KINDS) - ON_RTL,
    /* It has an effect only on the backends that list it. */
    BY_BACKEND = ON_RTL << KINDS,
};

typedef struct Option Option;

/* One use of an option. Relative paths in it start from `folder`. */
typedef struct {
    const Option *option;
    const char *value, *folder;
    Where where;
    Layer layer;
} Setting;
typedef LIST(Setting) SettingList;

typedef bool Apply(Arena *arena, Settings *settings, const Setting *setting, Error *error);

struct Option {
    const char *name; /* after `--`, or as a key */
    char letter;      /* Verilator's short form, or 0 */
    uint32_t commands;
    const char *argument, *help;
    Apply *apply;
    size_t field; /* its offset in Settings, for the `apply`s that serve several */
};

extern const Option OPTIONS[];
extern const size_t OPTION_COUNT;

/* NULL if there is none. */
const Option *find_option(const char *name);
Strings option_names(Arena *arena, uint32_t commands);

/* The value as it would be typed in the current folder. */
const char *flag_value(Arena *arena, const Setting *setting);

bool applies_to(const Option *option, DesignKind kind);
Settings default_settings(void);
bool apply_settings(Arena *arena, Settings *settings, SettingList list, Error *error);

#endif
