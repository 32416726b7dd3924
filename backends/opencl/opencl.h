/* The opencl backend: any device that the ICD loader finds. */
#ifndef OPENCL_OPENCL_H
#define OPENCL_OPENCL_H

#include "device/scheduler.h"

#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>

/* clang-format off */
#define EACH_OPENCL_CALL(DO) \
    DO(GetPlatformIDs) DO(GetDeviceIDs) DO(GetDeviceInfo) DO(CreateSubDevices) DO(ReleaseDevice) \
    DO(CreateContext) DO(ReleaseContext) DO(CreateProgramWithSource) DO(CreateProgramWithBinary) \
    DO(BuildProgram) DO(GetProgramBuildInfo) DO(GetProgramInfo) DO(ReleaseProgram) \
    DO(CreateKernel) DO(SetKernelArg) DO(GetKernelWorkGroupInfo) DO(ReleaseKernel) \
    DO(CreateBuffer) DO(ReleaseMemObject) DO(CreateCommandQueue) DO(ReleaseCommandQueue) \
    DO(EnqueueMapBuffer) DO(EnqueueUnmapMemObject) DO(EnqueueWriteBuffer) DO(EnqueueReadBuffer) \
    DO(EnqueueFillBuffer) DO(EnqueueNDRangeKernel) DO(EnqueueMarkerWithWaitList) \
    DO(WaitForEvents) DO(Flush) DO(Finish) DO(GetEventProfilingInfo) DO(RetainEvent) DO(ReleaseEvent)
/* clang-format on */

#define OPENCL_MEMBER(name) __typeof__(cl##name) *name; /* NOLINT: a declarator */
typedef struct {
    EACH_OPENCL_CALL(OPENCL_MEMBER)
} OpenCl;

/* loader.c: the calls are there once load_opencl() has succeeded. */
extern OpenCl cl;
bool load_opencl(Error *error);
/* Whether the status is success. If not, the error says what it means. */
bool cl_went_well(cl_int status, const char *call, Error *error);

/* A device with a program built for it. */
typedef struct {
    cl_device_id id, part; /* `part` is a sub-device, if only some cores are to work */
    cl_context context;
    cl_program binary;
    cl_mem constants;
    bool may_reorder; /* commands that do not wait for each other */
    DeviceProgram program;
} ClDevice;

/* queue.c */
extern const Driver OPENCL_DRIVER;

#endif
