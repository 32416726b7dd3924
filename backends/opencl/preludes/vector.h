/* LANES lanes in one of OpenCL's vectors, for devices that are CPUs. A bit is a word of all zeros
 * or all ones, which is what comparisons give. */
#define JOIN(a, b) a##b
#define SIZED(name, n) JOIN(name, n)
typedef SIZED(uint, LANES) word;
typedef SIZED(int, LANES) bit;
#define AS_WORD(x) SIZED(as_uint, LANES)(x)
#define AS_SIGNED(x) SIZED(as_int, LANES)(x)

#define LANES_4(DO) DO(0, s0), DO(1, s1), DO(2, s2), DO(3, s3)
#define LANES_8(DO) LANES_4(DO), DO(4, s4), DO(5, s5), DO(6, s6), DO(7, s7)
#define LANES_16(DO)                                                                               \
    LANES_8(DO), DO(8, s8), DO(9, s9), DO(10, sa), DO(11, sb), DO(12, sc), DO(13, sd), DO(14, se), \
        DO(15, sf)
#define EACH_LANE(DO) SIZED(LANES_, LANES)(DO)

#define w_splat(value) ((word)((uint)(value)))
#define w_const(index, value) w_splat(value)
#define b_const(value) ((bit)(-(value)))
#define b_not(x) (~(x))
#define b_and(x, y) ((x) & (y))
#define b_or(x, y) ((x) | (y))
#define b_xor(x, y) ((x) ^ (y))
#define b_andn(x, y) (~(x) & (y))
#define b_mux(c, x, y) b_or(b_and(c, x), b_andn(c, y))
#define w_mux(c, x, y) ((c) ? (x) : (y))

#define w_eq(x, y) ((x) == (y))
#define w_ne(x, y) ((x) != (y))
#define w_ltu(x, y) ((x) < (y))
#define w_geu(x, y) ((x) >= (y))
#define w_lts(x, y) (AS_SIGNED(x) < AS_SIGNED(y))
#define w_ges(x, y) (AS_SIGNED(x) >= AS_SIGNED(y))
#define w_test(x, y) (((x) & (y)) != 0)
#define w_testn(x, y) (((x) & (y)) == 0)

/* OpenCL takes a shift's amount modulo 32. */
#define w_shl(x, n) w_mux((n) < 32, (x) << (n), w_splat(0))
#define w_shr(x, n) w_mux((n) < 32, (x) >> (n), w_splat(0))
#define w_sar(x, n) AS_WORD(AS_SIGNED(x) >> AS_SIGNED(w_mux((n) < 32, n, w_splat(31))))
#define w_sari(x, n) AS_WORD(AS_SIGNED(x) >> (n))
#define w_mulhu(x, y) mul_hi(x, y)
#define w_mulhs(x, y) AS_WORD(mul_hi(AS_SIGNED(x), AS_SIGNED(y)))

INLINE int b_any(bit x)
{
#if LANES == 16
    int8 eight = x.lo | x.hi;
    int4 four = eight.lo | eight.hi;
#elif LANES == 8
    int4 four = x.lo | x.hi;
#else
    int4 four = x;
#endif
    return (as_long2(four).x | as_long2(four).y) != 0;
}

INLINE uint w_lane(word x, uint i)
{
#define PART(i, s) x.s
    const uint parts[] = {EACH_LANE(PART)};
    return parts[i];
}

INLINE word w_divu(word x, word y)
{
    return w_mux(y == 0, y, x / w_mux(y == 0, w_splat(1), y));
}

INLINE word w_divs(word x, word y)
{
    word quotient = AS_WORD(AS_SIGNED(x) / AS_SIGNED(w_mux(y + 1 < 2, w_splat(1), y)));
    return w_mux(y + 1 < 2, x * y, quotient);
}

/* Row r of lane i is rows[r][i]. */
#define CELL(i, s) ((GLOBAL uint *)(rows + address.s))[i]
#define ENTRY(i, s) table[address.s]

INLINE word w_gather_table(GLOBAL const uint *table, bit enable, word address)
{
    return (word)(EACH_LANE(ENTRY));
}

INLINE word w_gather(GLOBAL word *rows, bit enable, word address)
{
    return (word)(EACH_LANE(CELL));
}

/* Once any lane writes, all do: the others write row 0 back as it is. */
#define w_scatter(rows, enable, address, x) w_merge(rows, enable, address, x, w_splat(-1))
#define STORE(i, s) (CELL(i, s) = merged.s)

INLINE void w_merge(GLOBAL word *rows, bit enable, word address, word x, word mask)
{
    if (b_any(enable)) {
        address &= AS_WORD(enable), mask &= AS_WORD(enable);
        word merged = (w_gather(rows, enable, address) & ~mask) | (x & mask);
        EACH_LANE(STORE);
    }
}
