/* The table of keys. Where BookSim has a key for the same thing, ours has its name. */
#include "network/spec.h"

#include "base/file.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef enum { TEXT, PATH, COUNT, REAL, THOUSANDTHS, CHOICE, FLAG, WIRE } Form;

typedef struct {
    const char *name;
    Form form;
    size_t field;
    const char *usual; /* NULL if the topology decides, or nothing is needed */
    double least, most;
    const char *choices; /* in the order of their enum */
} KeyRow;

#define AT(member) offsetof(Spec, member)
/* clang-format off */
static const KeyRow KEYS[] = {
    {"topology",         TEXT,        AT(topology),         "mesh",     0, 0, NULL},
    {"k",                COUNT,       AT(k),                "8",        1, MOST_TERMINALS, NULL},
    {"n",                COUNT,       AT(n),                "2",        1, 22, NULL},
    {"c",                COUNT,       AT(c),                "1",        1, 1024, NULL},
    {"chiplets",         COUNT,       AT(chiplets),         "1",        1, MOST_TERMINALS, NULL},
    {"group_routers",    COUNT,       AT(group_routers),    NULL,       1, 1024, NULL},
    {"global_links",     COUNT,       AT(global_links),     NULL,       1, 1024, NULL},
    {"network_file",     PATH,        AT(network_file),     NULL,       0, 0, NULL},
    {"link",             WIRE,        AT(link),             "1",        0, 0, NULL},
    {"node_link",        WIRE,        AT(node_link),        "1",        0, 0, NULL},
    {"die_link",         WIRE,        AT(die_link),         "parallel", 0, 0, NULL},
    {"wrap_link",        WIRE,        AT(wrap_link),        NULL,       0, 0, NULL},
    {"global_link",      WIRE,        AT(global_link),      NULL,       0, 0, NULL},
    {"routing_function", TEXT,        AT(routing),          NULL,       0, 0, NULL},
    {"num_vcs",          COUNT,       AT(vcs),              "2",        1, MOST_VCS, NULL},
    {"vc_buf_size",      COUNT,       AT(buffer),           "20",       1, 1 << 20, NULL},
    {"routing_delay",    COUNT,       AT(routing_delay),    "1",        0, 100, NULL},
    {"vc_alloc_delay",   COUNT,       AT(vc_delay),         "1",        0, 100, NULL},
    {"st_final_delay",   COUNT,       AT(switch_delay),     "1",        0, LONGEST_DELAY, NULL},
    {"credit_delay",     COUNT,       AT(credit_delay),     "0",        0, LONGEST_DELAY, NULL},
    {"input_speedup",    COUNT,       AT(input_speedup),    "1",        1, MOST_VCS, NULL},
    {"internal_speedup", THOUSANDTHS, AT(speedup),          "1",        1, 8, NULL},
    {"allocation",       CHOICE,      AT(allocation),       "oldest",   0, 0, "oldest round_robin hold"},
    {"matching",         CHOICE,      AT(matching),         "maximal",  0, 0, "maximal input_first output_first islip"},
    {"flow_control",     CHOICE,      AT(flow_control),     "wormhole", 0, 0, "wormhole cut_through atomic"},
    {"traffic",          TEXT,        AT(traffic),          "uniform",  0, 0, NULL},
    {"injection_rate",   REAL,        AT(rate),             "0.1",      0, LONGEST_PACKET, NULL},
    {"packet_size",      COUNT,       AT(packet_size),      "5",        1, LONGEST_PACKET, NULL},
    {"hotspot_fraction", REAL,        AT(hotspot_fraction), "0.1",      0, 1, NULL},
    {"active_nodes",     COUNT,       AT(active_nodes),     NULL,       1, MOST_TERMINALS, NULL},
    {"self_traffic",     FLAG,        AT(has_self_traffic), "yes",      0, 0, NULL},
    {"include_queuing",  FLAG,        AT(counts_queueing),  "yes",      0, 0, NULL},
    {"trace",            PATH,        AT(trace),            NULL,       0, 0, NULL},
    {"dependencies",     FLAG,        AT(has_dependencies), "yes",      0, 0, NULL},
    {"flit_bytes",       COUNT,       AT(flit_bytes),       "16",       1, 1 << 20, NULL},
    {"warmup_cycles",    COUNT,       AT(warmup),           "1000",     0, UINT32_MAX, NULL},
    {"latency_thres",    COUNT,       AT(latency_limit),    NULL,       1, UINT32_MAX, NULL},
    {"sweep",            REAL,        AT(sweep),            "0",        0, LONGEST_PACKET, NULL},
};
/* clang-format on */

Strings key_names(Arena *arena)
{
    Strings names = {0};
    for (size_t i = 0; i < COUNT_OF(KEYS); i++)
        PUSH(arena, names, KEYS[i].name);
    return names;
}

double parse_real(const char *text)
{
    char *end;
    double value = strtod(text, &end);
    return end > text && !*end && isfinite(value) ? value : NAN;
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

/* From the folder of the file that names it or else, as BookSim has it, from the current one. */
static const char *path_of(Arena *arena, const Binding *key)
{
    const char *beside =
        path_in(arena, key->where.line ? path_folder(arena, key->where.file) : NULL, key->value);
    return !is_file(beside) && is_file(key->value) ? key->value : beside;
}

/* Returns NULL, or what is wrong with the value. */
static const char *parse_key(Arena *arena, const KeyRow *row, const Binding *key, void *field)
{
    double number = parse_real(key->value);
    bool fits = number >= row->least && number <= row->most;
    Strings words = split(arena, row->form == CHOICE ? row->choices : "", " ");
    switch (row->form) {
    case TEXT:
    case PATH:
        *(const char **)field = row->form == PATH ? path_of(arena, key) : key->value;
        return *key->value ? NULL : "is empty";
    case COUNT:
        if (!fits || number != floor(number))
            return format(arena, "needs a whole number from %.0f to %.0f", row->least, row->most);
        return *(uint32_t *)field = (uint32_t)number, NULL;
    case REAL:
    case THOUSANDTHS:
        if (!fits)
            return format(arena, "needs a number from %g to %g", row->least, row->most);
        if (row->form == REAL)
            return *(double *)field = number, NULL;
        return *(uint32_t *)field = (uint32_t)lround(number * WHOLE), NULL;
    case CHOICE:
        *(uint32_t *)field = find_string(words, key->value);
        return *(uint32_t *)field < words.count
                   ? NULL
                   : format(arena, "is unknown%s", suggest(arena, key->value, words));
    case FLAG:
        return parse_flag(key->value, field) ? NULL : "needs yes or no";
    case WIRE:
        return parse_link(arena, key->value, field);
    }
    return NULL;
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
        if (!key.value)
            continue;
        PUSH(arena, spec->keys, key);
        const char *fault = parse_key(arena, row, &key, (char *)spec + row->field);
        if (fault)
            return bad_key(spec, row->name, error, "%s", fault);
    }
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
