/* What a prelude and the partitions need on a device, given the dialect and the design's sizes. */
#define ROW_STRIDE (TILE / LANES)
#define COMPILES(n) 1

/* Every kernel's arguments. Only the tasks of a rolled design need the last. */
#define BUFFERS                                                                                    \
    GLOBAL uint8_t *state, GLOBAL const uint32_t *table, GLOBAL const uint32_t *inputs,            \
        GLOBAL uint32_t *reports, uint32_t call

#if IN_REGISTERS
#define SLOT_STRIDE 1
#define SLOTS(type, name) type *name
#else
#define SLOT_STRIDE ROW_STRIDE
#define SLOTS(type, name) GLOBAL type *RESTRICT name
#endif

/* A compiler for a CPU takes too long over a whole design in one function. */
#if IS_FUSED && !IN_REGISTERS
#define PARTITION_KIND OUTLINE
#else
#define PARTITION_KIND FUNCTION
#endif
#define PARTITION(n)                                                                               \
    PARTITION_KIND void partition##n(SLOTS(word, words), SLOTS(bit, bits),                         \
                                     GLOBAL word *RESTRICT rows,                                   \
                                     GLOBAL const uint32_t *RESTRICT table)

#define INLINE FUNCTION
#if LANES == 1
#define w_lane(x, i) (x)
#endif
