/* Each library is opened only when it is needed, so compiling needs no driver. */
#include "cuda/api.h"

#include "base/dynamic.h"
#include "base/text.h"

#include <stdlib.h>

Cuda cu;
Nvrtc nvrtc;
Nvml nvml;

bool load_cuda(Error *error)
{
#define CUDA_SYMBOL(name, version, parameters) {"cu" #name #version, &cu.name},
    const Symbol symbols[] = {EACH_CUDA_CALL(CUDA_SYMBOL)};
    const char *cause = load_library("libcuda.so.1", symbols, COUNT_OF(symbols));
    if (cause)
        return unavailable(error,
                           "there is no NVIDIA driver for CUDA 12 or later (%s); install one, such "
                           "as Debian's nvidia-driver",
                           cause);
    CuResult result = cu.Init(0);
    return result == CU_NO_DEVICE
               ? unavailable(
                     error,
                     "the NVIDIA driver finds no GPU; see `nvidia-smi` and CUDA_VISIBLE_DEVICES")
               : cu_went_well(result, "cuInit", error);
}

bool load_nvrtc(Error *error)
{
#define NVRTC_SYMBOL(name, version, parameters) {"nvrtc" #name, &nvrtc.name},
    const Symbol symbols[] = {EACH_NVRTC_CALL(NVRTC_SYMBOL)};
    static const char *const NAMES[] = {"libnvrtc.so.13", "libnvrtc.so.12",
                                        "/usr/local/cuda/lib64/libnvrtc.so"};
    const char *given = getenv("CYCLEBENCH_NVRTC"), *cause = NULL;
    for (size_t i = 0; i < (given && *given ? 1 : COUNT_OF(NAMES)); i++)
        if (!(cause = load_library(given && *given ? given : NAMES[i], symbols, COUNT_OF(symbols))))
            return true;
    return unavailable(error,
                       "NVRTC 12 or later is not installed (%s); install the CUDA toolkit, or name "
                       "its libnvrtc.so in CYCLEBENCH_NVRTC",
                       cause);
}

bool load_nvml(void)
{
#define NVML_SYMBOL(name, version, parameters) {"nvml" #name #version, &nvml.name},
    const Symbol symbols[] = {EACH_NVML_CALL(NVML_SYMBOL)};
    return !load_library("libnvidia-ml.so.1", symbols, COUNT_OF(symbols)) &&
           nvml.Init() == CU_SUCCESS;
}

/* These faults of a kernel or of the hardware, and the unknown error, leave a context that cannot
 * be used again. */
bool cu_went_well(CuResult result, const char *call, Error *error)
{
    static const CuResult FATAL[] = {46,  214, 700, 702, 709, 710, 714,
                                     715, 716, 717, 718, 719, 999};
    if (result == CU_SUCCESS)
        return true;
    const char *text = NULL;
    cu.GetErrorString(result, &text);
    text = text ? text : "an unknown error";
    if (result == CU_OUT_OF_MEMORY)
        return unavailable(error,
                           "the GPU is out of memory (%s); see what uses it with `nvidia-smi`, or "
                           "try a smaller --group",
                           call);
    if (result == CU_UNSUPPORTED_PTX_VERSION)
        return unavailable(error,
                           "the NVIDIA driver is older than NVRTC (%s: %s); update it, or name an "
                           "older NVRTC in CYCLEBENCH_NVRTC",
                           call, text);
    bool is_lost = false;
    for (size_t i = 0; i < COUNT_OF(FATAL); i++)
        is_lost |= result == FATAL[i];
    return unavailable(error, "CUDA failed (%s gave %d: %s)%s", call, result, text,
                       is_lost ? "; the device was lost, so see `nvidia-smi` and the system's log"
                               : "");
}
