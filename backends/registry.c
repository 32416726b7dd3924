/* Every backend. `check` runs them in this order, and the first is the default. */
#include "run/backend.h"

extern const Backend CPU, OPENCL, CUDA, HYBRID, FPGA, REFERENCE, VERILATOR, ICARUS;

const Backend *const BACKENDS[] = {
    &CPU, &OPENCL, &CUDA, &HYBRID, &FPGA, &REFERENCE, &VERILATOR, &ICARUS, NULL,
};

const Backend *const REFERENCE_BACKEND = &REFERENCE;

const char RESERVED_BACKENDS[] = "mql booksim ns3 dsim native";
