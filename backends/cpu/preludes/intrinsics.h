/* GCC takes a second to read all of <immintrin.h>, which is most of a small design's build. Its
 * parts may only be included from there, so this does it for the versions whose layout we know. */
#if !defined(__clang__) && __GNUC__ <= 12
#define _IMMINTRIN_H_INCLUDED
/* clang-format off */
#include <smmintrin.h>
#include <avxintrin.h>
#include <avx2intrin.h>
/* clang-format on */
#ifdef __AVX512F__
#include <avx512fintrin.h>
#endif
#else
#include <immintrin.h>
#endif
