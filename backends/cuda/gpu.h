/* The cuda backend: NVIDIA's GPUs, through the driver API and NVRTC. */
#ifndef CUDA_GPU_H
#define CUDA_GPU_H

#include "cuda/api.h"
#include "device/scheduler.h"

#define CUBIN_FILE "program.cubin"
#define PTX_FILE "program.ptx"

/* A GPU with a program loaded. */
typedef struct {
    int id;
    CuHandle context, module, *kernels;
    CuHandle epoch; /* an event, from which times count */
    CuHandle meter; /* NVML's handle, or NULL */
    CuPointer constants;
    DeviceProgram program;
} Gpu;

/* compile.c: fills in the program, and the build's folder, tool and notes. */
bool compile_for(Arena *arena, Build *build, const char *arch, DeviceProgram *program,
                 Error *error);

/* queue.c */
extern const Driver CUDA_DRIVER;

#endif
