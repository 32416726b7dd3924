/* The parts of NVIDIA's driver API, NVRTC and NVML that we call. They are declared here so that the
 * program builds without the toolkit; the tests' driver is compiled against the real cuda.h. */
#ifndef CUDA_API_H
#define CUDA_API_H

#include "base/error.h"

typedef int CuResult;
typedef uint64_t CuPointer;
typedef void *CuHandle; /* a context, module, function, stream, event, graph or node */

enum {
    CU_SUCCESS = 0,
    CU_OUT_OF_MEMORY = 2,
    CU_NO_DEVICE = 100,
    CU_NO_BINARY_FOR_GPU = 209,
    CU_UNSUPPORTED_PTX_VERSION = 222,
    CU_MAJOR_CAPABILITY = 75,
    CU_MINOR_CAPABILITY = 76,
    CU_NON_BLOCKING_STREAM = 1,
    CU_BLOCKING_EVENT = 1,
    CU_UNTIMED_EVENT = 2,
};

/* CUDA_KERNEL_NODE_PARAMS_v2 */
typedef struct {
    CuHandle function;
    unsigned grid[3], block[3], shared_bytes;
    void **arguments, **extra;
    CuHandle kernel, context;
} CuKernelNode;

/* A name without its version would be the oldest form of that call. These all exist from CUDA 12.0.
 */
#define EACH_CUDA_CALL(DO)                                                                         \
    DO(Init, , (unsigned))                                                                         \
    DO(DriverGetVersion, , (int *))                                                                \
    DO(GetErrorString, , (CuResult, const char **))                                                \
    DO(DeviceGetCount, , (int *))                                                                  \
    DO(DeviceGet, , (int *, int))                                                                  \
    DO(DeviceGetName, , (char *, int, int))                                                        \
    DO(DeviceGetAttribute, , (int *, int, int))                                                    \
    DO(DeviceGetPCIBusId, , (char *, int, int))                                                    \
    DO(DevicePrimaryCtxRetain, , (CuHandle *, int))                                                \
    DO(DevicePrimaryCtxRelease, _v2, (int))                                                        \
    DO(CtxSetCurrent, , (CuHandle))                                                                \
    DO(ModuleLoadData, , (CuHandle *, const void *))                                               \
    DO(ModuleGetFunction, , (CuHandle *, CuHandle, const char *))                                  \
    DO(ModuleUnload, , (CuHandle))                                                                 \
    DO(MemGetInfo, _v2, (size_t *, size_t *))                                                      \
    DO(MemAlloc, _v2, (CuPointer *, size_t))                                                       \
    DO(MemFree, _v2, (CuPointer))                                                                  \
    DO(MemHostAlloc, , (void **, size_t, unsigned))                                                \
    DO(MemFreeHost, , (void *))                                                                    \
    DO(MemcpyHtoD, _v2, (CuPointer, const void *, size_t))                                         \
    DO(MemcpyHtoDAsync, _v2, (CuPointer, const void *, size_t, CuHandle))                          \
    DO(MemcpyDtoHAsync, _v2, (void *, CuPointer, size_t, CuHandle))                                \
    DO(MemsetD32Async, , (CuPointer, unsigned, size_t, CuHandle))                                  \
    DO(StreamCreate, , (CuHandle *, unsigned))                                                     \
    DO(StreamWaitEvent, , (CuHandle, CuHandle, unsigned))                                          \
    DO(StreamSynchronize, , (CuHandle))                                                            \
    DO(StreamDestroy, _v2, (CuHandle))                                                             \
    DO(EventCreate, , (CuHandle *, unsigned))                                                      \
    DO(EventRecord, , (CuHandle, CuHandle))                                                        \
    DO(EventSynchronize, , (CuHandle))                                                             \
    DO(EventElapsedTime, , (float *, CuHandle, CuHandle))                                          \
    DO(EventDestroy, _v2, (CuHandle))                                                              \
    DO(LaunchKernel, ,                                                                             \
       (CuHandle, unsigned, unsigned, unsigned, unsigned, unsigned, unsigned, unsigned, CuHandle,  \
        void **, void **))                                                                         \
    DO(GraphCreate, , (CuHandle *, unsigned))                                                      \
    DO(GraphAddKernelNode, _v2,                                                                    \
       (CuHandle *, CuHandle, const CuHandle *, size_t, const CuKernelNode *))                     \
    DO(GraphInstantiateWithFlags, , (CuHandle *, CuHandle, unsigned long long))                    \
    DO(GraphLaunch, , (CuHandle, CuHandle))                                                        \
    DO(GraphExecDestroy, , (CuHandle))                                                             \
    DO(GraphDestroy, , (CuHandle))

#define EACH_NVRTC_CALL(DO)                                                                        \
    DO(Version, , (int *, int *))                                                                  \
    DO(GetNumSupportedArchs, , (int *))                                                            \
    DO(GetSupportedArchs, , (int *))                                                               \
    DO(CreateProgram, ,                                                                            \
       (CuHandle *, const char *, const char *, int, const char *const *, const char *const *))    \
    DO(CompileProgram, , (CuHandle, int, const char *const *))                                     \
    DO(GetProgramLogSize, , (CuHandle, size_t *))                                                  \
    DO(GetProgramLog, , (CuHandle, char *))                                                        \
    DO(GetPTXSize, , (CuHandle, size_t *))                                                         \
    DO(GetPTX, , (CuHandle, char *))                                                               \
    DO(GetCUBINSize, , (CuHandle, size_t *))                                                       \
    DO(GetCUBIN, , (CuHandle, char *))                                                             \
    DO(DestroyProgram, , (CuHandle *))

/* Energy is in millijoules; utilization is two percentages, the first of time with a kernel. */
#define EACH_NVML_CALL(DO)                                                                         \
    DO(Init, _v2, (void))                                                                          \
    DO(DeviceGetHandleByPciBusId, _v2, (const char *, CuHandle *))                                 \
    DO(DeviceGetTotalEnergyConsumption, , (CuHandle, unsigned long long *))                        \
    DO(DeviceGetUtilizationRates, , (CuHandle, unsigned *))

#define CUDA_MEMBER(name, version, parameters)                                                     \
    CuResult(*name) parameters; /* NOLINT: a declarator */
typedef struct {
    EACH_CUDA_CALL(CUDA_MEMBER)
} Cuda;
typedef struct {
    EACH_NVRTC_CALL(CUDA_MEMBER)
} Nvrtc;
typedef struct {
    EACH_NVML_CALL(CUDA_MEMBER)
} Nvml;

/* Each is there once its loader has succeeded. */
extern Cuda cu;
extern Nvrtc nvrtc;
extern Nvml nvml;
bool load_cuda(Error *error);
bool load_nvrtc(Error *error);
bool load_nvml(void);

/* Whether the result is success. If not, the error says what it means. */
bool cu_went_well(CuResult result, const char *call, Error *error);
#define CU(error, call, ...) cu_went_well(cu.call(__VA_ARGS__), "cu" #call, error)

#endif
