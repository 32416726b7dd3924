/* A clock has three steps: the board decides its own pins, sees which handshakes those complete,
 * and lets the kernel take its edge. */
#include "fpga/board.h"

#include "base/dynamic.h"
#include "base/text.h"
#include "fpga/pins.h"
#include "fpga/protocol.h"
#include "ir/stimulus.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    LATENCY = 64,
    MOST_BURSTS = 16,
    RESET_CLOCKS = 4,
    PATIENCE = 1 << 14,
    REGION_SHIFT = 32,
    DECODE_ERROR = 3
};

typedef struct {
    uint64_t address, beats, due, response;
} Burst;

/* Bursts that were asked for, in order. */
typedef struct {
    Burst at[MOST_BURSTS];
    uint64_t asked, served, answered;
} Bursts;

typedef struct {
    uint8_t *bytes;
    size_t size;
} Region;

struct Board {
    Arena arena;
    void *model;
    void (*tick)(void *model, Pins *pins);
    void (*close)(void *model);
    Pins pins;
    LIST(Region) regions;
    Bursts reads, writes;
    uint64_t now, last_beat;
    uint64_t random; /* 0 for steady timing */
    uint32_t control_value;
    bool control_answered;
    FILE *trace;
};

static uint64_t draw(Board *b, uint64_t count)
{
    return mix64(b->random++) % count;
}

/* The odds change now and then, so that queues both fill up and run dry. */
static bool is_willing(Board *b, uint64_t channel)
{
    return !b->random || draw(b, 8) <= mix64(b->now / 256 * 8 + channel) % 8;
}

static uint64_t due_time(Board *b)
{
    return b->now + (b->random ? 1 + draw(b, 3 * LATENCY) : LATENCY);
}

static uint8_t *beat_at(const Board *b, uint64_t address)
{
    uint64_t index = (address >> REGION_SHIFT) - 1, offset = (uint32_t)address;
    return index < b->regions.count && offset + BEAT_BYTES <= b->regions.at[index].size
               ? b->regions.at[index].bytes + offset
               : NULL;
}

static void drive_memory(Board *b)
{
    Pins *p = &b->pins;
    Bursts *r = &b->reads, *w = &b->writes;
    p->m_arready = r->asked - r->served < MOST_BURSTS && is_willing(b, 0);
    p->m_awready = w->asked - w->answered < MOST_BURSTS && is_willing(b, 1);
    p->m_wready = w->served < w->asked && is_willing(b, 2);
    const Burst *read = &r->at[r->served % MOST_BURSTS],
                *written = &w->at[w->answered % MOST_BURSTS];
    if (!p->m_rvalid && r->served < r->asked && read->due <= b->now && is_willing(b, 3)) {
        const uint8_t *beat = beat_at(b, read->address);
        if (beat)
            memcpy(p->m_rdata, beat, BEAT_BYTES);
        p->m_rvalid = 1, p->m_rlast = read->beats == 1, p->m_rresp = beat ? 0 : DECODE_ERROR;
    }
    if (w->answered < w->served && written->due <= b->now)
        p->m_bvalid = 1, p->m_bresp = written->response;
}

static void serve_memory(Board *b, const Pins *p)
{
    Bursts *r = &b->reads, *w = &b->writes;
    Burst *read = &r->at[r->served % MOST_BURSTS], *written = &w->at[w->served % MOST_BURSTS];
    if (p->m_rvalid && p->m_rready) {
        read->address += BEAT_BYTES, r->served += !--read->beats;
        b->pins.m_rvalid = 0, b->last_beat = b->now;
    }
    if (p->m_wvalid && p->m_wready) {
        uint8_t *beat = beat_at(b, written->address);
        for (size_t i = 0; beat && i < BEAT_BYTES; i++)
            beat[i] = p->m_wstrb >> i & 1 ? ((const uint8_t *)p->m_wdata)[i] : beat[i];
        written->response |= beat ? 0 : DECODE_ERROR, written->due = due_time(b);
        written->address += BEAT_BYTES, w->served += !--written->beats, b->last_beat = b->now;
    }
    if (p->m_bvalid && p->m_bready)
        b->pins.m_bvalid = 0, w->answered++;
    if (p->m_arvalid && p->m_arready)
        r->at[r->asked++ % MOST_BURSTS] = (Burst){p->m_araddr, p->m_arlen + 1, due_time(b), 0};
    if (p->m_awvalid && p->m_awready)
        w->at[w->asked++ % MOST_BURSTS] = (Burst){p->m_awaddr, p->m_awlen + 1, 0, 0};
}

static void serve_control(Board *b, const Pins *p)
{
    b->pins.c_awvalid &= !p->c_awready, b->pins.c_wvalid &= !p->c_wready,
        b->pins.c_arvalid &= !p->c_arready;
    b->control_answered = (p->c_bvalid && p->c_bready) || (p->c_rvalid && p->c_rready);
    b->control_value = (uint32_t)p->c_rdata;
}

static void trace_pins(FILE *trace, const Pins *p)
{
#define TRACE_PIN(prefix, bus, name) fprintf(trace, "%" PRIx64 " ", p->bus##_##name);
    EACH_PIN_IN(TRACE_PIN)
    EACH_PIN_OUT(TRACE_PIN)
    for (size_t i = BEAT_WORDS; i--;)
        fprintf(trace, i ? "%08x" : "%08x\n", p->m_wdata[i]);
}

static void tick(Board *b)
{
    drive_memory(b);
    b->pins.c_bready = b->pins.c_rready = is_willing(b, 4);
    const Pins before = b->pins;
    if (b->trace)
        trace_pins(b->trace, &before);
    b->tick(b->model, &b->pins);
    serve_memory(b, &before);
    serve_control(b, &before);
    b->now++;
}

static bool await_control(Board *b)
{
    b->control_answered = false;
    for (uint32_t i = 0; i < PATIENCE && !b->control_answered; i++)
        tick(b);
    return b->control_answered;
}

bool board_write(Board *board, uint32_t offset, uint32_t value)
{
    Pins *p = &board->pins;
    p->c_awvalid = p->c_wvalid = 1, p->c_awaddr = offset, p->c_wdata = value, p->c_wstrb = 15;
    return await_control(board);
}

bool board_wait(Board *board, uint64_t clocks)
{
    for (board->last_beat = board->now; board->now - board->last_beat < clocks + PATIENCE;) {
        board->pins.c_arvalid = 1, board->pins.c_araddr = CONTROL_REGISTER;
        if (!await_control(board))
            return false;
        if (board->control_value & CONTROL_DONE)
            return true;
    }
    return false;
}

uint64_t board_attach(Board *board, void *bytes, size_t size)
{
    PUSH(&board->arena, board->regions, (Region){bytes, size});
    return (uint64_t)board->regions.count << REGION_SHIFT;
}

Board *board_open(const char *library, Error *error)
{
    Board made = {.pins.is_reset = true};
    void *(*open_model)(void);
    const Symbol symbols[] = {
        {"model_open", &open_model}, {"model_tick", &made.tick}, {"model_close", &made.close}};
    const char *cause = load_library(library, symbols, COUNT_OF(symbols));
    const char *seed = getenv("CYCLEBENCH_BUS_SEED"), *trace = getenv("CYCLEBENCH_BUS_TRACE");
    if (cause)
        return unavailable(error, "cannot load the emulated kernel: %s", cause), NULL;
    if (trace && *trace && !(made.trace = fopen(trace, "we")))
        return bad_input(error, NOWHERE, "CYCLEBENCH_BUS_TRACE: cannot write '%s': %s", trace,
                         strerror(errno)),
               NULL;
#define NAME_PIN(prefix, bus, name) #bus "_" #name " "
    if (made.trace)
        fputs(EACH_PIN_IN(NAME_PIN) EACH_PIN_OUT(NAME_PIN) "m_wdata\n", made.trace);
    made.random = seed && *seed ? stream_key(0, seed, 0) >> 1 | 1 : 0;
    made.model = open_model();
    for (uint32_t i = 0; i < RESET_CLOCKS; i++)
        made.tick(made.model, &made.pins);
    made.pins.is_reset = false;
    Board *board = NEW(&made.arena, Board, 1);
    *board = made;
    return board;
}

void board_close(Board *board)
{
    board->close(board->model);
    if (board->trace)
        fclose(board->trace);
    Arena arena = board->arena;
    arena_free(&arena);
}
