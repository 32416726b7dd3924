/* The patterns of Dally and Towles's "Principles and Practices of Interconnection Networks", under
 * BookSim's names, and the ring all-reduce of the CNSim paper. */
#include "network/pattern.h"

#include "base/bits.h"

#include <math.h>
#include <string.h>

#define PATTERN(name)                                                                              \
    static uint32_t name(const Pattern *p, uint32_t source,                                        \
                         __attribute__((unused)) uint64_t random,                                  \
                         __attribute__((unused)) uint64_t count)

PATTERN(uniform)
{
    (void)source;
    return random_below(random, p->nodes);
}

PATTERN(transpose)
{
    return source % p->radix * p->radix + source / p->radix;
}

PATTERN(complement)
{
    return p->nodes - 1 - source;
}

PATTERN(reverse)
{
    uint32_t reversed = 0;
    for (uint32_t left = p->nodes; left > 1; left /= 2, source /= 2)
        reversed = 2 * reversed + source % 2;
    return reversed;
}

PATTERN(shuffle)
{
    return 2 * source % p->nodes + 2 * source / p->nodes;
}

static uint32_t add_to_digits(const Pattern *p, uint32_t source, uint32_t step)
{
    uint32_t sum = 0;
    for (uint32_t d = 0, unit = 1; d < p->digits; d++, unit *= p->radix)
        sum += (source / unit + step) % p->radix * unit;
    return sum;
}

PATTERN(tornado)
{
    return add_to_digits(p, source, (p->radix + 1) / 2 - 1);
}

PATTERN(neighbor)
{
    return add_to_digits(p, source, 1);
}

PATTERN(hotspot)
{
    if (random_fraction(mix64(random)) > p->network->spec->hotspot_fraction)
        return uniform(p, source, random, count);
    uint32_t pick = random_below(random, p->weights.at[p->weights.count - 1]), i = 0;
    while (p->weights.at[i] <= pick)
        i++;
    return p->arguments.at[i];
}

PATTERN(allreduce)
{
    uint32_t stride = p->arguments.count ? p->arguments.at[0] : 1;
    return (source + (count % 2 ? p->nodes - stride : stride)) % p->nodes;
}

PATTERN(incast)
{
    (void)p, (void)source;
    return 0;
}

PATTERN(next_group)
{
    return ((source / p->radix + 1) * p->radix + random_below(random, p->radix)) % p->nodes;
}

typedef enum { ANY, SQUARE, POWER_OF_TWO, GROUPS } Need;

static const struct {
    const char *name;
    uint32_t (*destination)(const Pattern *, uint32_t, uint64_t, uint64_t);
    Need need;
    bool is_random;
} PATTERNS[] = {
    {"uniform", uniform, ANY, true},           {"transpose", transpose, SQUARE, false},
    {"bitcomp", complement, ANY, false},       {"bitrev", reverse, POWER_OF_TWO, false},
    {"shuffle", shuffle, POWER_OF_TWO, false}, {"tornado", tornado, ANY, false},
    {"neighbor", neighbor, ANY, false},        {"hotspot", hotspot, ANY, true},
    {"allreduce", allreduce, ANY, false},      {"bad_dragon", next_group, GROUPS, true},
    {"all-to-all", uniform, ANY, true},        {"incast", incast, ANY, false},
    {"broadcast", uniform, ANY, true},
};

enum { OF_DATA_CENTRES = COUNT_OF(PATTERNS) - 3 }; /* In these, no node sends to itself. */

/* Reads `7` or `{1,2}`, and the comma after it. Returns NULL unless all are whole and below
 * `limit`. */
static const char *read_list(Arena *arena, const char *text, double limit, Numbers *list)
{
    size_t length = *text == '{' ? strcspn(text, "}") + 1 : strcspn(text, ",)");
    if (length > strlen(text))
        return NULL;
    Strings items = split(arena, substring(arena, text, length), "{}, ");
    for (uint32_t i = 0; i < items.count; i++) {
        double value = parse_real(items.at[i]);
        if (!(value >= 0 && value < limit && value == floor(value)) || i >= 1024)
            return NULL;
        PUSH(arena, *list, (uint32_t)value);
    }
    return text + length + (text[length] == ',');
}

/* Leaves the hot nodes' weights as running sums. The last weight given stands for the rest. */
static bool read_arguments(Arena *arena, const char *text, Pattern *p)
{
    Numbers given = {0};
    if (*text && (!(text = read_list(arena, text + 1, p->nodes, &p->arguments)) ||
                  !(text = read_list(arena, text, 1 << 20, &given)) || !equal(text, ")")))
        return false;
    if (p->destination != hotspot)
        return !given.count && p->arguments.count <= (p->destination == allreduce);
    if (!p->arguments.count)
        PUSH(arena, p->arguments, random_below(p->network->salt, p->nodes));
    uint32_t sum = 0;
    for (uint32_t i = 0; i < p->arguments.count; i++)
        PUSH(arena, p->weights, sum += given.count ? given.at[MIN(i, given.count - 1)] : 1);
    return sum;
}

/* CNSim leaves out the nodes that a pattern has no room for. */
static bool meet_need(Pattern *p, Need need, Error *error)
{
    const Spec *spec = p->network->spec;
    uint32_t side = (uint32_t)sqrt(p->nodes), fitting = need == SQUARE ? side * side
                                                        : need == POWER_OF_TWO
                                                            ? 1U << bit_length(p->nodes / 2)
                                                            : p->nodes;
    if (fitting != p->nodes && spec->dialect != DIALECT_INI)
        return bad_key(spec, "traffic", error,
                       "needs a number of nodes that is a %s, not %u; set active_nodes=%u",
                       need == SQUARE ? "square" : "power of two", p->nodes, fitting);
    if (need == GROUPS && p->network->group_routers == 1)
        return bad_key(spec, "traffic", error, "needs a dragonfly");
    p->nodes = fitting;
    bool has_digits = p->network->digits && p->nodes == p->network->nodes;
    p->digits = has_digits ? p->network->digits : 1;
    p->radix = need == SQUARE ? side
               : need == GROUPS
                   ? p->network->nodes / (p->network->routers / p->network->group_routers)
               : has_digits ? p->network->radix
                            : p->nodes;
    return true;
}

bool open_pattern(Arena *arena, const Network *network, Pattern *pattern, Error *error)
{
    const Spec *spec = network->spec;
    const char *arguments = strchrnul(spec->traffic, '('),
               *name = substring(arena, spec->traffic, (size_t)(arguments - spec->traffic));
    Strings names = {0};
    for (size_t i = 0; i < COUNT_OF(PATTERNS); i++)
        PUSH(arena, names, PATTERNS[i].name);
    uint32_t index = find_string(names, name);
    if (index >= COUNT_OF(PATTERNS))
        return bad_key(spec, "traffic", error, "is not modelled; there are %s",
                       join(arena, names, ", "));
    if (spec->active_nodes > network->nodes)
        return bad_key(spec, "active_nodes", error, "is more than the network's %u",
                       network->nodes);
    *pattern = (Pattern){.network = network,
                         .destination = PATTERNS[index].destination,
                         .nodes = spec->active_nodes ? spec->active_nodes : network->nodes,
                         .is_random = PATTERNS[index].is_random,
                         .has_one_source = equal(name, "broadcast"),
                         .has_self_traffic = spec->has_self_traffic && index < OF_DATA_CENTRES};
    return meet_need(pattern, PATTERNS[index].need, error) &&
           (read_arguments(arena, arguments, pattern) ||
            bad_key(
                spec, "traffic", error,
                "has bad arguments; there are hotspot({NODES},{WEIGHTS}) and allreduce(STRIDE), "
                "with nodes below %u",
                pattern->nodes));
}

bool is_sender(const Pattern *pattern, uint32_t node)
{
    return node < (pattern->has_one_source ? 1 : pattern->nodes) &&
           (pattern->has_self_traffic ||
            (pattern->is_random ? pattern->nodes > 1
                                : pattern->destination(pattern, node, 0, 0) != node));
}

uint32_t choose_destination(const Pattern *pattern, uint32_t source, uint64_t random,
                            uint64_t count)
{
    uint32_t node = pattern->destination(pattern, source, random, count);
    if (node != source || pattern->has_self_traffic)
        return node;
    node = random_below(mix64(~random), pattern->nodes - 1);
    return node + (node >= source);
}
