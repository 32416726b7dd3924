/* From a case to the Verilog of a Vitis kernel. */
#ifndef FPGA_KERNEL_H
#define FPGA_KERNEL_H

#include "run/case.h"

#define KERNEL_FILE "kernel.v"
#define KERNEL_PREFIX "cyclebench_"

enum { MOST_COPIES = 1024 };

/* Of one copy. */
typedef struct {
    uint32_t seed_bits, fed_bits, report_beats;
    uint32_t fill_rows; /* the clocks that a restore takes */
    uint32_t widest_division;
} Shapes;

typedef struct {
    const char *folder; /* in the cache */
    Key key;            /* of its text alone, so that it outlasts a new build of the program */
    Shapes shapes;
    bool was_cached;
} Kernel;

bool open_kernel(Arena *arena, const Case *c, Kernel *kernel, Error *error);
/* Of its top module. This tells one design's xclbin from another's. */
const char *kernel_title(Arena *arena, const Kernel *kernel, uint32_t copies);
/* Writes KERNEL_FILE, which needs no other file. */
bool write_kernel(Arena *arena, const Kernel *kernel, uint32_t copies, const char *folder,
                  Error *error);

/* The steps of open_kernel(), on a flat module that is optimised but not lowered. */

/* legalize.c: leaves only operations that Verilog defines as we do. */
void legalize(Module *module);
/* rams.c: brings memories into the forms that a device's RAMs have. A read whose data come a cycle
 * late is then the whole input of a register of this name, which has no initial value. */
#define ROW_REGISTER "$row"
void split_write_ports(Module *module);
void register_reads(Module *module);
/* columns.c: the most bits of a memory that every write changes together. */
uint32_t column_width(const Module *module, uint32_t memory);
/* verilog.c: the macros for its sizes, and the modules that rtl/ leaves to it. */
const char *design_verilog(Arena *arena, const Module *module, const Testbench *bench,
                           Shapes *shapes);

#endif
