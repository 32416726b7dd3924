/* From a lowered module to kernel text: an order for its operations, cut into partitions of bounded
 * size, and a place for every value that outlives one. Nothing here depends on the target. */
#ifndef RTL_PLAN_H
#define RTL_PLAN_H

#include "base/cache.h"
#include "rtl/netlist.h"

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
    /* The words begin with the inputs, then come the outputs, then the registers with handles. */
    uint32_t first_output, first_handle;
    uint32_t alarm;     /* the word of ALARM_PORT, or NO_SLOT */
    Numbers first_rows; /* of the memories with handles */
    Starts word_starts, bit_starts, row_starts;
    LIST(Word) table; /* constants and read-only memories, the same for all lanes */
    uint32_t partitions, operations;
} Layout;

static inline uint32_t handle_slot(const Layout *layout, uint32_t handle)
{
    return layout->first_handle + handle - 1;
}

void archive_layout(Archive *archive, Layout *layout);

enum { NO_SLOT = INT32_MAX };

typedef struct {
    const Module *module;
    /* Partition p is order[starts[p]] up to order[starts[p + 1]]. Constants and inputs are not in
     * the order, and a register is only where it must be saved from its own update: each is
     * loaded where it is used. */
    Numbers order, starts;
    Layout layout;
    uint32_t *home;      /* by node: a constant's place in the table, else its word or bit */
    uint32_t *saved;     /* by node: the word or bit that carries it to later partitions */
    uint32_t *first_row; /* by memory: among the rows, or in the table */
    bool *is_written;    /* by memory */
} Plan;

/* schedule.c fills in the order and the starts; layout.c does the rest. */
void schedule(Arena *arena, Plan *plan);
void lay_out(Arena *arena, Plan *plan);
/* emit.c */
const char *emit_kernel(Arena *arena, const Plan *plan);

#endif
