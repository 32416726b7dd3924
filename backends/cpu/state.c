/* A loaded kernel, and the memory that it runs on. */
#include "base/file.h"
#include "cpu/cpu.h"

#include <dlfcn.h>

/* Larger state is cleared by giving its pages back, so that only rows in use take up room. */
enum { MOST_CLEARED_BYTES = 4 << 20 };

static void load_sweeps(Arena *arena, const Kernel *kernel)
{
    for (uint32_t i = 0; i < kernel->roll->sweeps; i++) {
        void *symbol = dlsym(kernel->loaded, format(arena, "cyclebench_sweep%u", i));
        memcpy(&kernel->sweeps[i], &symbol, sizeof symbol);
    }
}

static bool load_function(Arena *arena, const Kernel *kernel, const char *name, uint32_t share,
                          void *function)
{
    void *symbol = dlsym(kernel->loaded, format(arena, "%s%s", name, share_suffix(arena, share)));
    memcpy(function, &symbol, sizeof symbol);
    return symbol;
}

bool load_kernel(Kernel *kernel, Error *error)
{
    if (!kernel->loaded)
        kernel->loaded = dlopen(kernel->library, RTLD_NOW | RTLD_LOCAL);
    Arena arena = {0};
    bool ok = kernel->loaded;
    if (ok && kernel->roll)
        load_sweeps(&arena, kernel);
    for (uint32_t p = 0; ok && !kernel->roll && p < kernel->code.shares.count; p++) {
        Share *share = &kernel->code.shares.at[p];
        ok = load_function(&arena, kernel, "cyclebench_step", p, &share->step) &&
             load_function(&arena, kernel, "cyclebench_block", p, &share->block) &&
             load_function(&arena, kernel, "cyclebench_half", p, &share->half);
    }
    arena_free(&arena);
    return ok ||
           unavailable(error,
                       "cannot load the kernel: %s; CYCLEBENCH_CACHE must allow programs to run",
                       dlerror());
}

static size_t whole_lines(size_t bytes)
{
    return (bytes + LINE_BYTES - 1) / LINE_BYTES * LINE_BYTES;
}

static State laid_out(const Kernel *kernel, uint32_t share)
{
    const Layout *layout = &kernel->code.shares.at[share].layout;
    size_t vector = kernel->target->lanes * sizeof(Word);
    State state = {.kernel = kernel,
                   .share = &kernel->code.shares.at[share],
                   .bits_at = whole_lines(layout->words * vector)};
    /* The line before the rows takes the writes of lanes that are not enabled (x86/avx2_select.c).
     */
    state.rows_at =
        state.bits_at + whole_lines((size_t)layout->bits * kernel->target->bit_bytes) + LINE_BYTES;
    state.size = state.rows_at + whole_lines(MAX(1, layout->rows) * vector);
    return state;
}

size_t state_size(const Kernel *kernel, uint32_t share)
{
    return laid_out(kernel, share).size;
}

bool state_open(State *state, const Kernel *kernel, uint32_t share, uint32_t vectors, Error *error)
{
    *state = laid_out(kernel, share), state->vectors = vectors;
    if (!(state->bytes = map_memory(-1, vectors * state->size, error)))
        return false;
    return !kernel->partner ||
           (state->partner = kernel->partner->open(kernel->partner->context, error));
}

void state_close(State *state)
{
    if (state->partner)
        state->kernel->partner->close(state->partner);
    unmap_memory(state->bytes, state->vectors * state->size);
}

static void broadcast(Word *array, size_t lanes, Starts starts)
{
    for (uint32_t i = 0; i < starts.count; i++)
        for (size_t lane = 0; lane < lanes; lane++)
            array[starts.at[i].index * lanes + lane] = starts.at[i].value;
}

void each_image_word(const Case *c, const Lane *lane, PutRow *put, const void *context)
{
    for (const uint32_t *run = lane->image; run && run[RUN_MEMORY]; run = next_run(run)) {
        const uint32_t *word = run + RUN_HEAD;
        uint32_t handle = 1;
        for (uint32_t i = 0; i + 1 < run[RUN_MEMORY]; i++)
            handle += words_for(c->design.memories.at[c->bench.loaded.at[i]].width);
        for (size_t row = run[RUN_ROW]; row < run[RUN_ROW] + run[RUN_ROWS]; row++)
            for (uint32_t i = 0; i < run[RUN_ROW_WORDS]; i++)
                put(context, handle + i, row, *word++);
    }
}

typedef struct {
    const State *state;
    uint32_t lane;
} Loading;

static void put_row(const void *context, uint32_t handle, size_t row, Word value)
{
    const Loading *loading = context;
    const State *state = loading->state;
    Numbers first_rows = state->share->layout.first_rows;
    Word *rows = (Word *)(state->bytes + state->rows_at) + loading->lane;
    if (handle > first_rows.count || first_rows.at[handle - 1] == NO_SLOT)
        return;
    const Roll *roll = state->kernel->roll;
    if (roll)
        ((Word *)state->bytes)[first_rows.at[handle - 1] + row * roll->row_strides.at[handle - 1]] =
            value;
    else
        rows[(first_rows.at[handle - 1] + row) * state->kernel->target->lanes] = value;
}

static void power_on_vector(const State *state, const Lane *lanes, uint32_t count)
{
    const Layout *layout = &state->share->layout;
    const Target *target = state->kernel->target;
    if (state->size <= MOST_CLEARED_BYTES || madvise(state->bytes, state->size, MADV_DONTNEED) != 0)
        memset(state->bytes, 0, state->size);
    broadcast((Word *)state->bytes, target->lanes, layout->word_starts);
    broadcast((Word *)(state->bytes + state->rows_at), target->lanes, layout->row_starts);
    Word *bits = (Word *)(state->bytes + state->bits_at);
    for (size_t i = 0, words = target->bit_bytes / sizeof(Word); i < layout->bit_starts.count; i++)
        for (size_t k = 0; k < words; k++)
            bits[layout->bit_starts.at[i].index * words + k] = target->true_word;
    for (uint32_t lane = 0; lane < count; lane++)
        each_image_word(state->kernel->c, &lanes[lane], put_row, &(Loading){state, lane});
}

void power_on(const State *state, const Lane *lanes, uint32_t count)
{
    State vector = *state;
    for (uint32_t first = 0, width = state->kernel->target->lanes; first < count; first += width) {
        power_on_vector(&vector, lanes + first, MIN(width, count - first));
        vector.bytes += state->size;
    }
    if (state->partner)
        state->kernel->partner->power_on(state->partner, lanes);
}

uint64_t state_step(const State *state, uint64_t steps)
{
    if (state->kernel->roll)
        return step_rolled(state, steps);
    if (state->vectors > 1)
        return state->share->block(state->bytes, state->bytes + state->bits_at,
                                   state->bytes + state->rows_at, state->share->layout.table.at,
                                   steps, state->live, state->size);
    return state->share->step(state->bytes, state->bytes + state->bits_at,
                              state->bytes + state->rows_at, state->share->layout.table.at, steps);
}

void state_half(const State *state, bool is_late)
{
    state->share->half(state->bytes, state->bytes + state->bits_at, state->bytes + state->rows_at,
                       state->share->layout.table.at, is_late);
}

void read_outputs(const State *state, uint32_t lane, uint32_t first, Word *outputs, uint32_t count)
{
    const Word *words = state_word(state, state->share->layout.first_output + first, lane);
    for (size_t i = 0, lanes = state->kernel->target->lanes; i < count; i++)
        outputs[i] = words[i * lanes];
}
