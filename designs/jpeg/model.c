/* What the JPEG decoder computes, and how long each block's codes are. jpeg.v describes its tasks.
 */
#include "../common/stack_model.h"

enum { CHUNK = 1024, TABLE_LINES = 11, QUICK_BITS = 9 };

typedef struct {
    const uint8_t *counts, *symbols;
    uint16_t quick[1 << QUICK_BITS]; /* by the next bits: a short code's length, then its symbol */
} Codes;

/* It reads ahead, so what the twin has read by then is worked out from the bits that were used. */
typedef struct {
    cyclebench_bus *bus;
    const uint32_t *words;
    uint32_t tag, place, requested;
    const uint8_t *chunk[2];
    uint32_t position, taken,
        ends[16]; /* bytes read; those of them with data; where the last of those ended */
    uint64_t window;
    uint32_t bits, cycles;
} Scan;

static void request_chunks(Scan *s, uint32_t count)
{
    for (; s->requested < count && s->requested < s->words[3]; s->requested++) {
        s->chunk[s->requested % 2] =
            s->bus->read(s->bus, s->tag, s->words[1] + s->requested * CHUNK, CHUNK);
        s->bus->put(s->bus, s->place, NULL, 0);
    }
}

static inline uint32_t next_byte(Scan *s)
{
    uint32_t position = s->position++;
    if (position % CHUNK == 0)
        request_chunks(s, position / CHUNK + 1);
    return position / CHUNK < s->words[3] ? s->chunk[position / CHUNK % 2][position % CHUNK] : 0;
}

static inline void refill(Scan *s)
{
    while (s->bits <= 56) {
        uint32_t byte = next_byte(s), next = byte;
        while (next == 0xff)
            next = next_byte(s);
        if (byte == 0xff && next)
            continue;
        s->window |= (uint64_t)byte << (56 - s->bits), s->bits += 8;
        s->ends[++s->taken % 16] = s->position;
    }
}

static inline uint32_t take_bits(Scan *s, uint32_t count)
{
    uint32_t value = (uint32_t)(s->window >> 32 >> (32 - count));
    s->window <<= count, s->bits -= count, s->cycles += count;
    return value;
}

/* Gives the code's length, then its symbol. */
static uint32_t search(const Codes *codes, uint32_t next_bits)
{
    for (uint32_t length = 1, excess = 0, index = 0; length <= 16; length++) {
        uint32_t count = codes->counts[length - 1];
        if ((excess = 2 * excess + (next_bits >> (16 - length) & 1)) < count)
            return length << 8 | codes->symbols[(index + excess) % 256];
        excess -= count, index += count;
    }
    return 16 << 8;
}

static void decode_block(Scan *s, const Codes *codes, const uint8_t *quantisers,
                         const uint8_t *natural, uint32_t *previous, uint32_t *block)
{
    memset(block, 0, 64 * sizeof *block);
    for (uint32_t k = 0; k < 64; k++) {
        if (s->bits < 32)
            refill(s);
        uint32_t found = codes[k > 0].quick[s->window >> (64 - QUICK_BITS)];
        found = found ? found : search(&codes[k > 0], (uint32_t)(s->window >> 48));
        uint32_t size = found & 15, run = k ? found >> 4 & 15 : 0,
                 level = take_bits(s, (found >> 8) + size) & ((1U << size) - 1);
        level += 2 * level >> size ? 0 : 1 - (1U << size);
        s->cycles += 2;
        if (k && !size && run != 15)
            break;
        level = k ? level : (*previous += level);
        if ((k += run) < 64)
            block[natural[k]] = level * quantisers[k];
    }
}

/* Eight transforms at once, down the columns of `x` and into the rows of `y`. All wraps as the twin
 * does. */
static inline void transform(const uint32_t *restrict x, uint32_t *restrict y, uint32_t shift)
{
    for (size_t i = 0; i < 8; i++, x++, y += 8) {
        uint32_t turn = (x[16] + x[48]) * 4433, all = (x[8] + x[24] + x[40] + x[56]) * 9633,
                 half = 1U << (shift - 1);
        uint32_t outer = (x[0] + x[32]) * 8192 + half, inner = (x[0] - x[32]) * 8192 + half,
                 high = turn + x[16] * 6270, low = turn - x[48] * 15137;
        uint32_t z17 = (x[8] + x[56]) * 7373, z35 = (x[24] + x[40]) * 20995,
                 z37 = all - (x[24] + x[56]) * 16069, z15 = all - (x[8] + x[40]) * 3196;
        const uint32_t even[] = {outer + high, inner + low, inner - low, outer - high},
                       odd[] = {x[8] * 12299 - z17 + z15, x[24] * 25172 - z35 + z37,
                                x[40] * 16819 - z35 + z15, x[56] * 2446 - z17 + z37};
        for (size_t n = 0; n < 4; n++)
            y[n] = (uint32_t)((int32_t)(even[n] + odd[n]) >> shift),
            y[7 - n] = (uint32_t)((int32_t)(even[n] - odd[n]) >> shift);
    }
}

static inline uint32_t clamp(int32_t level)
{
    return (uint32_t)(level < 0 ? 0 : level > 255 ? 255 : level);
}

static void invert_block(const uint32_t *block, int32_t *samples)
{
    uint32_t columns[64], levels[64];
    transform(block, columns, 11);
    transform(columns, levels, 18);
    for (size_t i = 0; i < 64; i++)
        samples[i] = (int32_t)clamp((int32_t)levels[i] + 128);
}

/* `wide` and `tall` are 0 or 1. */
static void colour_mcu(int32_t (*samples)[64], uint32_t wide, uint32_t tall, uint32_t *pixels)
{
    uint32_t lumas = 1U << (wide + tall);
    int32_t luma[256] = {0}, blue[256] = {0}, red[256] = {0};
    for (uint32_t y = 0, at = 0; y < 8U << tall; y++) {
        for (uint32_t half = 0; half <= wide; half++, at += 8) {
            const int32_t *own = samples[(y / 8 << wide) + half] + y % 8 * 8,
                          *blues = samples[lumas] + (y >> tall) * 8 + 4 * half,
                          *reds = samples[lumas + 1] + (y >> tall) * 8 + 4 * half;
            memcpy(luma + at, own, 8 * sizeof *own);
            for (size_t x = 0; x < 8; x++)
                blue[at + x] = wide ? blues[x / 2] : blues[x],
                          red[at + x] = wide ? reds[x / 2] : reds[x];
        }
    }
    for (uint32_t i = 0; i < 64 * lumas; i++) {
        int32_t b = blue[i] - 128, r = red[i] - 128;
        pixels[i] = clamp(luma[i] + ((91881 * r + 32768) >> 16)) |
                    clamp(luma[i] + ((32768 - 22554 * b - 46802 * r) >> 16)) << 8 |
                    clamp(luma[i] + ((116130 * b + 32768) >> 16)) << 16;
    }
}

static void read_tables(const uint8_t *tables, Codes (*codes)[2], uint8_t *natural)
{
    for (uint32_t i = 0; i < 6; i++) {
        Codes *own = &codes[i / 2][i % 2];
        own->counts = tables + LINE * (i / 2 * TABLE_LINES + i % 2 * 5),
        own->symbols = own->counts + LINE;
        for (uint32_t bits = 0; bits < 1 << QUICK_BITS; bits++) {
            uint32_t found = search(own, bits << (16 - QUICK_BITS));
            own->quick[bits] = (uint16_t)(found >> 8 <= QUICK_BITS ? found : 0);
        }
    }
    for (uint32_t diagonal = 0; diagonal < 15; diagonal++)
        for (uint32_t n = 0; n < 8; n++)
            if (diagonal - n < 8)
                *natural++ = (uint8_t)(diagonal % 2 ? 7 * n + diagonal : 8 * diagonal - 7 * n);
}

static uint32_t least(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

static void run_task(cyclebench_bus *bus, const uint32_t *words)
{
    Scan s = {bus, words, bus->find(bus, "load"), bus->find(bus, "chunks"), .requested = 0};
    uint32_t has_colour = words[6] & 1, wide = words[6] >> 1 & 1, tall = words[6] >> 2 & 1,
             lumas = 1U << (wide + tall), blocks = has_colour ? lumas + 2 : 1;
    uint32_t store = bus->find(bus, "store"), block_place = bus->find(bus, "blocks"),
             chunks = words[3], restart = words[5] & 0xffff;
    if (!has_colour && lumas > 1)
        bus->fail(bus, "a grey image has one block in an MCU");
    const uint8_t *tables = bus->read(bus, s.tag, words[0], 3 * TABLE_LINES * LINE);
    Codes codes[3][2];
    uint8_t natural[64];
    int32_t samples[6][64];
    uint32_t previous[3] = {0}, read = 0, needed = 0, freed = 0, block[64], pixels[256];
    read_tables(tables, codes, natural);
    for (size_t i = 0; i < 64; i++)
        samples[1][i] = samples[2][i] = 128;
    for (uint32_t mcu = 0; mcu < words[4]; mcu++) {
        for (uint32_t b = 0; b < blocks; b++) {
            uint32_t component = b < lumas ? 0 : b - lumas + 1;
            s.cycles = 1;
            decode_block(&s, codes[component], tables + LINE * (component * TABLE_LINES + 10),
                         natural, &previous[component], block);
            invert_block(block, samples[b]);
            uint32_t now = s.ends[(s.taken - s.bits / 8) % 16],
                     needs = least(chunks, (now + CHUNK - 1) / CHUNK),
                     frees = least(chunks, now / CHUNK);
            PUT(bus, block_place, s.cycles + now - read, needs - needed, frees - freed, b == 0,
                b + 1 == blocks ? 64 * lumas : 0);
            read = now, needed = needs, freed = frees;
        }
        colour_mcu(samples, wide, tall, pixels);
        bus->write(bus, store, words[2] + mcu * 256 * lumas, 256 * lumas, pixels);
        if (restart && (mcu + 1) % restart == 0)
            take_bits(&s, s.bits % 8), memset(previous, 0, sizeof previous);
    }
    request_chunks(&s, freed + 2);
    PUT(bus, bus->find(bus, "total"), words[4], s.requested - needed, s.requested - freed);
}
