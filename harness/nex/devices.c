/* The calls of cyclebench_stack.h, and the traps on registers and task buffers. The plain moves of
 * 32 bits are done here; any other instruction is let through for one step. */
#include "nex/nex.h"

#include "cyclebench_stack.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>

enum { PAGE = 4096, TRAP_FLAG = 0x100, WRITE_FAULT = 2 };

double devices_time;
static uint64_t taken[MOST_DEVICES]; /* interrupts */
static uint8_t *pages;               /* one for each device, and one that is no device's */
static uint8_t *buffers, *plain;     /* as the program has them, and never protected */

/* The instruction that is being let through. */
static struct {
    uint8_t *places[4];
    uint32_t count;
    bool writes_register;
} step;

uint32_t ask(Question question, uint32_t device, uint32_t offset, uint32_t value, double time)
{
    Mailbox *mail = &shared->mail;
    *mail = (Mailbox){MAIL_ANSWERED, question, device, offset, value, time};
    futex_set(&mail->state, MAIL_ASKED);
    futex_await(&mail->state, MAIL_ANSWERED, NULL);
    mark_clocks();
    devices_time = fmax(devices_time, mail->time);
    for (uint32_t d = 0; d < shared->device_count; d++)
        if (shared->devices[d].interrupts > taken[d])
            wake(FOR_INTERRUPT, d, UINT32_MAX, 1, shared->devices[d].interrupt_time);
    return mail->value;
}

static uint32_t checked(int device)
{
    if (device < 0 || (uint32_t)device >= shared->device_count)
        fail("the program uses accelerator %d, and the stack has %u", device, shared->device_count);
    return (uint32_t)device;
}

/* A write is posted. A read stalls its thread for the way there and back. */
static uint32_t use_register(Question question, uint32_t device, uint32_t offset, uint32_t value)
{
    double latency = shared->rules.register_latency;
    if (offset % 4 || offset >= REGISTER_BYTES)
        fail("the program uses offset %#x of %s; registers have 32 bits, and end at %#x", offset,
             shared->devices[device].name, REGISTER_BYTES);
    synchronise();
    value = ask(question, device, offset, value, me->time + latency);
    charge(question == ASK_READ ? fmax(1, 2 * latency) : 0);
    return value;
}

/* It takes a nanosecond, so that a loop which only polls gets on where native code takes no time.
 */
static void catch_up(void)
{
    synchronise();
    if (shared->are_devices_busy)
        ask(ASK_ADVANCE, 0, 0, 0, me->time), charge(1);
}

/* A move between memory and a register or a constant. */
typedef struct {
    uint32_t length; /* 0 for any other instruction */
    bool is_load, is_wide;
    greg_t *reg;
    uint32_t constant;
} Move;

static Move decode(greg_t *registers)
{
    static const uint8_t BY_NUMBER[] = {REG_RAX, REG_RCX, REG_RDX, REG_RBX, REG_RSP, REG_RBP,
                                        REG_RSI, REG_RDI, REG_R8,  REG_R9,  REG_R10, REG_R11,
                                        REG_R12, REG_R13, REG_R14, REG_R15};
    const uint8_t *start = (const uint8_t *)registers[REG_RIP], *at = start;
    uint32_t prefix = *at >> 4 == 4 ? *at++ : 0, opcode = *at++;
    Move move = {.is_load = opcode == 0x8b, .is_wide = prefix & 8};
    if (move.is_wide || (opcode != 0x8b && opcode != 0x89 && opcode != 0xc7))
        return move;
    uint32_t form = *at++, mode = form >> 6, base = (form & 7) == 4 ? *at++ & 7U : form & 7;
    at += mode == 1 ? 1 : mode == 2 || base == 5 ? 4 : 0;
    if (opcode == 0xc7)
        memcpy(&move.constant, at, 4), at += 4;
    else
        move.reg = &registers[BY_NUMBER[(form >> 3 & 7) | (prefix & 4) << 1]];
    move.length = (uint32_t)(at - start);
    return move;
}

static bool is_register(const uint8_t *place)
{
    return place >= pages && place < pages + (size_t)shared->device_count * PAGE;
}

static uint32_t access_word(uint8_t *place, bool is_load, uint32_t value)
{
    if (is_register(place))
        return use_register(is_load ? ASK_READ : ASK_WRITE, (uint32_t)((place - pages) / PAGE),
                            (uint32_t)((place - pages) % PAGE), value);
    if (place == pages + MOST_DEVICES * PAGE)
        return 0;
    catch_up();
    memcpy(is_load ? (void *)&value : plain + (place - buffers),
           is_load ? plain + (place - buffers) : (void *)&value, 4);
    return value;
}

static void protect(uint8_t *place, int rights)
{
    mprotect(place - (uintptr_t)place % PAGE, PAGE, rights);
}

/* Gaps between buffers are protected too, and a fault there is the program's own. */
static bool is_in_buffer(const uint8_t *place)
{
    for (uint32_t i = shared->buffer_count; i--;)
        if (place >= buffers + shared->buffers[i].address)
            return place < buffers + shared->buffers[i].address + shared->buffers[i].bytes;
    return false;
}

static void handle_fault(int signal, siginfo_t *info, void *context)
{
    greg_t *registers = ((ucontext_t *)context)->uc_mcontext.gregs;
    uint8_t *place = info->si_addr;
    bool is_ours =
        is_register(place) || place == pages + MOST_DEVICES * PAGE || is_in_buffer(place);
    if (!is_ours || info->si_code <= 0 || (!is_outside && !step.count) || step.count == 4) {
        pass_signal_on(signal, info, context);
        return;
    }
    int saved = errno;
    Move move = step.count ? (Move){0} : decode(registers);
    if (!step.count)
        enter(overheads.fault), shared->traps++;
    if (move.length) {
        uint32_t value =
            access_word(place, move.is_load, move.reg ? (uint32_t)*move.reg : move.constant);
        if (move.is_load && move.reg)
            *move.reg = value;
        registers[REG_RIP] += move.length;
        leave();
    } else {
        if (is_register(place) && (move.is_wide || step.count))
            fail("the program uses more than 32 bits of an accelerator's registers at once");
        uint32_t value = is_register(place) ? access_word(place, true, 0) : 0;
        if (!step.count && !is_register(place))
            catch_up();
        protect(place, PROT_READ | PROT_WRITE);
        if (is_register(place))
            memcpy(place, &value, 4), step.writes_register = registers[REG_ERR] & WRITE_FAULT;
        step.places[step.count++] = place, registers[REG_EFL] |= TRAP_FLAG;
    }
    errno = saved;
}

static void handle_step(int signal, siginfo_t *info, void *context)
{
    if (!step.count) {
        pass_signal_on(signal, info, context);
        return;
    }
    int saved = errno;
    uint32_t value = 0;
    bool writes = step.writes_register;
    if (writes)
        memcpy(&value, step.places[0], 4);
    while (step.count)
        protect(step.places[--step.count], PROT_NONE);
    step.writes_register = false;
    ((ucontext_t *)context)->uc_mcontext.gregs[REG_EFL] &= ~TRAP_FLAG;
    if (writes)
        access_word(step.places[0], false, value);
    leave();
    errno = saved;
}

void touch_for_calibration(void)
{
    __asm__ volatile("movl (%0), %%eax" : : "r"(pages + MOST_DEVICES * PAGE) : "eax", "memory");
}

void start_devices(int file)
{
    pages = mmap(NULL, (MOST_DEVICES + 1) * PAGE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (shared->device_count) {
        buffers = mmap(NULL, BUFFERS_BYTES, PROT_NONE, MAP_SHARED, file, BUFFERS_OFFSET);
        plain = mmap(NULL, BUFFERS_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED, file, BUFFERS_OFFSET);
    }
    if (pages == MAP_FAILED || buffers == MAP_FAILED || plain == MAP_FAILED)
        fail("the program has no room for the accelerators' memory");
    catch_signal(SIGSEGV, handle_fault), catch_signal(SIGTRAP, handle_step);
}

/* A child process has the table too, but is not simulated. */
static bool begin_call(bool needs_simulator)
{
    if (is_outside)
        return enter(overheads.call), true;
    if (needs_simulator)
        fail("a child process or a signal's handler uses an accelerator, which is not supported");
    return false;
}

static void warp(double factor, int slips)
{
    if (!begin_call(false))
        return;
    if (!(factor > 0) || me->depth == DEEPEST_WARP)
        fail("a warp of time needs a factor above 0, and at most %d may nest", DEEPEST_WARP);
    Warp outer = me->warps[me->depth];
    me->warps[++me->depth] = (Warp){outer.factor * factor, outer.slips || slips};
    leave();
}

static void end_warp(void)
{
    if (!begin_call(false))
        return;
    if (!me->depth)
        fail("cyclebench_end() has no warp to end");
    me->depth--;
    synchronise();
    leave();
}

/* By epochs, so that it can lose its core on the way. */
static void spend(double nanoseconds)
{
    if (!begin_call(false))
        return;
    if (!(nanoseconds >= 0 && nanoseconds <= 1e15))
        fail("cyclebench_spend() takes 0 to 1e15 nanoseconds, not %g", nanoseconds);
    double left = nanoseconds / me->warps[me->depth].factor;
    while (left > 0) {
        double part =
            shared->threads > shared->rules.cores ? fmin(left, shared->rules.epoch) : left;
        charge(part), left -= part;
        synchronise();
    }
    leave();
}

static int find_device(const char *name, int nth)
{
    for (uint32_t d = 0; d < shared->device_count; d++)
        if (strcmp(shared->devices[d].name, name) == 0 && nth-- == 0)
            return (int)d;
    return -1;
}

static volatile uint32_t *registers_of(int device)
{
    return (volatile uint32_t *)(pages + (size_t)checked(device) * PAGE);
}

static uint32_t read_register(int device, uint32_t offset)
{
    begin_call(true);
    uint32_t value = use_register(ASK_READ, checked(device), offset, 0);
    leave();
    return value;
}

static void write_register(int device, uint32_t offset, uint32_t value)
{
    begin_call(true);
    use_register(ASK_WRITE, checked(device), offset, value);
    leave();
}

static void tick(void)
{
    begin_call(true), catch_up(), leave();
}

/* The accelerators may be ahead of this thread, by another's read of a register. */
static void await_interrupt(int device)
{
    uint32_t d = checked(device);
    begin_call(true);
    while (shared->devices[d].interrupts == taken[d])
        block(FOR_INTERRUPT, d, INFINITY);
    if (++taken[d] == shared->devices[d].interrupts && shared->devices[d].interrupt_time > me->time)
        block(FOR_TIME, 0, shared->devices[d].interrupt_time);
    leave();
}

/* Each has a page before it that is no buffer's. */
static void *new_buffer(size_t bytes, int is_watched)
{
    begin_call(true);
    const SharedBuffer *last =
        shared->buffer_count ? &shared->buffers[shared->buffer_count - 1] : &(SharedBuffer){0};
    uint32_t address = (last->address + last->bytes + 2 * PAGE - 1) / PAGE * PAGE;
    bool fits = buffers && bytes && shared->buffer_count < MOST_BUFFERS && bytes < BUFFERS_BYTES &&
                address + bytes < BUFFERS_BYTES - PAGE;
    bytes = (bytes + LINE_BYTES - 1) / LINE_BYTES * LINE_BYTES;
    fits = fits && (is_watched || mprotect(buffers + address, bytes, PROT_READ | PROT_WRITE) == 0);
    if (fits)
        shared->buffers[shared->buffer_count++] = (SharedBuffer){address, (uint32_t)bytes};
    leave();
    return fits ? buffers + address : NULL;
}

static uint32_t address_of(const volatile void *pointer)
{
    uintptr_t address = (uintptr_t)pointer - (uintptr_t)buffers;
    if (!buffers || address >= BUFFERS_BYTES)
        fail("cyclebench_address() was given %p, which is not in a buffer that accelerators can "
             "reach",
             (const void *)pointer);
    return (uint32_t)address;
}

const struct cyclebench_stack STACK_CALLS = {
    warp,           end_warp, spend,           find_device, registers_of, read_register,
    write_register, tick,     await_interrupt, new_buffer,  address_of};
