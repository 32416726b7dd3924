/* Each core's loop: have the array correlate two stretches of a ring of samples, report a hash of
 * the norms, renew a few samples, and repeat for ever. It reads the array's size from the port, so
 * one image suits all. tests/accelerator_models.c predicts the answers. */
#include "../../common/firmware/firmware.h"

enum { RING_WORDS = 64, FRESH_WORDS = 4 };

/* The registers of accelerator_port.v. */
struct port {
    uint32_t core, rows, columns, job;
};

#define PORT ((volatile struct port *)0x40000000)
#define RING ((volatile uint32_t *)0x40001000)
#define NORMS ((volatile uint32_t *)0x40002000)

/* Those of soc_io.v. */
#define SEED (*(volatile uint32_t *)0x80000000)
#define RESULT (*(volatile uint32_t *)0x80000008)

static uint32_t stream;

/* A linear congruential generator, with its weak low bits covered by the high ones. */
uint32_t draw(void)
{
    stream = stream * 1664525 + 1013904223;
    return stream ^ stream >> 16;
}

static uint32_t correlate(uint32_t starts, uint32_t length, uint32_t rows)
{
    PORT->job = length << 16 | starts;
    while (PORT->job)
        continue;

    uint32_t hash = 0;
    for (uint32_t i = 0; i < rows; i++)
        hash = fold(hash, NORMS[i]);
    return hash;
}

int main(void)
{
    const uint32_t rows = PORT->rows;

    /* A job outlasts a core's work between jobs, so two cores keep the array busy. */
    const uint32_t shortest = 128 + 4 * (rows + PORT->columns);

    stream = SEED + PORT->core;
    for (uint32_t i = 0; i < RING_WORDS; i++)
        RING[i] = draw();

    for (uint32_t oldest = 0;; oldest += FRESH_WORDS) {
        uint32_t choice = draw();
        RESULT = correlate(choice & 0xffff, shortest + (choice >> 26), rows);
        for (uint32_t i = 0; i < FRESH_WORDS; i++)
            RING[(oldest + i) % RING_WORDS] = draw();
    }
}
