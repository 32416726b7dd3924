/* For programs that run in virtual time: warps of that time, and the accelerators. Nothing needs
 * linking. Outside the simulator the warps do nothing and there is no accelerator. docs/stacks.md
 * has the details. */
#ifndef CYCLEBENCH_STACK_H
#define CYCLEBENCH_STACK_H

#include <stddef.h>
#include <stdint.h>

/* Later versions only add to its end. Use the functions below. */
struct cyclebench_stack {
    void (*warp)(double factor, int slips);
    void (*end)(void);
    void (*spend)(double nanoseconds);
    int (*device)(const char *name, int nth);
    volatile uint32_t *(*registers)(int device);
    uint32_t (*read)(int device, uint32_t offset);
    void (*write)(int device, uint32_t offset, uint32_t value);
    void (*tick)(void);
    void (*wait)(int device);
    void *(*buffer)(size_t bytes, int is_watched);
    uint32_t (*address)(const volatile void *pointer);
};

/* A system call that no kernel has. The simulator answers it with its table. */
#define CYCLEBENCH_STACK_CALL 0x4e4558L

static inline const struct cyclebench_stack *cyclebench_stack(void)
{
    static long known;
    long answer = __atomic_load_n(&known, __ATOMIC_RELAXED);
#if defined(__x86_64__) && defined(__linux__)
    if (!answer) {
        __asm__ volatile("syscall"
                         : "=a"(answer)
                         : "a"(CYCLEBENCH_STACK_CALL)
                         : "rcx", "r11", "memory");
        __atomic_store_n(&known, answer, __ATOMIC_RELAXED);
    }
#endif
    return answer > 0 ? (const struct cyclebench_stack *)answer : NULL;
}

/* Each of these three holds for this thread until cyclebench_end(). They nest. */

/* CompressT: its code runs so many times as fast. */
static inline void cyclebench_compress(double factor)
{
    if (cyclebench_stack())
        cyclebench_stack()->warp(factor, 0);
}

/* JumpT: its code takes no time. */
static inline void cyclebench_jump(void)
{
    cyclebench_compress(__builtin_inf());
}

/* SlipStream: its code takes its time, but meets other threads only every 20 ms. */
static inline void cyclebench_slip(void)
{
    if (cyclebench_stack())
        cyclebench_stack()->warp(1, 1);
}

static inline void cyclebench_end(void)
{
    if (cyclebench_stack())
        cyclebench_stack()->end();
}

/* A declared cost: as if this thread had computed for so long. */
static inline void cyclebench_spend(double nanoseconds)
{
    if (cyclebench_stack())
        cyclebench_stack()->spend(nanoseconds);
}

/* The nth accelerator of that name, from 0, or -1. The rest need the simulator, so ask this first.
 */
static inline int cyclebench_device(const char *name, int nth)
{
    return cyclebench_stack() ? cyclebench_stack()->device(name, nth) : -1;
}

/* Its 64 registers. Each access traps. */
static inline volatile uint32_t *cyclebench_registers(int device)
{
    return cyclebench_stack()->registers(device);
}

/* The same without a trap, by the offset in bytes. */
static inline uint32_t cyclebench_read(int device, uint32_t offset)
{
    return cyclebench_stack()->read(device, offset);
}

static inline void cyclebench_write(int device, uint32_t offset, uint32_t value)
{
    cyclebench_stack()->write(device, offset, value);
}

/* Brings all accelerators up to this thread's time. */
static inline void cyclebench_tick(void)
{
    cyclebench_stack()->tick();
}

/* Sleeps until it has raised an interrupt that no earlier call has taken. */
static inline void cyclebench_wait(int device)
{
    cyclebench_stack()->wait(device);
}

/* Zeroed memory that accelerators can reach, in whole lines of 64 bytes, or NULL. It lasts to the
 * end. */
static inline void *cyclebench_buffer(size_t bytes)
{
    return cyclebench_stack()->buffer(bytes, 0);
}

/* The same, but each access first ticks. That is slow, and system calls cannot reach it. */
static inline volatile void *cyclebench_task_buffer(size_t bytes)
{
    return cyclebench_stack()->buffer(bytes, 1);
}

/* What accelerators call a place in such a buffer. */
static inline uint32_t cyclebench_address(const volatile void *pointer)
{
    return cyclebench_stack()->address(pointer);
}

#endif
