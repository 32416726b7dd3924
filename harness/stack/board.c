/* Accelerators take turns in the order of their cycles, so that they meet on the path as they
 * would. */
#include "stack/board.h"

#include "base/mix.h"
#include "base/process.h"

#include <math.h>
#include <string.h>
#include <xxhash.h>

/* Between two looks at the real time. */
enum { LONGEST_TURN = 1 << 20 };

void add_device(Board *m, Accelerator *a)
{
    a->board = m, a->index = m->devices.count, a->task_start = NO_CYCLE;
    PUSH(m->arena, m->devices, a);
}

const char *device_name(const Accelerator *a)
{
    return a->board->stack->accelerators.at[a->index].name;
}

/* The program could overwrite the table, so it is not trusted. */
uint8_t *reach(const Accelerator *a, uint32_t address, uint32_t bytes, bool is_write)
{
    const Board *m = a->board;
    const SharedBuffer *below = m->shared->buffers;
    uint32_t count = MIN(m->shared->buffer_count, MOST_BUFFERS);
    for (uint32_t left = count; left > 1; left -= left / 2)
        below += below[left / 2].address <= address ? left / 2 : 0;
    uint64_t end = (uint64_t)address + bytes;
    if (count && address >= below->address &&
        end <= MIN((uint64_t)below->address + below->bytes, BUFFERS_BYTES))
        return m->memory + address;
    error_set(m->error, STATUS_MISMATCH, NOWHERE,
              "%s: a DMA %s %u bytes at %#x, outside its buffer; %s", device_name(a),
              is_write ? "writes" : "reads", bytes, address,
              count ? format(m->arena, "the nearest below has %u bytes at %#x", below->bytes,
                             below->address)
                    : "the program has none");
    return NULL;
}

uint64_t send_request(Accelerator *a, uint64_t cycle, uint32_t address, uint32_t bytes,
                      const void *data)
{
    Board *m = a->board;
    if (data)
        memcpy(m->memory + address, data, bytes),
            m->digest += mix64(XXH3_64bits(data, bytes) + address % 4096);
    m->moved_bytes += bytes;
    uint64_t back = cross_path(m->path, cycle, address, bytes, data);
    return a->last_reply = MAX(back, MAX(cycle, a->last_reply) + 1);
}

void begin_task(Accelerator *a, uint64_t cycle)
{
    a->task_start = MIN(a->task_start, cycle);
}

static double time_of(const Board *m, uint64_t cycle)
{
    return (double)cycle * 1e3 / m->stack->megahertz;
}

void raise_interrupt(Accelerator *a, uint64_t cycle)
{
    Board *m = a->board;
    SharedDevice *device = &m->shared->devices[a->index];
    device->interrupts++, device->interrupt_time = time_of(m, cycle) + link_latency(m->stack);
    PUSH(m->arena, m->tasks, (TaskSpan){MIN(a->task_start, cycle), cycle, a->index});
    a->task_start = NO_CYCLE;
}

/* Through the cycles before `end`. */
static bool advance(Board *m, uint64_t end, bool stops_at_interrupt)
{
    for (uint64_t tasks = m->tasks.count, looked = m->now;
         !stops_at_interrupt || m->tasks.count == tasks;) {
        Accelerator *first = NULL;
        uint64_t second = NO_CYCLE;
        for (Accelerator **a = m->devices.at; a && a < m->devices.at + m->devices.count; a++) {
            bool is_first = !first || (*a)->next < first->next;
            second = MIN(second, !is_first ? (*a)->next : first ? first->next : NO_CYCLE);
            first = is_first ? *a : first;
        }
        if (!first || first->next >= end) {
            m->now = end == NO_CYCLE ? m->now : MAX(m->now, end);
            break;
        }
        m->now = MAX(m->now, first->next);
        if (!first->run(first, MIN(MIN(second, end - 1), first->next + LONGEST_TURN)))
            return false;
        if (m->now - looked >= LONGEST_TURN && (looked = m->now, now_seconds() > m->deadline))
            return error_set(m->error, STATUS_MISMATCH, NOWHERE,
                             "%s is still at work after %g s; raise `timeout`", device_name(first),
                             m->stack->timeout),
                   false;
    }
    return true;
}

bool answer(Board *m)
{
    Mailbox *shared = &m->shared->mail, mail = *shared;
    double start = now_seconds(), cycles = ceil(mail.time * m->stack->megahertz / 1e3);
    uint32_t tasks = m->tasks.count;
    bool ok = advance(m, cycles < 1e18 ? (uint64_t)fmax(0, cycles) : NO_CYCLE,
                      mail.question == ASK_INTERRUPT);
    if (ok && (mail.question == ASK_READ || mail.question == ASK_WRITE) &&
        mail.device < m->devices.count) {
        Accelerator *a = m->devices.at[mail.device];
        ok = a->access(a, m->now, mail.question == ASK_WRITE, mail.offset, &mail.value);
    }
    if (mail.question == ASK_INTERRUPT && m->tasks.count > tasks)
        m->now = MAX(m->now, m->tasks.at[m->tasks.count - 1].to),
        mail.time = fmin(mail.time, time_of(m, m->now));
    shared->value = mail.value, shared->time = isfinite(mail.time) ? mail.time : time_of(m, m->now);
    m->shared->are_devices_busy = false;
    for (uint32_t i = 0; i < m->devices.count; i++)
        m->shared->are_devices_busy |= m->devices.at[i]->next != NO_CYCLE;
    m->seconds += now_seconds() - start;
    return ok;
}
