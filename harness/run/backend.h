/* What a backend is. The harness names none: they come from backends/registry.c. */
#ifndef RUN_BACKEND_H
#define RUN_BACKEND_H

#include "base/process.h"
#include "roll/roll.h"
#include "run/case.h"
#include "run/findings.h"
#include "run/lane.h"

/* The `arch` of a backend that offers no choice. */
#define NATIVE_ARCH "native"
/* The name of a device that `is_estimated`. */
#define ESTIMATED_DEVICE "estimated"

/* One way in which a backend can run here, or could. */
typedef struct {
    const char *name, *arch; /* for --device and --arch */
    const char *description;
    const char *missing; /* why it cannot run here, or NULL */
    uint32_t lanes;      /* stimuli that it runs at once on one thread */
    const char *driver;  /* its name and version, if it has one */
    bool is_emulated;
    bool is_estimated;   /* besides: its run() projects the time of a device that is not here */
    bool must_be_named;  /* by --device, to be used */
    bool is_vector_unit; /* of the host */
} Device;
typedef LIST(Device) Devices;

typedef struct Backend Backend;

/* A case built for a device. */
typedef struct {
    const Backend *backend;
    const Case *c;
    Device device;
    const Weights *weights; /* NULL for the usual */
    bool is_rolled;         /* Its instances are to be lanes. */
    bool is_split;          /* Besides, a host and a device share it. */
    double seconds;
    Findings *findings; /* of its last run */

    /* Filled in by the backend. */
    const char *folder;       /* its generated code and binaries, if it has any */
    const char *code_file;    /* in that folder: what runs */
    const char *other_folder; /* optional: more of its code */
    const Roll *roll;         /* if it has come out rolled */
    const char *tool;         /* the version of what compiled them */
    const char *mode;         /* how it runs, if it has a choice */
    const char *notes;        /* for `build` to print */
    Figures figures;
    Semantics semantics;
    LIST(Terms)
    team;          /* optional: what a step holds for each of the threads that share a stimulus */
    uint32_t crew; /* optional: the threads that share the instances of a stimulus */
    double earlier_seconds; /* of a cold build, before the folder was begun */
    bool was_cached;
    void *context;
} Build;

/* Lanes that a program steps itself, for a case that `is_stepped`. */
typedef struct {
    /* Powers on a lane for each of `lanes`, with its images. */
    void *(*open)(Arena *arena, const Build *build, const Lane *lanes, uint32_t count,
                  Error *error);
    /* Gives each lane's outputs, the hidden ones too, for its inputs. Those that `advance` marks,
     * if it is not NULL, then finish the cycle. */
    void (*cycle)(void *lanes, const Word *inputs, const bool *advance, Word *outputs);
    void (*close)(void *lanes);
} Stepper;

struct Backend {
    const char *name; /* Those of different kinds may share it. */
    DesignKind kind;
    /* Lists the devices, the fastest for many stimuli first. Fails if a tool is missing. Must be
     * quick: every run starts with it. */
    bool (*probe)(Arena *arena, Devices *devices, Error *error);
    /* Optional: says in the error why it cannot take the case. */
    bool (*supports)(const Case *c, Error *error);
    /* Needs no device to be present. */
    bool (*build)(Arena *arena, Build *build, Error *error);
    /* Runs every stimulus of the job, whose memory is the file `job_file`. */
    bool (*run)(const Build *build, Job *job, int job_file, uint32_t threads, Error *error);
    /* Optional; called after build(), whatever its result. */
    void (*release)(Build *build);
    const char *options;    /* those that are BY_BACKEND and that it takes, between spaces */
    const Stepper *stepper; /* optional */
    const char *resource;   /* optional: what a cluster calls its device */
    bool is_peer;           /* It is another simulator, which reads the sources itself. */
    bool is_planned;        /* It runs partitions, so weights matter to it. */
    bool has_devices;       /* It takes large jobs, and --device may list several. */
    bool must_be_named;     /* for `check` to run it */
    bool has_one_thread;
    bool cross_compiles; /* It builds for any --arch that it is given. */
};

/* For build(): stands for all that the partitions of a plan depend on. */
Key kernel_key(const Build *build);
/* For probe(): whether a device's own name says that it is not hardware. */
bool names_emulator(const char *name);
/* For run(): in_parallel(), which also notes in the job what each thread used. */
bool run_threads(Job *job, uint32_t threads, Work *work, void *context, Error *error);

/* From the registry. The list ends with NULL and starts with the default. */
extern const Backend *const BACKENDS[];
extern const Backend *const REFERENCE_BACKENDS[KINDS];

/* The default for a NULL `name`. KINDS is any kind. */
const Backend *find_backend(Arena *arena, DesignKind kind, const char *name, Error *error);
/* The backend's devices that fit --device and --arch, either of which may be NULL. */
bool find_devices(Arena *arena, const Backend *backend, const char *device, const char *arch,
                  Devices *found, Error *error);
/* The best of them for the case or, without one, for many stimuli: one that runs here if there is
 * any. */
Device best_device(Devices devices, const Case *c);
bool can_run(const Backend *backend, Device device, Error *error);

/* Warns of each flag that none of the backends takes. */
void warn_of_idle_flags(Arena *arena, const Settings *settings, const Backend *const *backends,
                        uint32_t count);
/* For build(): warns if the flag was given, though it has no effect in this build. */
void warn_if_given(const Build *build, const char *flag, const char *cause);

/* The one backend that the settings name, and its devices that fit them. */
bool choose_backend(Arena *arena, const Settings *settings, const Backend **backend,
                    Devices *devices, Error *error);

/* Call release_build() after each of these, whatever the result. The first takes the weights that
 * `tune` has saved. */
bool build_case(Arena *arena, const Case *c, const Backend *backend, Device device, Build *build,
                Error *error);
bool build_weighted(Arena *arena, const Case *c, const Backend *backend, Device device,
                    const Weights *weights, Build *build, Error *error);
/* For the best of the devices, which must run here. */
bool build_to_run(Arena *arena, const Case *c, const Backend *backend, Devices devices,
                  Build *build, Error *error);
void release_build(Build *build);

#endif
