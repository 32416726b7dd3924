/* Synthetic traffic: who sends to whom. */
#ifndef NETWORK_PATTERN_H
#define NETWORK_PATTERN_H

#include "network/network.h"

typedef struct Pattern {
    const Network *network;
    /* `random` is a fresh word, and `count` how many packets the source has sent. */
    uint32_t (*destination)(const struct Pattern *pattern, uint32_t source, uint64_t random,
                            uint64_t count);
    uint32_t nodes; /* the first so many take part */
    uint32_t radix, digits;
    bool is_random, has_one_source, has_self_traffic;
    Numbers arguments, weights; /* as in `hotspot({0,5},{1,3})` */
} Pattern;

bool open_pattern(Arena *arena, const Network *network, Pattern *pattern, Error *error);
bool is_sender(const Pattern *pattern, uint32_t node);
uint32_t choose_destination(const Pattern *pattern, uint32_t source, uint64_t random,
                            uint64_t count);

#endif
