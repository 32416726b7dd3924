/* Runs a small network of convolutions on random images. The driver turns each layer into a product
 * of matrices. Making the inputs and checking the outputs against plain C take no virtual time. */
#include "../common/stack_driver.h"

enum {
    LAYERS = 3,
    ROWS = 16,
    MOST_SIDE = 20,
    MOST_CHANNELS = 192,
    MOST_PIXELS = MOST_SIDE * MOST_SIDE,
    MOST_DEPTH = 9 * MOST_CHANNELS
};

/* Pixels lie row by row, each with its channels. Weights lie by filter, then as the pixels under
 * it. */
typedef struct {
    uint32_t side, kernel, channels, filters, shift;
    int8_t *weights;
} Layer;

/* Copies the pixels under the kernel, with zeros beyond the edge. */
static void gather(const Layer *l, const int8_t *image, uint32_t pixel, int8_t *row)
{
    for (uint32_t k = 0; k < l->kernel * l->kernel; k++, row += l->channels) {
        uint32_t y = pixel / l->side + k / l->kernel - l->kernel / 2,
                 x = pixel % l->side + k % l->kernel - l->kernel / 2;
        if (y < l->side && x < l->side)
            memcpy(row, image + (y * l->side + x) * l->channels, l->channels);
        else
            memset(row, 0, l->channels);
    }
}

static void convolve_plainly(const Layer *l, const int8_t *image, int8_t *output)
{
    const int8_t *weights = l->weights;
    for (uint32_t i = 0; i < l->side * l->side * l->filters; i++) {
        uint32_t pixel = i / l->filters, filter = i % l->filters, area = l->kernel * l->kernel;
        int32_t sum = 0;
        for (uint32_t k = 0; k < area; k++) {
            uint32_t y = pixel / l->side + k / l->kernel - l->kernel / 2,
                     x = pixel % l->side + k % l->kernel - l->kernel / 2;
            for (size_t c = 0; y < l->side && x < l->side && c < l->channels; c += LINE)
                for (size_t n = c; n < c + LINE; n++)
                    sum += image[(y * l->side + x) * l->channels + n] *
                           weights[(filter * area + k) * l->channels + n];
        }
        output[i] = (int8_t)(sum < 0 ? 0 : sum >> l->shift > 127 ? 127 : sum >> l->shift);
    }
}

static void convolve_on_unit(const Unit *unit, const Layer *l, const int8_t *image, int8_t *matrix,
                             int8_t *blocks, int8_t *output)
{
    uint32_t pixels = l->side * l->side, depth = l->kernel * l->kernel * l->channels;
    for (uint32_t pixel = 0; pixel < pixels; pixel++)
        gather(l, image, pixel, matrix + pixel * depth);
    const uint32_t task[] = {cyclebench_address(matrix),
                             cyclebench_address(l->weights),
                             cyclebench_address(blocks),
                             pixels / ROWS,
                             depth / LINE,
                             l->filters / LINE,
                             l->shift};
    memcpy(unit->task, task, sizeof task);
    run_task(unit);
    for (uint32_t line = 0; line < pixels * l->filters / LINE; line++)
        memcpy(output + line % pixels * l->filters + line / pixels * LINE, blocks + line * LINE,
               LINE);
}

static void *work(void *context)
{
    Unit *unit = context;
    cyclebench_jump();
    int8_t *weights = unit_memory(unit, MOST_CHANNELS * MOST_DEPTH),
           *matrix = unit_memory(unit, MOST_PIXELS * MOST_DEPTH), *buffers[4];
    for (size_t i = 0; i < 4; i++)
        buffers[i] = unit_memory(unit, MOST_PIXELS * MOST_CHANNELS);
    for (uint32_t item = unit->first; item < unit->items; item += unit->step) {
        uint64_t dice = item_seed(unit, item);
        Layer l = {.side = 4 * (2 + draw(&dice, 4)),
                   .filters = LINE * (1 + draw(&dice, 2)),
                   .weights = weights};
        for (uint32_t i = 0; i < l.side * l.side * l.filters; i++)
            buffers[0][i] = (int8_t)((int)draw(&dice, 256) - 128);
        for (uint32_t layer = 0; layer < LAYERS; layer++) {
            const int8_t *image = buffers[layer % 2];
            int8_t *output = buffers[!(layer % 2)];
            l.channels = l.filters, l.filters = LINE * (1 + draw(&dice, 3)),
            l.kernel = draw(&dice, 3) ? 3 : 1, l.shift = l.kernel == 3 ? 11 : 9;
            for (uint32_t i = 0; i < l.filters * l.kernel * l.kernel * l.channels; i++)
                weights[i] = (int8_t)((int)draw(&dice, 256) - 128);
            cyclebench_end();
            if (unit->device < 0)
                convolve_plainly(&l, image, output);
            else
                convolve_on_unit(unit, &l, image, matrix, buffers[2], output);
            cyclebench_jump();
            if (unit->device >= 0)
                convolve_plainly(&l, image, buffers[3]),
                    unit->wrong += memcmp(output, buffers[3], l.side * l.side * l.filters) != 0;
        }
    }
    cyclebench_end();
    return NULL;
}

int main(int count, char **words)
{
    return run_units("tensor", 4, work, count, words);
}
