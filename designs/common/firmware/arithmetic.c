/* Multiplication and division for cores without the M extension, under the names that the compiler
 * calls. With these the images need no libgcc and hold only this project's code. */
#include <stdint.h>

/* NOLINTBEGIN(bugprone-reserved-identifier): the compiler calls them by these names. */
uint32_t __mulsi3(uint32_t a, uint32_t b)
{
    /* The loop runs once per bit of b, and small negative numbers have many. */
    if ((int32_t)b < 0) {
        a = -a;
        b = -b;
    }

    uint32_t product = 0;
    for (; b != 0; a <<= 1, b >>= 1)
        if (b & 1)
            product += a;
    return product;
}

uint64_t __muldi3(uint64_t a, uint64_t b)
{
    if ((int64_t)b < 0) {
        a = -a;
        b = -b;
    }

    uint64_t product = 0;
    for (; b != 0; a <<= 1, b >>= 1)
        if (b & 1)
            product += a;
    return product;
}

struct division {
    uint32_t quotient;
    uint32_t remainder;
};

/* Long division, from the quotient's highest bit. The divisor must not be 0. */
static struct division divide(uint32_t dividend, uint32_t divisor)
{
    struct division result = {0, dividend};
    uint32_t bit = 1;

    for (; divisor <= dividend >> 1; bit <<= 1)
        divisor <<= 1;
    for (; bit != 0; bit >>= 1, divisor >>= 1) {
        if (result.remainder >= divisor) {
            result.remainder -= divisor;
            result.quotient |= bit;
        }
    }
    return result;
}

static uint32_t magnitude(int32_t n)
{
    return n < 0 ? -(uint32_t)n : (uint32_t)n;
}

uint32_t __udivsi3(uint32_t a, uint32_t b)
{
    return divide(a, b).quotient;
}

uint32_t __umodsi3(uint32_t a, uint32_t b)
{
    return divide(a, b).remainder;
}

int32_t __divsi3(int32_t a, int32_t b)
{
    uint32_t quotient = divide(magnitude(a), magnitude(b)).quotient;
    return (int32_t)((a ^ b) < 0 ? -quotient : quotient);
}

int32_t __modsi3(int32_t a, int32_t b)
{
    uint32_t remainder = divide(magnitude(a), magnitude(b)).remainder;
    return (int32_t)(a < 0 ? -remainder : remainder);
}
/* NOLINTEND(bugprone-reserved-identifier) */
