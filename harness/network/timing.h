/* When things happen in a router and on its links. Routers work in ticks, which are cycles unless
 * they have a speedup. docs/networks.md has the pipeline. */
#ifndef NETWORK_TIMING_H
#define NETWORK_TIMING_H

#include "network/network.h"

static inline uint64_t first_tick(const Spec *spec, uint64_t cycle)
{
    return cycle * spec->speedup / WHOLE;
}

static inline uint64_t cycle_of(const Spec *spec, uint64_t tick)
{
    return spec->speedup == WHOLE ? tick : ((tick + 1) * WHOLE - 1) / spec->speedup;
}

/* In ticks, from winning the switch to reaching the output. A node has no switch. */
static inline uint32_t crossing_ticks(const Spec *spec, const NetPort *port)
{
    return port->role == ROLE_INJECT ? 0 : spec->switch_delay;
}

/* In cycles, from there to the other end. */
static inline uint32_t flight_cycles(const NetPort *port)
{
    return 1U + port->wire.latency;
}

/* In cycles, from a flit's leaving the buffer that `sender` feeds to the return of its credit. */
static inline uint32_t credit_cycles(const Spec *spec, const NetPort *sender)
{
    return spec->has_instant_credits
               ? 1
               : flight_cycles(sender) + (sender->role == ROLE_INJECT ? 0 : spec->credit_delay);
}

/* How many flits a link could have passed before a tick. A fraction passes them in some ticks. */
static inline uint64_t slots_before(uint32_t bandwidth, uint64_t tick)
{
    return tick * bandwidth / WHOLE;
}

/* The switch takes flits from an input as fast as its link may bring them, and at least one. */
static inline uint32_t input_bandwidth(const NetPort *sender)
{
    return (sender->wire.bandwidth + WHOLE - 1U) / WHOLE * WHOLE;
}

#endif
