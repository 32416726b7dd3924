/* The cpu backend: the kernel compiled for one of the host's instruction sets. Many stimuli take a
 * vector lane each; one alone may be shared by a team of threads. In a rolled design the lanes are
 * instances, and a crew of threads may share those. */
#ifndef CPU_CPU_H
#define CPU_CPU_H

#include "cpu/threads.h"
#include "run/backend.h"
#include "schedule/parts.h"
#include "schedule/plan.h"
#include "x86/x86.h"

#define LIBRARY_FILE "kernel.so"

typedef struct {
    const char *name, *description;
    const char *flags;     /* for the C compiler */
    bool (*is_here)(void); /* NULL if it runs anywhere */
    uint32_t lanes;
    /* How its prelude stores a `bit`: the size for all lanes, and each word when all are 1. */
    uint32_t bit_bytes;
    Word true_word;
    const Isa *isa; /* if backends/x86 assembles for it */
} Target;

/* What preludes/entry.c exports: runs at least one step, up to the first with an alarm. A step is a
 * cycle, or a batch of them. */
typedef uint64_t Step(void *words, void *bits, void *rows, const Word *table, uint64_t steps);
/* Does so on the vectors that have a bit in `live`, whose states are `stride` bytes apart. */
typedef uint64_t Block(void *words, void *bits, void *rows, const Word *table, uint64_t steps,
                       uint32_t live, uint64_t stride);
/* Runs the early partitions of a step, or the rest. */
typedef void Half(void *words, void *bits, void *rows, const Word *table, uint32_t is_late);

/* The code of one thread of a team, or of a whole design. */
typedef struct {
    Layout layout;
    Routes routes;
    Program program; /* only while it is being built */
    Step *step;
    Block *block;
    Half *half;
} Share;

/* 0 leaves either to the cost model. */
typedef struct {
    uint32_t threads, batch;
} Form;

typedef struct {
    LIST(Share) shares;
    uint32_t batch;
    Quality quality;
    double dividing_seconds;
    double nanoseconds; /* of a cycle, by the cost model */
} Code;

/* What preludes/sweeps.c exports for each sweep. */
typedef void SweepCode(Word *now, Word *next, Word *kept, const Word *table, size_t first,
                       size_t end);

typedef struct State State;
typedef struct Crew Crew;

/* What runs the rest of a design that is split. It keeps its own errors. */
typedef struct {
    void *(*open)(void *context, Error *error);
    void (*power_on)(void *partner, const Lane *lane);
    /* Runs the stretches of both sides. */
    bool (*cycle)(void *partner, const State *state);
    void (*close)(void *partner);
    void *context;
} Partner;

typedef struct {
    const Target *target; /* as the host sees the state: scalar, once a design is rolled */
    const Case *c;
    Roll *roll;             /* optional; `code` then has one share, with its layout */
    SweepCode **sweeps;     /* NULL for those of a partner */
    Numbers cycle;          /* all the stretches */
    const Partner *partner; /* optional */
    Code code;
    const Isa *isa;      /* of our assembler; NULL if there is none or the user named a compiler */
    bool is_estimated;   /* One thread runs every share. */
    bool may_work_alone; /* The same, for as long as the other threads are slow to come. */
    const char *library;
    void *loaded; /* by dlopen() */
} Kernel;

/* The state of one share, for one vector of lanes or for several, one after another. */
struct State {
    const Kernel *kernel;
    const Share *share;
    uint8_t *bytes;
    size_t bits_at, rows_at, size; /* of one vector */
    uint32_t vectors, live;        /* a bit for each that is to run */
    Crew *crew;                    /* optional */
    void *partner;                 /* optional */
};

static inline Word *state_word(const State *state, uint32_t slot, uint32_t lane)
{
    uint32_t lanes = state->kernel->target->lanes;
    uint8_t *bytes = state->bytes + (lane >> __builtin_ctz(lanes)) * state->size;
    return (Word *)bytes + (size_t)slot * lanes + (lane & (lanes - 1));
}

static inline Word *state_handle(const State *state, uint32_t handle, uint32_t lane)
{
    return state_word(state, handle_slot(&state->share->layout, handle), lane);
}

/* draft.c: from a case to the programs of its shares. */
typedef struct Drafter Drafter;
Drafter *new_drafter(Arena *arena, const Build *build, bool has_assembler, const Terms *prices);
/* Whether the code that was drafted goes to our assembler, and not to a C compiler. */
bool is_assembled(const Drafter *drafter);
void free_drafter(Drafter *drafter);
bool skips_work(const Build *build);
/* The fastest that has the form, on at most `cores` where that leaves the threads open. */
bool draft_code(Drafter *drafter, Form form, uint32_t cores, Code *code, Error *error);
/* A share's terms with those of meeting the others. */
Terms share_terms(const Code *code, uint32_t share);
double cycle_price(const Code *code, const Terms *prices);

/* sample.c: of a lowered module that runs `batch` cycles of the case in a step. */
Profile profile_case(Arena *arena, const Case *c, const Module *module, uint32_t batch,
                     uint32_t lanes);

/* compile.c */
const char *find_compiler(Arena *arena, Error *error);
bool build_kernel(Arena *arena, Build *build, Kernel *kernel, Error *error);
/* What follows a name in the code of a share. */
const char *share_suffix(Arena *arena, uint32_t share);

/* state.c */
size_t state_size(const Kernel *kernel, uint32_t share);
bool load_kernel(Kernel *kernel, Error *error);
bool state_open(State *state, const Kernel *kernel, uint32_t share, uint32_t vectors, Error *error);
void state_close(State *state);
/* Gives the first `count` lanes their images, and all in their vectors their initial values. */
void power_on(const State *state, const Lane *lanes, uint32_t count);
/* As a Step; 0 if a partner has failed. */
uint64_t state_step(const State *state, uint64_t steps);
void state_half(const State *state, bool is_late);
/* `count` words of a lane's outputs, from word `first` on. */
void read_outputs(const State *state, uint32_t lane, uint32_t first, Word *outputs, uint32_t count);
/* Calls `put` for each word of a lane's images. Memories go by their handles. */
typedef void PutRow(const void *context, uint32_t handle, size_t row, Word value);
void each_image_word(const Case *c, const Lane *lane, PutRow *put, const void *context);

/* rolled.c */
typedef struct {
    Word *now, *next;
} Banks;
Banks banks_of(const State *state);
void run_stretch(const State *state, Banks banks, Stretch stretch);
/* With the crew, if there is one. */
void run_stretches(const State *state, Numbers stretches);
uint64_t step_rolled(const State *state, uint64_t steps);

/* lanes.c */
bool run_kernel(const Kernel *kernel, Job *job, uint32_t threads, Error *error);

/* stepper.c */
extern const Stepper CPU_STEPPER;

#endif
