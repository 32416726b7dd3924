/* Plays the host's side of the pins. While a twin is not `busy` and no reply is due, its cycles are
 * skipped. */
#include "twin/twin.h"

#include "base/file.h"
#include "run/catalogue.h"

#include <inttypes.h>

enum { RESET_CYCLES = 8, MOST_REPLIES = 4096 };

static const struct {
    const char *name;
    uint32_t width;
} PORTS[PINS] = {
    {"rst", 1},         {"reg_write", 1},  {"reg_address", 8},  {"reg_data", 32},
    {"reply_valid", 1}, {"reply_tag", 4},  {"reply_data", 512}, {"reg_value", 32},
    {"dma_valid", 1},   {"dma_write", 1},  {"dma_tag", 4},      {"dma_address", 32},
    {"dma_bytes", 7},   {"dma_data", 512}, {"irq", 1},          {"busy", 1},
};

static bool fault(const Twin *t, const char *text)
{
    error_set(t->accelerator.board->error, STATUS_MISMATCH, NOWHERE, "%s, in cycle %" PRIu64 ": %s",
              device_name(&t->accelerator), t->now, text);
    return false;
}

static bool take_request(Twin *t)
{
    uint32_t address = *t->pins[PIN_DMA_ADDRESS], bytes = *t->pins[PIN_DMA_BYTES];
    bool is_write = *t->pins[PIN_DMA_WRITE];
    if (!bytes || address % LINE_BYTES + bytes > LINE_BYTES || t->reply_count == MOST_REPLIES)
        return fault(t,
                     "a request has 1 to 64 bytes of one line, and at most 4096 may be in flight");
    const uint8_t *memory = reach(&t->accelerator, address, bytes, is_write);
    if (!memory)
        return false;
    Reply *reply = &t->replies[(t->first_reply + t->reply_count++) % MOST_REPLIES];
    *reply = (Reply){send_request(&t->accelerator, t->now, address, bytes,
                                  is_write ? t->pins[PIN_DMA_DATA] : NULL),
                     *t->pins[PIN_DMA_TAG],
                     {0}};
    memcpy(reply->data, memory, bytes);
    t->active = t->now;
    return true;
}

static bool step(Twin *t)
{
    Accelerator *a = &t->accelerator;
    const Reply *reply = &t->replies[t->first_reply];
    if ((*t->pins[PIN_REPLY_VALID] = t->reply_count && reply->cycle <= t->now)) {
        *t->pins[PIN_REPLY_TAG] = reply->tag,
        memcpy(t->pins[PIN_REPLY_DATA], reply->data, LINE_BYTES);
        t->first_reply = (t->first_reply + 1) % MOST_REPLIES, t->reply_count--, t->active = t->now;
    }
    t->cycle(t, true);
    if (*t->pins[PIN_DMA_VALID] && !take_request(t))
        return false;
    if (*t->pins[PIN_BUSY])
        begin_task(a, t->now);
    if (*t->pins[PIN_IRQ])
        raise_interrupt(a, t->active = t->now);
    if (!t->reply_count && t->now - t->active > a->board->stack->stuck_cycles)
        return fault(t, format(a->board->arena,
                               "it is stuck: busy for %u cycles with no transfer or interrupt",
                               a->board->stack->stuck_cycles));
    /* An input may have woken it, which shows only in the next cycle. */
    bool goes_on = *t->pins[PIN_BUSY] || *t->pins[PIN_REG_WRITE] || *t->pins[PIN_REPLY_VALID] ||
                   *t->pins[PIN_IRQ];
    t->now++;
    a->next = goes_on ? t->now : t->reply_count ? t->replies[t->first_reply].cycle : NO_CYCLE;
    return true;
}

static bool run(Accelerator *a, uint64_t last)
{
    Twin *t = (Twin *)a;
    do {
        t->now = a->next;
        if (!step(t))
            return false;
    } while (a->next <= last && !*t->pins[PIN_IRQ]);
    return true;
}

/* A write takes a cycle of its own, so two are never in one. */
static bool access_register(Accelerator *a, uint64_t cycle, bool is_write, uint32_t offset,
                            uint32_t *value)
{
    Twin *t = (Twin *)a;
    *t->pins[PIN_REG_ADDRESS] = offset % REGISTER_BYTES;
    if (!is_write) {
        *t->pins[PIN_REPLY_VALID] = 0;
        t->cycle(t, false);
        return *value = *t->pins[PIN_REG_VALUE], true;
    }
    t->active = t->now = MAX(t->now, cycle);
    *t->pins[PIN_REG_WRITE] = 1, *t->pins[PIN_REG_DATA] = *value;
    bool ok = step(t);
    *t->pins[PIN_REG_WRITE] = 0;
    return ok;
}

void add_twin(Board *board, Twin *t)
{
    t->accelerator = (Accelerator){run, access_register, .next = NO_CYCLE};
    t->replies = NEW(board->arena, Reply, MOST_REPLIES);
    add_device(board, &t->accelerator);
    *t->pins[PIN_RESET] = 1;
    for (uint32_t i = 0; i < RESET_CYCLES; i++)
        t->cycle(t, true);
    *t->pins[PIN_RESET] = 0;
}

static const Port *find_pin(const Design *design, Pin pin, uint32_t *word)
{
    Ports ports = pin < FIRST_OUTPUT ? design->inputs : design->outputs;
    *word = 0;
    for (uint32_t i = 0; i < ports.count; *word += words_for(ports.at[i++].width))
        if (equal(ports.at[i].name, PORTS[pin].name) && ports.at[i].width == PORTS[pin].width)
            return &ports.at[i];
    return NULL;
}

uint32_t pin_word(const Design *design, Pin pin)
{
    uint32_t word;
    find_pin(design, pin, &word);
    return word;
}

bool open_twin_case(Arena *arena, const Stack *stack, const AcceleratorFiles *files, Case *c,
                    Error *error)
{
    Settings *settings = NEW(arena, Settings, 1);
    SettingList flags = {0};
    c->job.table_file = c->job.image_file = -1;
    for (const Binding *key = stack->constants.at;
         key && key < stack->constants.at + stack->constants.count; key++)
        PUSH(arena, flags,
             (Setting){find_option("parameters"), format(arena, "%s=%s", key->name, key->value),
                       NULL, key->where, LAYER_FLAGS});
    if (!gather_settings(arena, files->twin, flags, settings, error))
        return false;
    settings->is_stepped = true;
    if (settings->kind != KIND_RTL || !open_case(arena, settings, c, error))
        return settings->kind != KIND_RTL &&
               bad_input(error, ((Where){files->twin, 0}), "a twin is an RTL design");
    for (Pin pin = 0; pin < PINS; pin++)
        if (!find_pin(&c->design, pin, &(uint32_t){0}))
            return bad_input(error, ((Where){files->twin, 0}), "a twin needs the %u-bit %s '%s'",
                             PORTS[pin].width, pin < FIRST_OUTPUT ? "input" : "output",
                             PORTS[pin].name);
    return (c->design.clocking.clocks.count == 1 &&
            equal(c->design.clocking.clocks.at->name, "clk") &&
            c->design.inputs.count == FIRST_OUTPUT && !c->design.tasks.count) ||
           bad_input(
               error, ((Where){files->twin, 0}),
               "a twin has the one clock 'clk', no input besides the usual, and no system task");
}

bool supports_twins(const Case *c, Error *error)
{
    for (uint32_t i = 0; i < c->stack->accelerators.count; i++)
        if (!is_file(c->stack->accelerators.at[i].twin))
            return unavailable(error, "there is no %s",
                               short_path(c->stack->accelerators.at[i].twin));
    return (c->stack->accelerators.count ||
            unavailable(error, "the stack has no accelerator to run as RTL")) &&
           can_simulate(c, error);
}
