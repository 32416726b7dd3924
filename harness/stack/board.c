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

void add_device(Board *board, Accelerator *a)
{
    a->board = board, a->index = board->devices.count, a->task_start = NO_CYCLE;
    PUSH(board->arena, board->devices, a);
}

const char *device_name(const Accelerator *a)
{
    return a->board->stack->accelerators.at[a->index].name;
}

/* The program could overwrite the table, so it is not trusted. */
uint8_t *reach(const Accelerator *a, uint32_t address, uint32_t bytes, bool is_write)
{
    const Board *board = a->board;
    const SharedBuffer *below = board->shared->buffers;
    uint32_t count = MIN(board->shared->buffer_count, MOST_BUFFERS);
    for (uint32_t left = count; left > 1; left -= left / 2)
        below += below[left / 2].address <= address ? left / 2 : 0;
    uint64_t end = (uint64_t)address + bytes;
    if (count && address >= below->address &&
        end <= MIN((uint64_t)below->address + below->bytes, BUFFERS_BYTES))
        return board->memory + address;
    error_set(board->error, STATUS_MISMATCH, NOWHERE,
              "%s: a DMA %s %u bytes at %#x, outside its buffer; %s", device_name(a),
              is_write ? "writes" : "reads", bytes, address,
              count ? format(board->arena, "the nearest below has %u bytes at %#x", below->bytes,
                             below->address)
                    : "the program has none");
    return NULL;
}

uint64_t send_request(Accelerator *a, uint64_t cycle, uint32_t address, uint32_t bytes,
                      const void *data)
{
    Board *board = a->board;
    if (data)
        memcpy(board->memory + address, data, bytes),
            board->digest += mix64(XXH3_64bits(data, bytes) + address % 4096);
    board->moved_bytes += bytes;
    uint64_t back = cross_path(board->path, cycle, address, bytes, data);
    return a->last_reply = MAX(back, MAX(cycle, a->last_reply) + 1);
}

void begin_task(Accelerator *a, uint64_t cycle)
{
    a->task_start = MIN(a->task_start, cycle);
}

static double time_of(const Board *board, uint64_t cycle)
{
    return (double)cycle * 1e3 / board->stack->megahertz;
}

void raise_interrupt(Accelerator *a, uint64_t cycle)
{
    Board *board = a->board;
    SharedDevice *device = &board->shared->devices[a->index];
    device->interrupts++,
        device->interrupt_time = time_of(board, cycle) + link_latency(board->stack);
    PUSH(board->arena, board->tasks, (TaskSpan){MIN(a->task_start, cycle), cycle, a->index});
    a->task_start = NO_CYCLE;
}

/* Through the cycles before `end`. */
static bool advance(Board *board, uint64_t end, bool stops_at_interrupt)
{
    for (uint64_t tasks = board->tasks.count, looked = board->now;
         !stops_at_interrupt || board->tasks.count == tasks;) {
        Accelerator *first = NULL;
        uint64_t second = NO_CYCLE;
        for (Accelerator **a = board->devices.at; a && a < board->devices.at + board->devices.count;
             a++) {
            bool is_first = !first || (*a)->next < first->next;
            second = MIN(second, !is_first ? (*a)->next : first ? first->next : NO_CYCLE);
            first = is_first ? *a : first;
        }
        if (!first || first->next >= end) {
            board->now = end == NO_CYCLE ? board->now : MAX(board->now, end);
            break;
        }
        board->now = MAX(board->now, first->next);
        if (!first->run(first, MIN(MIN(second, end - 1), first->next + LONGEST_TURN)))
            return false;
        if (board->now - looked >= LONGEST_TURN &&
            (looked = board->now, now_seconds() > board->deadline))
            return error_set(board->error, STATUS_MISMATCH, NOWHERE,
                             "%s is still at work after %g s; raise `timeout`", device_name(first),
                             board->stack->timeout),
                   false;
    }
    return true;
}

bool answer(Board *board)
{
    Mailbox *shared = &board->shared->mail, mail = *shared;
    double start = now_seconds(), cycles = ceil(mail.time * board->stack->megahertz / 1e3);
    uint32_t tasks = board->tasks.count;
    bool ok = advance(board, cycles < 1e18 ? (uint64_t)fmax(0, cycles) : NO_CYCLE,
                      mail.question == ASK_INTERRUPT);
    if (ok && (mail.question == ASK_READ || mail.question == ASK_WRITE) &&
        mail.device < board->devices.count) {
        Accelerator *a = board->devices.at[mail.device];
        ok = a->access(a, board->now, mail.question == ASK_WRITE, mail.offset, &mail.value);
    }
    if (mail.question == ASK_INTERRUPT && board->tasks.count > tasks)
        board->now = MAX(board->now, board->tasks.at[board->tasks.count - 1].to),
        mail.time = fmin(mail.time, time_of(board, board->now));
    shared->value = mail.value,
    shared->time = isfinite(mail.time) ? mail.time : time_of(board, board->now);
    board->shared->are_devices_busy = false;
    for (uint32_t i = 0; i < board->devices.count; i++)
        board->shared->are_devices_busy |= board->devices.at[i]->next != NO_CYCLE;
    board->seconds += now_seconds() - start;
    return ok;
}
