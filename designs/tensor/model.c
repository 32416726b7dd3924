/* What the tensor unit computes. tensor.v describes its tasks. */
#include "../common/stack_model.h"

enum { ROWS = 16, FILTERS = 64, DEEPEST = 32 };

/* Four rows by two filters at a time, in a form for which a compiler finds its vector instructions.
 */
static void multiply_tile(const int8_t *input, const int16_t *weights, uint32_t length,
                          uint32_t shift, uint8_t *output)
{
    int16_t rows[4][DEEPEST * LINE];
    for (uint32_t row = 0; row < ROWS; row += 4) {
        for (uint32_t r = 0; r < 4; r++)
            for (uint32_t i = 0; i < length; i++)
                rows[r][i] = (int16_t)input[(row + r) * length + i];
        for (uint32_t filter = 0; filter < FILTERS; filter += 2) {
            const int16_t *own = weights + filter * length;
            int32_t sums[8] = {0};
            for (size_t i = 0; i < length; i++)
                for (size_t k = 0; k < 8; k++)
                    sums[k] += rows[k / 2][i] * own[k % 2 * length + i];
            for (uint32_t k = 0; k < 8; k++)
                output[(row + k / 2) * FILTERS + filter + k % 2] =
                    (uint8_t)(sums[k] < 0              ? 0
                              : sums[k] >> shift > 127 ? 127
                                                       : sums[k] >> shift);
        }
    }
}

static void run_task(cyclebench_bus *bus, const uint32_t *words)
{
    static int16_t weights[FILTERS * DEEPEST * LINE];
    uint32_t tiles = words[3], depth = words[4], blocks = words[5], length = depth * LINE,
             output = words[2];
    uint32_t load = bus->find(bus, "load"), store = bus->find(bus, "store"),
             tile_place = bus->find(bus, "tiles");
    if (!tiles || !depth || depth > DEEPEST || words[6] > 31)
        bus->fail(bus, "a task needs a tile, rows of 1 to 32 lines, and a shift below 32");
    for (uint32_t block = 0; block < blocks; block++) {
        const int8_t *bytes =
            bus->read(bus, load, words[1] + block * FILTERS * length, FILTERS * length);
        for (uint32_t i = 0; i < FILTERS * length; i++)
            weights[i] = (int16_t)bytes[i];
        PUT(bus, bus->find(bus, "blocks"), tiles);
        for (uint32_t tile = 0; tile < tiles; tile++, output += ROWS * FILTERS) {
            uint8_t results[ROWS * FILTERS];
            multiply_tile(bus->read(bus, load, words[0] + tile * ROWS * length, ROWS * length),
                          weights, length, words[6], results);
            bus->write(bus, store, output, sizeof results, results);
            PUT(bus, tile_place, depth, tile + 1 == tiles);
        }
    }
    PUT(bus, bus->find(bus, "total"), (int64_t)blocks * tiles);
}
