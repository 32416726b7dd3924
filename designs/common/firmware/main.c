/* The firmware's main loop: run a program, report its answer, and repeat for ever.
 *
 * It never waits for anything, so every simulated cycle is a cycle of work. One random stream feeds
 * the choice of programs and their data, so different seeds take different paths from the start. */
#include "firmware.h"

/* The registers of soc_io.v. */
struct io {
    uint32_t seed;
    uint32_t task_id;
    uint32_t result;
};

#ifndef IO_BASE
#define IO_BASE 0x80000000
#endif
#define IO ((volatile struct io *)IO_BASE)

/* Indexed by task_id - 1. */
static uint32_t (*const programs[])(void) = {
    sort, crc32, primes, collatz, matmul, search, selftest,
};

static uint32_t stream;

/* Marsaglia's xorshift generator, which is cheap even on a core without a multiplier. */
uint32_t draw(void)
{
    stream ^= stream << 13;
    stream ^= stream >> 17;
    stream ^= stream << 5;
    return stream;
}

static void start_stream(uint32_t seed)
{
    const uint32_t scramble = 0x9e3779b9;

    /* The generator would never leave 0. */
    stream = seed == scramble ? scramble : seed ^ scramble;

    /* Let the difference between neighbouring seeds spread to the high bits. */
    draw();
    draw();
}

int main(void)
{
    start_stream(IO->seed);
    for (;;) {
        uint32_t task_id = IO->task_id;
        while (task_id == 0)
            task_id = draw() >> 29;
        IO->result = programs[task_id - 1]();
    }
}
