/* The vocabulary of sweeps, for a CPU or a device. It comes after common.h. */

#define PLACES                                                                                     \
    GLOBAL uint32_t *RESTRICT now, GLOBAL uint32_t *RESTRICT next, GLOBAL uint32_t *RESTRICT kept, \
        GLOBAL const uint32_t *RESTRICT wires
#define OPERANDS                                                                                   \
    PLACES, size_t member, word *RESTRICT words, bit *RESTRICT bits, GLOBAL word *RESTRICT rows,   \
        GLOBAL const uint32_t *RESTRICT table
#define BODY(n) INLINE void partition##n(OPERANDS)

/* Runs the partitions of a sweep for one vector of members. */
#define CALL_PARTITION(n) partition##n(now, next, kept, wires, member, words, bits, rows, table);
#define VISIT(n, WORDS_USED, BITS_USED, ROWS_START, ROWS_EACH, TABLE_START, MEMBER)                \
    {                                                                                              \
        const size_t member = (MEMBER);                                                            \
        word words[(WORDS_USED) + 1];                                                              \
        bit bits[(BITS_USED) + 1];                                                                 \
        GLOBAL word *rows = (GLOBAL word *)(kept + (ROWS_START) + member * (ROWS_EACH));           \
        GLOBAL const uint32_t *table = wires + (TABLE_START);                                      \
        PARTITIONS_##n(CALL_PARTITION)                                                             \
    }

#if FOR_VECTORS
typedef word loose_word __attribute__((aligned(4)));
#else
typedef word loose_word;
#endif

#define WORD_AT(pointer) (*(GLOBAL const loose_word *)(pointer))
#define OWN_WORD(array, at) (*(GLOBAL word *)((array) + (at) + member))
#define w_same(at) w_splat(now[at])
#define w_along(at) WORD_AT(now + (at) + member)
#define w_fixed(at) WORD_AT(wires + (at) + member)
#define w_wired(at) w_gather_table(now, b_const(1), w_fixed(at))
#define w_give(at, x) (OWN_WORD(now, at) = (x))
#define w_next(at, x) (OWN_WORD(next, at) = (x))
#define w_kept(at) OWN_WORD(kept, at)
#define w_keep(at, x) (OWN_WORD(kept, at) = (x))
#define b_kept(at) w_test(w_kept(at), w_kept(at))
#define b_keep(at, x) w_keep(at, w_mux(x, w_splat(1), w_splat(0)))

#define HEAD(heads) (wires + (heads) + member / 16 * 2)

#if !FOR_VECTORS
#define w_patched(at, heads) w_wired(at)
#elif defined(__AVX512F__)
#define w_patched(at, heads) patched(now, wires, HEAD(heads))

INLINE word patched(const uint32_t *now, const uint32_t *wires, const uint32_t *head)
{
    __m512i x = M(WORD_AT(now + head[1]));
    for (size_t at = head[0]; at != head[2]; at += 6) {
        __m512i picks = _mm512_cvtepu8_epi32(_mm_loadu_si128((const __m128i *)(wires + at + 2)));
        x = _mm512_mask_permutexvar_epi32(x, (bit)wires[at + 1], picks,
                                          M(WORD_AT(now + wires[at])));
    }
    return (word)x;
}
#else
#define w_patched(at, heads)                                                                       \
    (HEAD(heads)[0] == HEAD(heads)[2] ? WORD_AT(now + HEAD(heads)[1] + member % 16) : w_wired(at))
#endif
