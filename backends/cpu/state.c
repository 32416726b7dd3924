/* A loaded kernel, and the memory that it runs on. */
#include "base/file.h"
#include "cpu/cpu.h"

#include <dlfcn.h>

enum {
    LINE_BYTES = 64,
    /* Larger state is cleared by giving its pages back, so that only rows in use take up room. */
    MOST_CLEARED_BYTES = 4 << 20,
};

bool load_kernel(Kernel *kernel, Error *error)
{
    if (!kernel->loaded)
        kernel->loaded = dlopen(kernel->library, RTLD_NOW | RTLD_LOCAL);
    void *symbol = kernel->loaded ? dlsym(kernel->loaded, "cyclebench_step") : NULL;
    memcpy(&kernel->step, &symbol, sizeof symbol);
    return symbol ||
           unavailable(error,
                       "cannot load the kernel: %s; CYCLEBENCH_CACHE must allow programs to run",
                       dlerror());
}

static size_t whole_lines(size_t bytes)
{
    return (bytes + LINE_BYTES - 1) / LINE_BYTES * LINE_BYTES;
}

bool state_open(State *state, const Kernel *kernel, Error *error)
{
    const Layout *layout = &kernel->layout;
    size_t vector = kernel->target->lanes * sizeof(Word);
    *state = (State){.kernel = kernel, .bits_at = whole_lines(layout->words * vector)};
    state->rows_at = state->bits_at + whole_lines((size_t)layout->bits * kernel->target->bit_bytes);
    state->size = state->rows_at + whole_lines(layout->rows * vector);
    return (state->bytes = map_memory(-1, state->size, error));
}

void state_close(State *state)
{
    unmap_memory(state->bytes, state->size);
}

static void broadcast(Word *array, size_t lanes, Starts starts)
{
    for (uint32_t i = 0; i < starts.count; i++)
        for (size_t lane = 0; lane < lanes; lane++)
            array[starts.at[i].index * lanes + lane] = starts.at[i].value;
}

static void load_image(const State *state, uint32_t lane, const uint32_t *run)
{
    const Kernel *kernel = state->kernel;
    const Case *c = kernel->c;
    size_t lanes = kernel->target->lanes;
    for (; run && run[RUN_MEMORY]; run = next_run(run)) {
        const uint32_t *first_rows = kernel->layout.first_rows.at, *word = run + RUN_HEAD;
        for (uint32_t i = 0; i + 1 < run[RUN_MEMORY]; i++)
            first_rows += words_for(c->design.memories.at[c->bench.loaded.at[i]].width);
        Word *rows = (Word *)(state->bytes + state->rows_at) + lane;
        for (size_t row = run[RUN_ROW]; row < run[RUN_ROW] + run[RUN_ROWS]; row++)
            for (uint32_t i = 0; i < run[RUN_ROW_WORDS]; i++)
                rows[(first_rows[i] + row) * lanes] = *word++;
    }
}

void power_on(const State *state, const Lane *lanes, uint32_t count)
{
    const Layout *layout = &state->kernel->layout;
    const Target *target = state->kernel->target;
    if (state->size <= MOST_CLEARED_BYTES || madvise(state->bytes, state->size, MADV_DONTNEED) != 0)
        memset(state->bytes, 0, state->size);
    broadcast((Word *)state->bytes, target->lanes, layout->word_starts);
    broadcast((Word *)(state->bytes + state->rows_at), target->lanes, layout->row_starts);
    for (uint32_t i = 0; i < layout->bit_starts.count; i++) {
        size_t slot = layout->bit_starts.at[i].index;
        memset(state->bytes + state->bits_at + slot * target->bit_bytes, target->true_byte,
               target->bit_bytes);
    }
    for (uint32_t lane = 0; lane < count; lane++)
        load_image(state, lane, lanes[lane].image);
}

uint64_t state_step(const State *state, uint64_t cycles)
{
    return state->kernel->step(state->bytes, state->bytes + state->bits_at,
                               state->bytes + state->rows_at, state->kernel->layout.table.at,
                               cycles);
}

void read_outputs(const State *state, uint32_t lane, Word *outputs, uint32_t count)
{
    const Word *first = state_word(state, state->kernel->layout.first_output, lane);
    for (size_t i = 0, lanes = state->kernel->target->lanes; i < count; i++)
        outputs[i] = first[i * lanes];
}
