/* OpenCL C 1.2. */
typedef uchar uint8_t;
typedef int int32_t;
typedef uint uint32_t;
typedef long int64_t;
typedef ulong uint64_t;

#define ON_DEVICE
#define KERNEL __kernel
#define GLOBAL __global
#define RESTRICT restrict
#define FUNCTION static inline __attribute__((always_inline))
#define OUTLINE static __attribute__((noinline))
#define ITEM ((uint32_t)get_global_id(0))
#define w_longdiv(n, i, ...) long_division(n, i, (__private const word[]){__VA_ARGS__})
