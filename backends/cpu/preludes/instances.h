/* The vocabulary of sweeps, for a CPU or a device. It comes after common.h. */

#define PLACES                                                                                     \
    GLOBAL uint32_t *RESTRICT now, GLOBAL uint32_t *RESTRICT next, GLOBAL uint32_t *RESTRICT kept, \
        GLOBAL const uint32_t *RESTRICT wires
#define OPERANDS                                                                                   \
    PLACES, size_t member, word *RESTRICT words, bit *RESTRICT bits, GLOBAL word *RESTRICT rows,   \
        GLOBAL const uint32_t *RESTRICT table
#define BODY(n) INLINE void partition##n(OPERANDS)

/* Runs the partitions of a sweep for one vector of members. */
#define CALL_PARTITION(n, at)                                                                      \
    partition##n(now, next, own, wires, member, words, bits, rows, wires + (at));
#define VISIT(n, WORDS_USED, BITS_USED, KEPT_START, KEPT_EACH, ROWS_START, ROWS_EACH, MEMBER)      \
    {                                                                                              \
        const size_t member = (MEMBER);                                                            \
        word words[(WORDS_USED) + 1];                                                              \
        bit bits[(BITS_USED)*BIT_ROOM + 1];                                                        \
        GLOBAL uint32_t *own = kept + (KEPT_START) + member / 16 * (KEPT_EACH) + member % 16;      \
        GLOBAL word *rows = (GLOBAL word *)(kept + (ROWS_START) + member * (ROWS_EACH));           \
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
#define w_wired(base, at) w_gather_table(now + (base), b_const(1), w_fixed(at))
#define w_give(at, x) (OWN_WORD(now, at) = (x))
#define w_next(at, x) (OWN_WORD(next, at) = (x))
#define w_kept(at) (*(GLOBAL word *)(kept + (at)))
#define w_keep(at, x) (w_kept(at) = (x))
#define b_kept(at) w_test(w_kept(at), w_kept(at))
#define b_keep(at, x) w_keep(at, w_mux(x, w_splat(1), w_splat(0)))

#define HEAD(heads) (wires + (heads) + member / 16 * 2)

#if FOR_VECTORS && defined(__AVX512F__)
#define w_turn(x, n) ((word)_mm512_rorv_epi32(M(x), M(n)))
#define w_spread(base, at)                                                                         \
    ((word)_mm512_permutexvar_epi32(M(w_fixed(at)),                                                \
                                    M(WORD_AT(now + (base) + (wires[(at) + member] & ~15U)))))
#define w_patched(base, at, heads) patched(now + (base), wires + (heads), HEAD(heads), 0)
#define w_turned(base, at, heads, turns) patched(now + (base), wires + (heads), HEAD(heads), 1)

INLINE word patched(const uint32_t *now, const uint32_t *table, const uint32_t *head, int turns)
{
    __m512i x = M(WORD_AT(now + head[1]));

    for (size_t at = head[0]; at != head[2]; at += 7) {
        __m512i picks = _mm512_cvtepu8_epi32(_mm_loadu_si128((const __m128i *)(table + at + 3)));
        word line = WORD_AT(now + table[at]);
        x = _mm512_mask_permutexvar_epi32(x, (bit)table[at + 1], picks,
                                          M(turns ? w_turn(line, w_splat(table[at + 2])) : line));
    }
    return (word)x;
}
#else
INLINE word w_turn(word x, word n)
{
    return x >> n | x << ((32 - n) & 31);
}

#define IF_PATCHED(base, heads, otherwise)                                                         \
    (FOR_VECTORS && HEAD(heads)[0] == HEAD(heads)[2]                                               \
         ? WORD_AT(now + (base) + HEAD(heads)[1] + member % 16)                                    \
         : (otherwise))
#define w_spread(base, at) w_wired(base, at)
#define w_patched(base, at, heads) IF_PATCHED(base, heads, w_wired(base, at))
#define w_turned(base, at, heads, turns)                                                           \
    IF_PATCHED(base, heads, w_turn(w_wired(base, at), w_fixed(turns)))
#endif
