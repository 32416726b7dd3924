/* The table of keys. Where BookSim has a key for the same thing, ours has its name. */
#include "network/spec.h"

#include "base/file.h"
#include "network/trace.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* A file may describe the hardware for both scopes, and the other's is passed over. Its traffic is
 * refused. */
enum { ANY, ROUTER, FLITS, QUEUE, FLOWS };

#define AT(member) offsetof(Spec, member)
/* clang-format off */
static const KeyRow KEYS[] = {
    {"topology",         ANY,    TEXT,        AT(topology),         "mesh",     0, 0, NULL},
    {"k",                ANY,    COUNT,       AT(k),                "8",        1, MOST_TERMINALS, NULL},
    {"n",                ANY,    COUNT,       AT(n),                "2",        1, 22, NULL},
    {"tiers",            ANY,    COUNT,       AT(n),                NULL,       1, 22, NULL},
    {"c",                ANY,    COUNT,       AT(c),                "1",        1, 1024, NULL},
    {"chiplets",         ANY,    COUNT,       AT(chiplets),         "1",        1, MOST_TERMINALS, NULL},
    {"group_routers",    ANY,    COUNT,       AT(group_routers),    NULL,       1, 1024, NULL},
    {"global_links",     ANY,    COUNT,       AT(global_links),     NULL,       1, 1024, NULL},
    {"network_file",     ANY,    PATH,        AT(network_file),     NULL,       0, 0, NULL},
    {"link",             ANY,    OWN,         AT(link),             "1",        0, 0, NULL},
    {"node_link",        ANY,    OWN,         AT(node_link),        "1",        0, 0, NULL},
    {"die_link",         ANY,    OWN,         AT(die_link),         "parallel", 0, 0, NULL},
    {"wrap_link",        ANY,    OWN,         AT(wrap_link),        NULL,       0, 0, NULL},
    {"global_link",      ANY,    OWN,         AT(global_link),      NULL,       0, 0, NULL},
    {"routing_function", ANY,    TEXT,        AT(routing),          NULL,       0, 0, NULL},
    {"num_vcs",          ROUTER, COUNT,       AT(vcs),              "2",        1, MOST_VCS, NULL},
    {"vc_buf_size",      ROUTER, COUNT,       AT(buffer),           "20",       1, 1 << 20, NULL},
    {"routing_delay",    ROUTER, COUNT,       AT(routing_delay),    "1",        0, 100, NULL},
    {"vc_alloc_delay",   ROUTER, COUNT,       AT(vc_delay),         "1",        0, 100, NULL},
    {"st_final_delay",   ROUTER, COUNT,       AT(switch_delay),     "1",        0, LONGEST_DELAY, NULL},
    {"credit_delay",     ROUTER, COUNT,       AT(credit_delay),     "0",        0, LONGEST_DELAY, NULL},
    {"input_speedup",    ROUTER, COUNT,       AT(input_speedup),    "1",        1, MOST_VCS, NULL},
    {"internal_speedup", ROUTER, THOUSANDTHS, AT(speedup),          "1",        1, 8, NULL},
    {"allocation",       ROUTER, CHOICE,      AT(allocation),       "oldest",   0, 0, "oldest round_robin hold"},
    {"matching",         ROUTER, CHOICE,      AT(matching),         "maximal",  0, 0, "maximal input_first output_first islip"},
    {"flow_control",     ROUTER, CHOICE,      AT(flow_control),     "wormhole", 0, 0, "wormhole cut_through atomic"},
    {"traffic",          ANY,    TEXT,        AT(traffic),          "uniform",  0, 0, NULL},
    {"injection_rate",   FLITS,  REAL,        AT(rate),             "0.1",      0, LONGEST_PACKET, NULL},
    {"packet_size",      FLITS,  COUNT,       AT(packet_size),      "5",        1, LONGEST_PACKET, NULL},
    {"hotspot_fraction", FLITS,  REAL,        AT(hotspot_fraction), "0.1",      0, 1, NULL},
    {"active_nodes",     FLITS,  COUNT,       AT(active_nodes),     NULL,       1, MOST_TERMINALS, NULL},
    {"self_traffic",     FLITS,  FLAG,        AT(has_self_traffic), "yes",      0, 0, NULL},
    {"include_queuing",  FLITS,  FLAG,        AT(counts_queueing),  "yes",      0, 0, NULL},
    {"trace",            ANY,    PATH,        AT(trace),            NULL,       0, 0, NULL},
    {"dependencies",     FLITS,  FLAG,        AT(has_dependencies), "yes",      0, 0, NULL},
    {"flit_bytes",       FLITS,  COUNT,       AT(flit_bytes),       "16",       1, 1 << 20, NULL},
    {"warmup_cycles",    FLITS,  COUNT,       AT(warmup),           "1000",     0, UINT32_MAX, NULL},
    {"latency_thres",    FLITS,  COUNT,       AT(latency_limit),    NULL,       1, UINT32_MAX, NULL},
    {"sweep",            FLITS,  REAL,        AT(sweep),            "0",        0, LONGEST_PACKET, NULL},
    {"link_mbps",        QUEUE,  REAL,        AT(link_mbps),        "100",      1e-3, 1e7, NULL},
    {"link_delay_us",    QUEUE,  REAL,        AT(link_delay),       "0",        0, 1e7, NULL},
    {"queue_packets",    QUEUE,  COUNT,       AT(queue_packets),    "128",      1, 1e6, NULL},
    {"ecmp",             QUEUE,  CHOICE,      AT(ecmp),             "packet",   0, 0, "packet flow off"},
    {"load",             FLOWS,  REAL,        AT(load),             NULL,       1e-9, 1000, NULL},
    {"packet_bytes",     FLOWS,  TEXT,        AT(packet_bytes),     "500",      0, 0, NULL},
    {"arrivals",         FLOWS,  TEXT,        AT(arrivals),         "poisson",  0, 0, NULL},
    {"protocol",         FLOWS,  CHOICE,      AT(is_tcp),           "udp",      0, 0, "udp tcp"},
    {"correction",       FLOWS,  CHOICE,      AT(correction),       "trees",    0, 0, "none tandem trees"},
    {"model_file",       FLOWS,  PATH,        AT(model_file),       NULL,       0, 0, NULL},
    {"packets",          FLOWS,  COUNT,       AT(packets),          "200000",   1, UINT32_MAX, NULL},
    {"seconds",          FLOWS,  REAL,        AT(seconds),          NULL,       1e-6, 1e6, NULL},
};
/* clang-format on */

Strings key_names(Arena *arena)
{
    Strings names = {0};
    for (size_t i = 0; i < COUNT_OF(KEYS); i++)
        PUSH(arena, names, KEYS[i].name);
    return names;
}

bool bad_key(const Spec *spec, const char *name, Error *error, const char *fmt, ...)
{
    Arena arena = {0};
    va_list args;
    va_start(args, fmt);
    const char *cause = vformat(&arena, fmt, args);
    va_end(args);
    const Binding *key = find_binding(spec->keys, name);
    if (key)
        bad_input(error, key->where, "%s: '%.200s' %s", name, key->value, cause);
    else
        bad_input(error, NOWHERE, "%s %s", name, cause);
    arena_free(&arena);
    return false;
}

const char *parse_wire(const char *latency, const char *bandwidth, Wire *wire)
{
    double cycles = parse_real(latency), flits = bandwidth ? parse_real(bandwidth) : 1;
    if (!(cycles >= 0 && cycles <= LONGEST_DELAY && cycles == floor(cycles)))
        return "needs a latency of 0 to 10000 whole cycles";
    if (!(flits >= 1.0 / WHOLE && flits <= 64))
        return "needs a bandwidth of 0.001 to 64 flits a cycle";
    *wire = (Wire){(uint16_t)cycles, (uint16_t)lround(flits * WHOLE)};
    return NULL;
}

/* The two die-to-die links are those of the CNSim paper, section 4.1.1. */
static const char *parse_link(Arena *arena, const char *text, Wire *wire)
{
    text = equal(text, "parallel") ? "2:1" : equal(text, "serial") ? "4:2" : text;
    const char *colon = strchr(text, ':');
    const char *fault =
        parse_wire(trim(arena, text, strcspn(text, ":")), colon ? colon + 1 : NULL, wire);
    return fault ? format(arena, "%s; write LATENCY[:BANDWIDTH], parallel or serial", fault) : NULL;
}

void add_defaults(Arena *arena, Bindings *keys, const char *defaults, Where where)
{
    Strings pairs = split(arena, defaults, " ");
    for (uint32_t i = 0; i < pairs.count; i++) {
        Binding binding = as_binding(arena, pairs.at[i], where);
        if (!find_binding(*keys, binding.name))
            PUSH(arena, *keys, binding);
    }
}

static Scope scope_of(const KeyRow *row)
{
    return row->kind == ANY ? OF_BOTH : row->kind < QUEUE ? OF_FLITS : OF_FLOWS;
}

bool speaks_of_flows(Bindings keys)
{
    for (const KeyRow *row = KEYS; row < KEYS + COUNT_OF(KEYS); row++)
        if (scope_of(row) == OF_FLOWS && find_binding(keys, row->name))
            return true;
    return false;
}

static bool pass_over(const KeyRow *row, const Binding *key, Error *error)
{
    const char *use =
        scope_of(row) == OF_FLOWS
            ? "is for flows, and this backend simulates flits, whose load is `injection_rate`"
            : "is for flits, and this backend has flows, whose load is `load`";
    if (row->kind == FLITS || row->kind == FLOWS)
        return bad_input(error, key->where, "%s %s", key->name, use);
    if (!key->where.file)
        warn(NOWHERE, "%s %s; it is ignored", key->name, use);
    return true;
}

bool apply_keys(Arena *arena, Spec *spec, Bindings keys, Error *error)
{
    Strings names = key_names(arena);
    for (const Binding *key = keys.at; key && key < keys.at + keys.count; key++)
        if (find_string(names, key->name) == names.count)
            return bad_input(error, key->where, "a network has no key '%s'%s", key->name,
                             suggest(arena, key->name, names));
    for (const KeyRow *row = KEYS; row < KEYS + COUNT_OF(KEYS); row++) {
        const Binding *given = find_binding(keys, row->name);
        Binding key = given ? *given : (Binding){row->name, row->usual, NOWHERE};
        bool applies = scope_of(row) == OF_BOTH || scope_of(row) == spec->scope;
        if (given && !applies && !pass_over(row, given, error))
            return false;
        if (!key.value || !applies)
            continue;
        PUSH(arena, spec->keys, key);
        if (row->form != OWN && !parse_key(arena, row, &key, spec, error))
            return false;
        const char *fault = row->form == OWN
                                ? parse_link(arena, key.value, (Wire *)((char *)spec + row->field))
                                : NULL;
        if (fault)
            return bad_key(spec, row->name, error, "%s", fault);
    }
    if (!spec->trace && is_trace_file(spec->traffic))
        spec->trace = key_path(arena, find_binding(spec->keys, "traffic"), spec->traffic);
    return true;
}

Dialect dialect_of(Arena *arena, const char *path)
{
    if (has_extension(path, "ini"))
        return DIALECT_INI;
    /* BookSim's own examples have no extension. */
    bool may_be = !strchr(path_name(path), '.') || has_extension(path, "txt") ||
                  has_extension(path, "conf") || has_extension(path, "config");
    return has_extension(path, "cfg") || (may_be && is_file(path) && looks_like_cfg(arena, path))
               ? DIALECT_CFG
               : DIALECT_OWN;
}

bool read_spec(Arena *arena, const char *file, Bindings given, Spec *spec, Error *error)
{
    *spec =
        (Spec){.dialect = file ? dialect_of(arena, file) : DIALECT_OWN, .cycles = 10000, .seed = 1};
    return spec->dialect == DIALECT_CFG   ? read_cfg(arena, file, given, spec, error)
           : spec->dialect == DIALECT_INI ? read_ini(arena, file, given, spec, error)
                                          : apply_keys(arena, spec, given, error);
}
