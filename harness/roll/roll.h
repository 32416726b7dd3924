/* Compiles what a design repeats once, and runs the instances as lanes, as ScaleRTL does (Tong's
 * dissertation, chapter 3). The design is flattened with a mark of ownership on each node, so that
 * clocks and loops are resolved as for any other, and is then rolled up again:
 *
 *     pins -> kinds -> molds -> sweeps -> stretches -> wiring -> text
 *
 * State is one array of words. It starts with the slots of a Layout, which only the host uses. Two
 * banks follow, for all that instances read of each other: a cycle reads `now`, gives registers
 * their values in `next`, and swaps the two. Then comes what each instance keeps to itself. */
#ifndef ROLL_ROLL_H
#define ROLL_ROLL_H

#include "base/binding.h"
#include "base/cache.h"
#include "ir/clocks.h"
#include "opt/testbench.h"
#include "schedule/plan.h"

/* Arrays by instance are padded to this, so that no vector is cut. */
enum { BLOCK = 16 };
/* A processor reads ahead to the end of a page, and would take lines from a thread that is writing
 * them. So long arrays start on a page, and are shared in whole pages. */
enum { PAGE_WORDS = 1024, LONG_ARRAY = 2 * PAGE_WORDS };

/* Instances that share their code. */
typedef struct {
    const char *name;
    uint32_t instances, operations;
    bool is_on_device;
} Family;

/* A call of one function, a sweep, for a range of instances. */
typedef struct {
    uint32_t sweep, first, end;
    uint32_t stage; /* Those of one stage may run at once. */
    uint32_t cost;  /* to the host, roughly in instructions */
    bool is_serial; /* Each instance may need the one before. */
} Stretch;

/* Places in a bank, listed in the table. */
typedef struct {
    uint32_t first, count;
} Parcel;
#define IN_NEXT_BANK (UINT32_C(1) << 31)

/* If a host and a device share the design, a cycle is some of these. The host runs `before`, and
 * then `during` while the device takes `up`, runs its own and gives `down`. */
typedef struct {
    Numbers before, during, on_device; /* stretches */
    Parcel up, down;
} Round;

static inline bool uses_device(const Round *round)
{
    return round->up.count || round->on_device.count || round->down.count;
}

typedef struct {
    Layout layout;       /* without bits and rows; `first_rows` counts among the words */
    Numbers row_strides; /* beside `first_rows` */
    Numbers places;      /* by slot: in a bank */
    uint32_t parity;     /* the word that says which bank is `now` */
    uint32_t first_bank, bank_words;
    uint32_t sweeps;
    uint32_t host_operations[2]; /* in the text of scalar sweeps, and of vector ones */
    LIST(Stretch) stretches;     /* one cycle, in order */
    LIST(Round) rounds;
    LIST(Family) families; /* the first is all that is not repeated */
    const char *text;      /* only while it is being built */
} Roll;

/* How a target writes the functions of a sweep; see backends/c/text.h. */
typedef void WriteFunctions(Buffer *out, const Program *program, uint32_t first, Strings inputs,
                            Strings outputs);

typedef struct {
    WriteFunctions *write;
    Netlist *netlist; /* as imported; rolling changes it */
    Clocking clocking;
    Ports inputs; /* that the flat design has */
    const Testbench *bench;
    uint32_t lanes; /* of the host's vectors */
    bool is_split;  /* between a host and a device */
    Bindings sides; /* MODULE=host or MODULE=device */
    const Weights *weights;
    uint32_t partition_cost;
} Rolling;

/* The same options give the same places and stretches, whatever `lanes` is. */
bool roll_design(Arena *arena, const Rolling *options, Roll *roll, Error *error);
void archive_roll(Archive *archive, Roll *roll);

#endif
