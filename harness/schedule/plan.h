/* From a lowered module to a program: an order for its operations, cut into partitions of bounded
 * size, and a place for every value that outlives one. Nothing here depends on the target. */
#ifndef SCHEDULE_PLAN_H
#define SCHEDULE_PLAN_H

#include "base/cache.h"
#include "ir/program.h"
#include "schedule/costs.h"
#include "schedule/guards.h"

/* A place and the value that it starts with, where that is not zero. */
typedef struct {
    uint32_t index;
    Word value;
} Start;
typedef LIST(Start) Starts;

/* What the host must know to run a kernel. State is three arrays, each of whose elements holds one
 * value for every lane: words, bits, and the rows of the memories that are written. */
typedef struct {
    uint32_t words, bits, rows;
    /* The words begin with the inputs, then come the outputs, then the registers with handles.
     * The bits begin with those that have handles. */
    uint32_t first_output, first_handle;
    uint32_t alarm;     /* the word of ALARM_PORT, or NO_SLOT */
    Numbers first_rows; /* of the memories with handles; NO_SLOT if one is elsewhere */
    Starts word_starts, bit_starts, row_starts;
    LIST(Word) table; /* constants and read-only memories, the same for all lanes */
    uint32_t partitions, operations;
    uint32_t early_partitions; /* After these, every register that `is_sent` has its next value. */
    Numbers needs, first_need; /* of a graph; see needs_of() */
    Terms terms;
} Layout;

static inline uint32_t handle_slot(const Layout *layout, uint32_t handle)
{
    return layout->first_handle + handle - 1;
}

/* The partitions that one must wait for. For the count of partitions: those that end a cycle. */
static inline Numbers needs_of(const Layout *layout, uint32_t partition)
{
    const uint32_t *first = &layout->first_need.at[partition];
    return (Numbers){layout->needs.at + first[0], first[1] - first[0], 0};
}

void archive_layout(Archive *archive, Layout *layout);

/* What each operation adds to the size of a partition, in parts of the table's costs. */
enum { WEIGHT_SCALE = 8, HEAVIEST_WEIGHT = 1 << 16 };
typedef struct {
    uint32_t of[OP_COUNT];
} Weights;
Weights usual_weights(void);

typedef struct {
    const Module *module;
    const Weights *weights;  /* NULL for the usual */
    uint32_t partition_cost; /* at which one is full; 0 for the usual */
    bool is_graph;           /* partitions may run in any order that their needs allow */
    Profile profile;         /* With one, the code skips work. */
    bool is_masked;          /* Besides, it is for several lanes. */
    const Terms *prices;     /* optional, for `node_prices` */
    /* Optional, by register: where each is kept. The lanes are then instances, and neither ports
     * nor registers are slots of the state. */
    const uint32_t *kept;

    /* Results. A node is one of the steps, unless it says otherwise. */
    Steps steps;
    /* Partition p is order[starts[p]] up to order[starts[p + 1]]. Constants and inputs are not in
     * the order, and a register is only where it must be saved from its own update: each is
     * loaded where it is used. */
    Numbers order, starts;
    Layout layout;
    uint32_t *home;          /* by node: a constant's place in the table, else its word or bit */
    uint32_t *saved;         /* by node: the word or bit that carries it out of its block */
    uint32_t *first_row;     /* by memory: among the rows, or in the table */
    bool *is_written;        /* by memory */
    Numbers of_registers[2]; /* the words and the bits that last from cycle to cycle */
    uint32_t *flags;         /* by group: the bit that wakes it */
    Numbers *wakes;          /* by node: the groups that it wakes when it changes something */
    bool *is_kept;           /* by node: it crosses the edge of a group, so its slot is its own */
    /* Of a ring, for words and for bits; and the word that says how far it has turned. */
    uint32_t taps[2], first_tap[2], ring_slot;
    double *node_prices; /* by node of the module: its nanoseconds in an average step */
} Plan;

/* schedule.c fills in the steps, the order and the starts; wakes.c what concerns groups; depend.c
 * the needs, and layout.c the rest. */
void schedule(Arena *arena, Plan *plan);
void find_wakes(Arena *arena, Plan *plan);
void lay_out(Arena *arena, Plan *plan);
void find_needs(Arena *arena, Plan *plan);
/* emit.c: calls those. The program lies in its own arena, and needs nothing of the plan. */
Program plan_program(Arena *arena, Arena *program_arena, Plan *plan);

#endif
