/* The kernels of a device, in OpenCL C and CUDA C alike. Before this come the dialect, the design's
 * sizes, a prelude and the partitions; device/exchange.h lays out the buffers.
 *
 * State lies in tiles of TILE lanes. Within a tile each slot is an array by lane, so neighbouring
 * work-items touch neighbouring memory. A work-item has LANES lanes. */

/* Leaves the kernel unless the work-item has a stimulus. */
#define ENTER                                                                                      \
    const uint32_t lane = ITEM * LANES, stride = inputs[CONTROL_STRIDE];                           \
    if (lane >= inputs[CONTROL_LANES])                                                             \
        return;                                                                                    \
    GLOBAL uint8_t *tile = state + (size_t)(lane / TILE) * TILE_BYTES;                             \
    GLOBAL word *kept_words = (GLOBAL word *)tile + lane % TILE / LANES;                           \
    GLOBAL word *rows = kept_words + ROWS_AT * ROW_STRIDE;                                         \
    GLOBAL bit *kept_bits = (GLOBAL bit *)(tile + BITS_AT) + lane % TILE / LANES

#define LANE_OF(pointer, i) ((GLOBAL uint32_t *)(pointer))[i]
#define CYCLE LANE_OF(kept_words + WORDS * ROW_STRIDE, 0) /* within this launch */

#define FEED(slot, k) w_store(slot, *(GLOBAL const word *)(fed + (size_t)(k)*stride));
#define TAKE_INPUTS(cycle)                                                                         \
    {                                                                                              \
        GLOBAL const uint32_t *fed =                                                               \
            inputs + CONTROL_WORDS + (size_t)(cycle)*inputs[CONTROL_ROW] + lane;                   \
        EACH_FED(FEED)                                                                             \
    }

/* Each lane has a queue of reports of its own. */
#define COPY(slot, k) report[(size_t)(REPORT_DIGEST + (k)) * stride] = w_lane(w_load(slot), i);
#define REPORT(cycle)                                                                              \
    if ((cycle) >= inputs[CONTROL_REPORT_FROM] || b_any(w_ne(ALARM, w_splat(0))))                  \
        for (uint32_t i = 0; i < LANES; i++)                                                       \
            if ((cycle) >= inputs[CONTROL_REPORT_FROM] || w_lane(ALARM, i)) {                      \
                GLOBAL uint32_t *report = reports + lane + i;                                      \
                report += (1 + (size_t)(*report)++ * REPORT_WORDS) * stride;                       \
                report[REPORT_CYCLE] = (cycle);                                                    \
                EACH_REPORTED(COPY)                                                                \
            }

#define NO_ROWS 0x7fffffffu /* of a memory that nothing reads */
FUNCTION void load_image(GLOBAL const uint32_t *table, GLOBAL uint32_t *cells, uint32_t start)
{
    for (GLOBAL const uint32_t *run = table + start; run[0];) {
        GLOBAL const uint32_t *first_rows = table + FIRST_ROWS_AT + table[HANDLES_AT + run[0] - 1],
                              *from = run + 4;
        for (uint32_t row = run[1]; row < run[1] + run[2]; row++)
            for (uint32_t i = 0; i < run[3]; i++, from++)
                if (first_rows[i] != NO_ROWS)
                    cells[(size_t)(first_rows[i] + row) * TILE] = *from;
        run = from;
    }
}

/* The state has been cleared. The inputs are each lane's seeds, and then where its image starts. */
#define SEED(slot, k)                                                                              \
    kept_words[(slot)*ROW_STRIDE] = *(GLOBAL const word *)(seeds + (size_t)(k)*stride);
KERNEL void power_on(BUFFERS)
{
    ENTER;
    GLOBAL const uint32_t *seeds = inputs + CONTROL_WORDS + lane;
    for (uint32_t i = STARTS_AT; i < BIT_STARTS_AT; i += 2)
        kept_words[(size_t)table[i] * ROW_STRIDE] = w_splat(table[i + 1]);
    for (uint32_t i = BIT_STARTS_AT; i < HANDLES_AT; i++)
        kept_bits[table[i] * ROW_STRIDE] = b_const(1);
    EACH_SEEDED(SEED)
    for (uint32_t i = 0; HANDLES_AT != FIRST_ROWS_AT && i < LANES; i++)
        if (seeds[(size_t)SEEDS * stride + i])
            load_image(table, &LANE_OF(rows, i), seeds[(size_t)SEEDS * stride + i]);
}

#if IN_REGISTERS
/* Every index is a constant, so the compiler keeps the state in registers for the whole launch. */
#define GET_WORD(slot) words[slot] = kept_words[(slot)*ROW_STRIDE];
#define PUT_WORD(slot) kept_words[(slot)*ROW_STRIDE] = words[slot];
#define GET_BIT(slot) bits[slot] = kept_bits[(slot)*ROW_STRIDE];
#define PUT_BIT(slot) kept_bits[(slot)*ROW_STRIDE] = bits[slot];
#define GET_STATE                                                                                  \
    word words[WORDS];                                                                             \
    bit bits[BITS + 1];                                                                            \
    EACH_KEPT_WORD(GET_WORD) EACH_KEPT_BIT(GET_BIT)
#define PUT_STATE EACH_KEPT_WORD(PUT_WORD) EACH_KEPT_BIT(PUT_BIT)
#else
#define GET_STATE                                                                                  \
    GLOBAL word *words = kept_words;                                                               \
    GLOBAL bit *bits = kept_bits;
#define PUT_STATE
#endif

#define CALL(n) partition##n(words, bits, rows, table);

#if IS_FUSED
KERNEL void run(BUFFERS)
{
    ENTER;
    GET_STATE
    for (uint32_t i = 0; i < LANES; i++)
        reports[lane + i] = 0;
    TAKE_INPUTS(0)
    for (uint32_t cycle = 0, cycles = inputs[CONTROL_CYCLES]; cycle < cycles; cycle++) {
        if (inputs[CONTROL_ROW])
            TAKE_INPUTS(cycle)
        EACH_PARTITION(CALL)
        REPORT(cycle)
    }
    PUT_STATE
}
#else
/* `run` starts a launch. A cycle is then each task, and `turn` after all of them. A graph has a
 * fixed number of cycles, of which those past the launch's do nothing. */
KERNEL void run(BUFFERS)
{
    ENTER;
    GET_STATE
    for (uint32_t i = 0; i < LANES; i++)
        reports[lane + i] = 0;
    CYCLE = 0;
    TAKE_INPUTS(0)
}

KERNEL void turn(BUFFERS)
{
    ENTER;
    GET_STATE
    uint32_t cycle = CYCLE;
    if (cycle >= inputs[CONTROL_CYCLES])
        return;
    REPORT(cycle)
    CYCLE = ++cycle;
#if IS_ROLLED
    words[PARITY_AT] ^= 1;
#endif
    if (inputs[CONTROL_ROW] && cycle < inputs[CONTROL_CYCLES])
        TAKE_INPUTS(cycle)
}

#define TASK(n)                                                                                    \
    KERNEL void task##n(BUFFERS)                                                                   \
    {                                                                                              \
        ENTER;                                                                                     \
        GET_STATE                                                                                  \
        if (CYCLE < inputs[CONTROL_CYCLES])                                                        \
            CALL(n)                                                                                \
    }
#if !IS_ROLLED
EACH_PARTITION(TASK)
#endif
#endif
