/* What surrounds an emulated kernel: its clock, a memory, and a master for its control bus.
 *
 * The memory answers after 64 clocks. With CYCLEBENCH_BUS_SEED, all delays and back-pressure are
 * random instead. CYCLEBENCH_BUS_TRACE names a file that gets the pins of each clock. */
#ifndef FPGA_BOARD_H
#define FPGA_BOARD_H

#include "base/error.h"

typedef struct Board Board;

/* `library` is the Verilated model. NULL on failure. */
Board *board_open(const char *library, Error *error);
void board_close(Board *board);
/* Gives the address at which the kernel sees those bytes. */
uint64_t board_attach(Board *board, void *bytes, size_t size);

/* Each returns false if the kernel does not answer. */
bool board_write(Board *board, uint32_t offset, uint32_t value);
/* Until the kernel is done, or has left the memory alone for far more than that many clocks. */
bool board_wait(Board *board, uint64_t clocks);

#endif
