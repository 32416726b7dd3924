/* The part of the vocabulary that is the same on every target. It comes after a prelude, which has
 * defined word, bit, w_splat and whatever its instruction set does better than this. The strides
 * are 1 unless other work-items' state lies in between. */

#ifndef BIT_ROOM
#define BIT_ROOM 1
#endif

#define w_load(slot) words[(slot)*SLOT_STRIDE]
#define w_store(slot, x) (words[(slot)*SLOT_STRIDE] = (x))
#define b_load(slot) bits[(slot)*SLOT_STRIDE * BIT_ROOM]
#define b_store(slot, x) (b_load(slot) = (x))
#define w_lookup(base, enable, address)                                                            \
    (b_any(enable) ? w_gather_table(table + (base), enable, address) : w_splat(0))
#define w_read(base, enable, address)                                                              \
    (b_any(enable) ? w_gather(rows + (base)*ROW_STRIDE, enable, address) : w_splat(0))
#define w_write(base, enable, address, x) w_scatter(rows + (base)*ROW_STRIDE, enable, address, x)
#define w_update(base, enable, address, x, mask)                                                   \
    w_merge(rows + (base)*ROW_STRIDE, enable, address, x, mask)

#define SELDOM(x) __builtin_expect(x, 0)
#define WAKES(slot) (b_any(b_load(slot)) ? b_store(slot, b_const(0)), 1 : 0)
#ifndef w_assign
#define w_assign(place, lanes, x) ((place) = w_mux(lanes, x, place))
#endif
#define b_assign(place, lanes, x) ((place) = b_mux(lanes, x, place))

/* The empty statement keeps compilers from adding the offset anew at every access. */
#define RING(slot)                                                                                 \
    const uint32_t ring = w_load(slot)[0];                                                         \
    word *ring_words = words + ring;                                                               \
    bit *ring_bits = bits + (uint64_t)ring * BIT_ROOM;                                             \
    __asm__("" : "+r"(ring_words), "+r"(ring_bits))
#define w_tap(slot) ring_words[slot]
#define b_tap(slot) ring_bits[(slot)*BIT_ROOM]
#define MOVE_UP(tap, first, count, slack)                                                          \
    __builtin_memmove(&tap((first)-1 + (slack)), &tap((first)-1),                                  \
                      (uint64_t)((char *)&tap(count) - (char *)&tap(0)))
#define TURN_RING(slot, slack, first_word, word_count, first_bit, bit_count)                       \
    RING(slot);                                                                                    \
    if (SELDOM(ring == 1))                                                                         \
        MOVE_UP(w_tap, first_word, word_count, slack),                                             \
            MOVE_UP(b_tap, first_bit, bit_count, slack);                                           \
    w_load(slot)[0] = ring == 1 ? (slack) : ring - 1

/* C's operators work on integers and on the compiler's vectors alike. */
#define w_not(x) (~(x))
#define w_and(x, y) ((x) & (y))
#define w_or(x, y) ((x) | (y))
#define w_xor(x, y) ((x) ^ (y))
#define w_andn(x, y) (~(x) & (y))
#define w_add(x, y) ((x) + (y))
#define w_sub(x, y) ((x) - (y))
#define w_mul(x, y) ((x) * (y))
#define w_shli(x, n) ((x) << (n))
#define w_shri(x, n) ((x) >> (n))
#ifndef w_against
#define w_against(op, x, index, value) w_##op(x, w_const(index, value))
#endif
#ifndef w_sari
#define w_sari(x, n) ((word)((signed_word)(x) >> (n)))
#endif
#ifndef w_rotl
#define w_rotl(x, n) ((x) << (n) | (x) >> (32 - (n)))
#endif

INLINE word w_modu(word x, word y)
{
    return w_mux(w_eq(y, w_splat(0)), y, x - w_divu(x, y) * y);
}

INLINE word w_mods(word x, word y)
{
    return w_mux(w_eq(y, w_splat(0)), y, x - w_divs(x, y) * y);
}

/* Restoring division, a bit at a time, from the highest word in which any lane has one. */
OUTLINE word long_division(int n, int wanted, const word *x)
{
    const word *y = x + n, zero = w_splat(0);
    enum { MOST = 128 }; /* words */
    word rest[MOST], less[MOST], quotient[MOST], divisor = zero;
    int top = 0;
    for (int i = 0; i < n; i++) {
        rest[i] = quotient[i] = zero;
        divisor |= y[i];
        top = b_any(w_ne(x[i], zero)) ? i + 1 : top;
    }
    for (int position = 32 * top; position--;) {
        word carry = x[position / 32] >> position % 32 & 1;
        bit borrow = b_const(0);
        for (int i = 0; i < n; i++) {
            word shifted = rest[i] << 1 | carry;
            carry = rest[i] >> 31;
            rest[i] = shifted;
            less[i] = w_mux(borrow, shifted - y[i] - 1, shifted - y[i]);
            borrow = b_or(w_ltu(shifted, y[i]), b_and(borrow, w_eq(shifted, y[i])));
        }
        for (int i = 0; i < n; i++)
            rest[i] = w_mux(borrow, rest[i], less[i]);
        quotient[position / 32] |= w_mux(borrow, zero, w_splat(1U << position % 32));
    }
    return w_mux(w_eq(divisor, zero), zero, wanted < n ? quotient[wanted] : rest[wanted - n]);
}

#ifndef w_longdiv
#define w_longdiv(n, i, ...) long_division(n, i, (const word[]){__VA_ARGS__})
#endif
