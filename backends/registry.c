/* Every backend. `check` runs those of a kind in this order, and the first is the default. */
#include "run/backend.h"

extern const Backend CPU, OPENCL, CUDA, HYBRID, FPGA, REFERENCE, VERILATOR, ICARUS;
extern const Backend CPU_NETWORK, REFERENCE_NETWORK, BOOKSIM;

const Backend *const BACKENDS[] = {
    &CPU,         &OPENCL,
    &CUDA,        &HYBRID,
    &FPGA,        &REFERENCE,
    &VERILATOR,   &ICARUS, /* RTL */
    &CPU_NETWORK, &REFERENCE_NETWORK,
    &BOOKSIM, /* networks */
    NULL,
};

const Backend *const REFERENCE_BACKENDS[KINDS] = {&REFERENCE, &REFERENCE_NETWORK};

const char RESERVED_BACKENDS[] = "mql ns3 dsim native";
