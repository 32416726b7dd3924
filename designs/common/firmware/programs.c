/* The programs. Each runs some hundreds of instructions on a path that depends on its data.
 *
 * Their types are picked so that, between them, they compile to every width of load and store and
 * to all eight instructions of the M extension. */
#include <stdbool.h>

#include "firmware.h"

/* Insertion sort of 12 to 19 signed halfwords. */
uint32_t sort(void)
{
    int16_t items[19];
    int count = 12 + (int)(draw() & 7);

    for (int i = 0; i < count; i++) {
        int16_t item = (int16_t)draw();
        int place = i;
        for (; place > 0 && items[place - 1] > item; place--)
            items[place] = items[place - 1];
        items[place] = item;
    }

    uint32_t hash = 0;
    for (int i = 0; i < count; i++)
        hash = fold(hash, (uint32_t)items[i]);
    return hash;
}

/* The CRC-32 of zlib and Ethernet over 16 to 31 bytes, by table, four bits at a time. */
uint32_t crc32(void)
{
    static const uint32_t table[16] = {
        0x00000000, 0x1db71064, 0x3b6e20c8, 0x26d930ac, 0x76dc4190, 0x6b6b51f4,
        0x4db26158, 0x5005713c, 0xedb88320, 0xf00f9344, 0xd6d6a3e8, 0xcb61b38c,
        0x9b64c2b0, 0x86d3d2d4, 0xa00ae278, 0xbdbdf21c,
    };
    uint32_t words[8];
    const uint8_t *bytes = (const uint8_t *)words;
    int length = 16 + (int)(draw() & 15);

    for (int i = 0; 4 * i < length; i++)
        words[i] = draw();

    uint32_t crc = 0xffffffff;
    for (int i = 0; i < length; i++) {
        crc ^= bytes[i];
        crc = crc >> 4 ^ table[crc & 15];
        crc = crc >> 4 ^ table[crc & 15];
    }
    return ~crc;
}

/* n must be odd and at least 3. */
static bool is_prime(uint32_t n)
{
    for (uint32_t divisor = 3; divisor * divisor <= n; divisor += 2)
        if (n % divisor == 0)
            return false;
    return true;
}

static uint32_t gcd(uint32_t a, uint32_t b)
{
    while (b != 0) {
        uint32_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

/* The first prime from a number below 2,003, and the least common multiple of two numbers. */
uint32_t primes(void)
{
    uint32_t prime = 3 + 2 * (uint32_t)((uint64_t)draw() * 1000 >> 32);
    while (!is_prime(prime))
        prime += 2;

    uint32_t a = (draw() >> 17) + 1;
    uint32_t b = (draw() >> 17) + 1;
    return fold(prime, a / gcd(a, b) * b);
}

/* The length and the peak of a Collatz sequence. From up to 2^16, every term fits in 32 bits. */
uint32_t collatz(void)
{
    uint32_t n = (draw() >> 16) + 1;
    uint32_t peak = n;
    uint32_t steps = 0;

    for (; n != 1; steps++) {
        n = n & 1 ? 3 * n + 1 : n >> 1;
        if (n > peak)
            peak = n;
    }
    return fold(peak, steps);
}

/* Signed 8-bit weights times unsigned 12-bit samples, 3 x 3 or 4 x 4. The sum of the product's
 * elements is then averaged, and scaled by a signed and by an unsigned fraction. */
uint32_t matmul(void)
{
    int8_t weights[4][4];
    uint16_t samples[4][4];
    int n = 3 + (int)(draw() & 1);

    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++) {
            uint32_t bits = draw();
            weights[i][j] = (int8_t)bits;
            samples[i][j] = (uint16_t)(bits >> 20);
        }
    }

    uint32_t hash = 0;
    int32_t total = 0;
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++) {
            int32_t element = 0;
            for (int k = 0; k < n; k++)
                element += weights[i][k] * samples[k][j];
            hash = fold(hash, (uint32_t)element);
            total += element;
        }
    }

    uint32_t gain = draw();
    hash = fold(hash, (uint32_t)(total / (n * n)));
    hash = fold(hash, (uint32_t)(total % (n * n)));
    hash = fold(hash, (uint32_t)((int64_t)total * (int32_t)gain >> 32));
    return fold(hash, (uint32_t)((int64_t)total * gain >> 32));
}

/* Writes up to 16 letters of a four-letter alphabet. */
static void draw_letters(char *letters, int count)
{
    uint32_t bits = draw();
    for (int i = 0; i < count; i++, bits >>= 2)
        letters[i] = (char)('a' + (bits & 3));
}

/* Horspool's search for all places, overlapping or not, of 2 or 3 letters in a text of 48. */
uint32_t search(void)
{
    enum { TEXT_LENGTH = 48, ALPHABET = 4 };
    char text[TEXT_LENGTH], pattern[3];
    uint8_t skip[ALPHABET];
    int length = 2 + (int)(draw() & 1);

    draw_letters(pattern, length);
    for (int i = 0; i < TEXT_LENGTH; i += 16)
        draw_letters(text + i, 16);

    for (int letter = 0; letter < ALPHABET; letter++)
        skip[letter] = (uint8_t)length;
    for (int i = 0; i < length - 1; i++)
        skip[pattern[i] - 'a'] = (uint8_t)(length - 1 - i);

    uint32_t hash = (uint32_t)length;
    for (int at = 0; at + length <= TEXT_LENGTH; at += skip[text[at + length - 1] - 'a']) {
        int i = length - 1;
        while (i >= 0 && text[at + i] == pattern[i])
            i--;
        if (i < 0)
            hash = fold(hash, (uint32_t)at);
    }
    return hash;
}

/* In exercise.S. */
uint32_t exercise(uint32_t hash, uint32_t a, uint32_t b);

/* Every instruction on four pairs of operands: the two special cases of division, two values from
 * the edges of the number ranges, and two random ones. */
uint32_t selftest(void)
{
    static const uint32_t edges[8] = {
        0, 1, 31, 0x8000, 0x7fffffff, 0x80000000, 0x80000001, 0xffffffff,
    };
    uint32_t a = draw();
    uint32_t b = draw();
    uint32_t choice = draw();

    uint32_t hash = exercise(0, 0x80000000, 0xffffffff);
    hash = exercise(hash, a, 0);
    hash = exercise(hash, edges[choice & 7], edges[choice >> 3 & 7]);

    /* Without the shift, nearly every quotient would be -1, 0 or 1. */
    return exercise(hash, a, (uint32_t)((int32_t)b >> (choice >> 27)));
}
