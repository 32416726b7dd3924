/* libcyclebench: a design under a program's control, in any number of lanes at once.
 * docs/library.md has the details. One thread uses a simulator at a time. */
#ifndef CYCLEBENCH_H
#define CYCLEBENCH_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

typedef struct cyclebench cyclebench;

/* Builds a design and powers it on. `words` are those after `cyclebench run`, ending with NULL;
 * --stimuli is the number of lanes. Returns 0, or the exit status of that command. Either way it
 * sets *simulator, which needs closing. */
int cyclebench_open(cyclebench **simulator, const char *const *words);
void cyclebench_close(cyclebench *simulator);

/* What was wrong with the first call that failed, or NULL. After that, every call fails, so a
 * testbench need ask only once. Calls that fail return -1, or 0 for a value or a count. */
const char *cyclebench_error(const cyclebench *simulator);

uint32_t cyclebench_lanes(const cyclebench *simulator);
/* The number of an input or output. */
int cyclebench_port(cyclebench *simulator, const char *name);
uint32_t cyclebench_width(cyclebench *simulator, int port);

/* Sets an input until it is poked again. A value that does not fit is an error. */
int cyclebench_poke(cyclebench *simulator, int port, uint32_t lane, uint64_t value);
/* A port of up to 64 bits, once logic has settled on the present inputs. */
uint64_t cyclebench_peek(cyclebench *simulator, int port, uint32_t lane);
/* The same for any width, in `count` words of 32 bits with the least significant first. */
int cyclebench_poke_words(cyclebench *simulator, int port, uint32_t lane, const uint32_t *words,
                          size_t count);
int cyclebench_peek_words(cyclebench *simulator, int port, uint32_t lane, uint32_t *words,
                          size_t count);

/* Runs the clocks of every lane that has not finished. Returns how many still have not. */
int cyclebench_step(cyclebench *simulator, uint64_t cycles);
/* Whether $finish, $fatal, --until or the end of its vectors has ended the lane. */
int cyclebench_finished(cyclebench *simulator, uint32_t lane);
/* Its errors, failed assertions and unexpected outputs so far. */
uint64_t cyclebench_failures(cyclebench *simulator, uint32_t lane);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
