/* Every backend. `check` runs those of a kind in this order, and the first is the default. */
#include "run/backend.h"

extern const Backend CPU, OPENCL, CUDA, HYBRID, FPGA, REFERENCE, VERILATOR, CXXRTL, ICARUS;
extern const Backend CPU_NETWORK, REFERENCE_NETWORK, BOOKSIM, MQL, NS3;
extern const Backend DSIM, CPU_STACK, VERILATOR_STACK, NATIVE;

/* clang-format off */
const Backend *const BACKENDS[] = {
    &CPU, &OPENCL, &CUDA, &HYBRID, &FPGA, &REFERENCE, &VERILATOR, &CXXRTL, &ICARUS,
    &CPU_NETWORK, &REFERENCE_NETWORK, &BOOKSIM,
    &MQL, &NS3,
    &DSIM, &CPU_STACK, &VERILATOR_STACK, &NATIVE,
    NULL,
};
/* clang-format on */

const Backend *const REFERENCE_BACKENDS[KINDS] = {&REFERENCE, &REFERENCE_NETWORK, &NS3, &DSIM};
