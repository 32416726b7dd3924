/* CUDA C++, as NVRTC takes it: with no headers. */
typedef unsigned char uint8_t;
typedef int int32_t;
typedef unsigned int uint32_t;
typedef long long int64_t;
typedef unsigned long long uint64_t;

#define ON_DEVICE
#define KERNEL extern "C" __global__
#define GLOBAL
#define RESTRICT __restrict__
#define FUNCTION static __device__ __forceinline__
#define OUTLINE FUNCTION
#define ITEM (blockIdx.x * blockDim.x + threadIdx.x)

/* C++ has no compound literals. */
#define w_longdiv(n, i, ...)                                                                       \
    [&] {                                                                                          \
        const word operands[] = {__VA_ARGS__};                                                     \
        return long_division(n, i, operands);                                                      \
    }()
