/* Shared with the ns-3 driver, so that a flow takes the same path there. */
#ifndef FLOWS_HASH_H
#define FLOWS_HASH_H

#include "base/mix.h"

/* Which of a router's `count` equal ways a flow takes. */
static inline uint32_t hash_flow(uint64_t salt, uint32_t router, uint32_t source,
                                 uint32_t destination, uint32_t count)
{
    return random_below(mix64(mix64(salt + router) + ((uint64_t)source << 32 | destination)),
                        count);
}

#endif
