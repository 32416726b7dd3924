/* A testbench that reacts to its design: hashes each argument in a lane of its own, on the
 * catalogue's sha256 core, and prints what sha256sum would.
 *
 *   cc examples/sha256.c -Iharness/include -Lbuild -lcyclebench -Wl,-rpath,"$PWD/build" -o sha256
 *   ./sha256 abc 'a longer message'                                                           */
#include <cyclebench.h>

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BLOCK_WORDS = 16, DIGEST_WORDS = 8, RESET_CYCLES = 8 };

typedef struct {
    const char *text;
    size_t sent, words; /* with the padding */
    bool is_done;
    uint32_t digest[DIGEST_WORDS];
} Message;

/* The text, a 1, zeros, and the length in bits. */
static uint32_t padded_word(const Message *m)
{
    size_t length = strlen(m->text);
    uint32_t word = 0;
    for (size_t at = 4 * m->sent; at < 4 * m->sent + 4; at++)
        word = word << 8 | (at < length ? (unsigned char)m->text[at] : at == length ? 0x80U : 0);
    return m->sent + 1 == m->words ? (uint32_t)(8 * length) : word;
}

static void hash(cyclebench *sim, Message *messages, uint32_t lanes)
{
    int valid = cyclebench_port(sim, "in_valid"), ready = cyclebench_port(sim, "in_ready");
    int word = cyclebench_port(sim, "in_word"), last = cyclebench_port(sim, "in_last");
    int done = cyclebench_port(sim, "out_valid"), digest = cyclebench_port(sim, "digest");

    cyclebench_step(sim, RESET_CYCLES); /* The design's file drives the reset. */
    for (uint32_t left = lanes; left && !cyclebench_error(sim); cyclebench_step(sim, 1)) {
        /* All pokes come first, so that logic settles once for all peeks. */
        for (uint32_t lane = 0; lane < lanes; lane++) {
            const Message *m = &messages[lane];
            cyclebench_poke(sim, valid, lane, m->sent < m->words);
            cyclebench_poke(sim, word, lane, padded_word(m));
            cyclebench_poke(sim, last, lane, m->sent + 1 == m->words);
        }
        for (uint32_t lane = 0; lane < lanes; lane++) {
            Message *m = &messages[lane];
            m->sent += m->sent < m->words && cyclebench_peek(sim, ready, lane);
            if (!m->is_done && cyclebench_peek(sim, done, lane)) {
                cyclebench_peek_words(sim, digest, lane, m->digest, DIGEST_WORDS);
                m->is_done = true, left--;
            }
        }
    }
}

int main(int argc, char **argv)
{
    size_t count = (size_t)argc - 1;
    Message *messages = calloc(count + 1, sizeof *messages);
    if (!messages)
        return 1;
    for (size_t i = 0; i < count; i++) {
        messages[i].text = argv[i + 1];
        messages[i].words = ((strlen(argv[i + 1]) + 8) / 64 + 1) * BLOCK_WORDS;
    }

    char lanes[24];
    snprintf(lanes, sizeof lanes, "%zu", count);
    cyclebench *sim;
    cyclebench_open(&sim, (const char *[]){"sha256", "--stimuli", lanes, NULL});
    hash(sim, messages, (uint32_t)count);

    const char *error = cyclebench_error(sim);
    if (error)
        fprintf(stderr, "%s\n", error);
    for (size_t i = 0; !error && i < count; i++) {
        for (size_t j = DIGEST_WORDS; j--;)
            printf("%08x", (unsigned)messages[i].digest[j]);
        printf("  %s\n", messages[i].text);
    }
    cyclebench_close(sim);
    free(messages);
    return error != NULL;
}
