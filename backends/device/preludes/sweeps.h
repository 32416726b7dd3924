/* On a device, a sweep is a kernel with some work-items for each stimulus. They take the instances
 * of a call in turn; a call that is serial has one. Comes before the sweeps. */
#define FOR_VECTORS 0
#define FOR_SCALARS (!IS_SPLIT)
#define FOR_DEVICE 1

#undef PARTITION
#undef SLOT_STRIDE
#define PARTITION(n) BODY(n)
#define DECLARE(n)
#define SLOT_STRIDE 1

/* A host that shares the design says which bank is `now`, since no kernel ends its cycles. */
#if IS_SPLIT
#define PARITY inputs[CONTROL_PARITY]
#else
#define PARITY words[PARITY_AT]
#endif
#define NOW (FIRST_BANK + PARITY * BANK_WORDS)
#define NEXT (FIRST_BANK + (1 - PARITY) * BANK_WORDS)

#define ENTER_CALL                                                                                 \
    GLOBAL const uint32_t *range = table + CALLS_AT + call * CALL_WORDS;                           \
    const uint32_t items = range[CALL_ITEMS], lane = ITEM / items;                                 \
    if (lane >= inputs[CONTROL_LANES])                                                             \
        return;                                                                                    \
    GLOBAL uint32_t *kept = (GLOBAL uint32_t *)(state + (size_t)lane * TILE_BYTES), *words = kept; \
    GLOBAL uint32_t *now = kept + NOW, *next = kept + NEXT;                                        \
    GLOBAL const uint32_t *wires = table
#define EACH_OF_CALL                                                                               \
    for (uint32_t i = range[CALL_FIRST] + ITEM % items; i < range[CALL_END]; i += items)

#define SWEEP(n, a, b, c, d, e, f, g)                                                              \
    KERNEL void task##n(BUFFERS)                                                                   \
    {                                                                                              \
        ENTER_CALL;                                                                                \
        if (kept[WORDS] < inputs[CONTROL_CYCLES])                                                  \
            EACH_OF_CALL VISIT(n, a, b, c, d, e, f, g)                                             \
    }

#if IS_SPLIT
/* These move a parcel, whose places are in the table. */
#define PARCEL_WORD(i) (wires[i] >> 31 ? next : now)[wires[i] & ~(1U << 31)]

KERNEL void take(BUFFERS)
{
    ENTER_CALL;
    EACH_OF_CALL PARCEL_WORD(i) = inputs[CONTROL_WORDS + i - range[CALL_FIRST]];
}

KERNEL void give(BUFFERS)
{
    ENTER_CALL;
    EACH_OF_CALL reports[i - range[CALL_FIRST]] = PARCEL_WORD(i);
}
#endif
