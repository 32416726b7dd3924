/* What the catalogue's arrays must compute, as plain loops that know nothing of their timing.
 *
 *   accelerator-models convolve FILTERS CHANNELS K HEIGHT WIDTH   weights, image -> features
 *   accelerator-models multiply ROWS DEPTH COLUMNS                A, B, D -> A B + D
 *   accelerator-models firmware ROWS COLUMNS SEED COUNT           -> one core's first answers
 *
 * Operands are decimal numbers on standard input, and results go to standard output. Both are in
 * row-major order: weights by filter, channel, row and column; pixels by row, column and channel;
 * features by row, column and filter. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_NUMBERS = 1 << 20, RING_BYTES = 256 };

/* Returns the next `count` numbers of the input. */
static const long *take(long count)
{
    static long numbers[MOST_NUMBERS], used;
    const long *first = numbers + used;
    for (long i = 0; i < count; i++) {
        if (used == MOST_NUMBERS || scanf("%ld", &numbers[used++]) != 1) {
            fputs("accelerator-models: too few numbers, or too many to hold\n", stderr);
            exit(2);
        }
    }
    return first;
}

static void convolve(long filters, long channels, long k, long height, long width)
{
    const long *weights = take(filters * channels * k * k);
    const long *image = take(height * width * channels);
    for (long y = 0; y + k <= height; y++)
        for (long x = 0; x + k <= width; x++)
            for (long f = 0; f < filters; f++) {
                long sum = 0;
                for (long c = 0; c < channels; c++)
                    for (long i = 0; i < k; i++)
                        for (long j = 0; j < k; j++)
                            sum += weights[((f * channels + c) * k + i) * k + j] *
                                   image[((y + i) * width + x + j) * channels + c];
                printf("%ld\n", sum);
            }
}

static void multiply(long rows, long depth, long columns)
{
    const long *a = take(rows * depth);
    const long *b = take(depth * columns);
    const long *d = take(rows * columns);
    for (long i = 0; i < rows; i++)
        for (long j = 0; j < columns; j++) {
            long sum = d[i * columns + j];
            for (long k = 0; k < depth; k++)
                sum += a[i * depth + k] * b[k * columns + j];
            printf("%ld\n", sum);
        }
}

/* The firmware's random stream. The model shares only this, the order of draws, and the hash. */
static uint32_t draw(uint32_t *stream)
{
    *stream = *stream * 1664525 + 1013904223;
    return *stream ^ *stream >> 16;
}

/* Sample k of the signal that begins at byte `start` of the ring. It is 0 before that. */
static long sample(const uint32_t *ring, long start, long k)
{
    if (k < 0)
        return 0;
    long at = (start + k) % RING_BYTES;
    long byte = ring[at / 4] >> at % 4 * 8 & 0xff;
    return byte < 128 ? byte : byte - 256;
}

static void firmware(long rows, long columns, uint32_t stream, long count)
{
    uint32_t ring[RING_BYTES / 4];
    for (int i = 0; i < RING_BYTES / 4; i++)
        ring[i] = draw(&stream);
    for (long job = 0; job < count; job++) {
        uint32_t choice = draw(&stream), hash = 0;
        long x = choice & 0xff, y = choice >> 8 & 0xff;
        long length = 128 + 4 * (rows + columns) + (choice >> 26);
        for (long i = 0; i < rows; i++) {
            long norm = 0;
            for (long j = 0; j < columns; j++) {
                long sum = 0;
                for (long k = 0; k < length; k++)
                    sum += sample(ring, x, k - i) * sample(ring, y, k - j);
                norm += labs(sum);
            }
            hash = (hash << 5 | hash >> 27) + (uint32_t)norm;
        }
        printf("%lu\n", (unsigned long)hash);
        for (long i = 0; i < 4; i++)
            ring[(4 * job + i) % (RING_BYTES / 4)] = draw(&stream);
    }
}

int main(int argc, char **argv)
{
    long n[5] = {0};
    for (int i = 2; i < argc && i < 7; i++)
        n[i - 2] = strtol(argv[i], NULL, 0);
    if (argc == 7 && strcmp(argv[1], "convolve") == 0) {
        convolve(n[0], n[1], n[2], n[3], n[4]);
    } else if (argc == 5 && strcmp(argv[1], "multiply") == 0) {
        multiply(n[0], n[1], n[2]);
    } else if (argc == 6 && strcmp(argv[1], "firmware") == 0) {
        firmware(n[0], n[1], (uint32_t)n[2], n[3]);
    } else {
        fputs("usage: accelerator-models convolve|multiply|firmware NUMBER...\n", stderr);
        return 2;
    }
    return 0;
}
