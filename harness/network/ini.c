/* CNSim's files, with the keys, defaults and timing of its branch atc24_artifact. Its routers cut
 * through, have no conflicts at their inputs, and get credits back at once. */
#include "network/spec.h"

#include "base/lines.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

static const char DEFAULTS[] =
    "topology=SingleChipMesh buffer_size=16 vc_number=1 router_stages=ThreeStage processing_time=2 "
    "routing_time=0 vc_allocating_time=0 sw_allocating_time=0 scale=4 k_node=4 k_chip=2 "
    "sw_radix=16 channel_latency=4 internal_bandwidth=1 external_latency=4 fully_use_ports=false "
    "d2d_IF=off_chip_parallel routing_algorithm= traffic=uniform packet_length=5 "
    "injection_increment=0.1 simulation_time=10000 warmup_time=1000 trace_file= netrace_file= "
    "on_chip_latency=";
static const char COUNTS[] = "processing_time routing_time vc_allocating_time sw_allocating_time "
                             "k_node k_chip sw_radix channel_latency packet_length simulation_time";
static const char IGNORED[] =
    "threads issue_width timeout_threshold timeout_limit output_file log_file";

typedef struct {
    Arena *arena;
    Bindings theirs, ours;
    Error *error;
} Translator;

static bool read_lines(Arena *arena, const char *path, Bindings *keys, Error *error)
{
    Lines lines;
    bool ok = lines_open(arena, &lines, path, error);
    while (ok && lines_next(&lines, error)) {
        const char *line = buffer_text(&lines.line), *end = line;
        while (*end && !(strchr(";#", *end) && (end == line || isblank((unsigned char)end[-1]))))
            end++;
        line = trim(arena, line, (size_t)(end - line));
        if (!*line || (*line == '[' && ends_with(line, "]")))
            continue;
        Binding key = as_binding(arena, line, lines.where);
        ok = (is_plain(key.name, "_") && *key.value && keys->count < 1000) ||
             bad_input(error, lines.where, "expected `key = value` or `[Section]`");
        put_binding(arena, keys, key);
    }
    lines_close(&lines);
    return ok && error->status == STATUS_OK &&
           (keys->count || bad_input(error, ((Where){path, 0}), "the file sets no key"));
}

static const Binding *their(const Translator *t, const char *name)
{
    return find_binding(t->theirs, name);
}

static uint32_t count(const Translator *t, const char *name)
{
    return (uint32_t)parse_real(their(t, name)->value);
}

/* Sets our keys, written as `a=1 b=2`, on behalf of theirs. */
static PRINTF_LIKE(3, 4) void derive(Translator *t, const char *from, const char *fmt, ...)
{
    va_list args;
    va_start(args, fmt);
    add_defaults(t->arena, &t->ours, vformat(t->arena, fmt, args), their(t, from)->where);
    va_end(args);
}

static void rename_key(Translator *t, const char *from, const char *name)
{
    if (!find_binding(t->ours, name))
        PUSH(t->arena, t->ours, (Binding){name, their(t, from)->value, their(t, from)->where});
}

/* What the key's value stands for among `theirs=ours` pairs, or NULL. */
static const char *meaning(const Translator *t, const char *name, const char *pairs)
{
    Bindings table = {0};
    Strings names = {0};
    add_defaults(t->arena, &table, pairs, NOWHERE);
    const Binding *key = their(t, name), *found = find_binding(table, key->value);
    for (uint32_t i = 0; i < table.count; i++)
        if (*table.at[i].name)
            PUSH(t->arena, names, table.at[i].name);
    if (!found)
        bad_input(t->error, key->where, "%s = %.80s is not modelled%s", name, key->value,
                  suggest(t->arena, key->value, names));
    return found ? found->value : NULL;
}

static bool derive_meaning(Translator *t, const char *from, const char *name, const char *pairs)
{
    const char *value = meaning(t, from, pairs);
    if (value)
        derive(t, from, "%s=%s", name, value);
    return value;
}

static bool translate_grid(Translator *t, const char *topology)
{
    bool is_torus = equal(topology, "torus");
    derive(t, "topology", "topology=%s link=0 node_link=0:4 wrap_link=serial",
           is_torus ? "torus" : "mesh");
    if (equal(topology, "one"))
        rename_key(t, "scale", "k");
    else
        derive(t, "k_node", "k=%.0f chiplets=%u", (double)count(t, "k_node") * count(t, "k_chip"),
               count(t, "k_chip"));
    return (is_torus || derive_meaning(t, "d2d_IF", "die_link",
                                       "off_chip_parallel=parallel off_chip_serial=serial")) &&
           derive_meaning(t, "routing_algorithm", "routing_function",
                          is_torus ? "=clue CLUE=clue"
                                   : "=dim_order XY=dim_order NFR=turn_model "
                                     "NFR_adaptive=negative_first");
}

/* Gives the number of nodes in a group, or 0 on failure. */
static uint32_t translate_dragonfly(Translator *t, bool has_switches)
{
    if (!derive_meaning(t, "routing_algorithm", "routing_function",
                        has_switches ? "=min MIN=min" : "=min_adapt MIN=min_adapt"))
        return 0;
    uint32_t radix = count(t, "sw_radix"), side = count(t, "k_node");
    if (!has_switches) {
        derive(t, "k_node", "topology=chiplet_dragonfly k=%u node_link=0:4", side);
        derive(t, "internal_bandwidth", "link=1:%s", their(t, "internal_bandwidth")->value);
        rename_key(t, "external_latency", "die_link");
        return MAX(1, (4 * side - 4) / 3 * 2 * side * side);
    }
    const char *spare = meaning(t, "fully_use_ports", "true=0 1=0 false=1 0=1");
    derive(t, "sw_radix", "topology=dragonfly k=%u group_routers=%u global_links=%u", radix / 4,
           radix / 2, radix - radix / 4 - radix / 2 + (spare && equal(spare, "0")));
    rename_key(t, "channel_latency", "link");
    rename_key(t, "channel_latency", "node_link");
    return spare ? MAX(1, radix / 4 * (radix / 2)) : 0;
}

/* CNSim's patterns, but for `uniform`, are written for one network of its paper. */
static bool translate_traffic(Translator *t, uint32_t group_nodes)
{
    Bindings names = {0};
    add_defaults(t->arena, &names,
                 "intra_group=uniform netrace=netrace_file sd_traces=trace_file "
                 "all_to_all=allreduce(6) bitcomplement=bitcomp bitreverse=bitrev "
                 "bitshuffle=shuffle bittranspose=transpose adversarial=bad_dragon hotspot=hotspot",
                 NOWHERE);
    const Binding *key = their(t, "traffic"), *known = find_binding(names, key->value);
    if (!known)
        return rename_key(t, "traffic", "traffic"), true;
    const char *traffic = known->value;
    if (ends_with(traffic, "_file"))
        return rename_key(t, traffic, "trace"), true;
    derive(t, "traffic", "traffic=%s", traffic);
    bool is_local = equal(key->value, "intra_group");
    if (is_local && !group_nodes)
        return bad_input(t->error, key->where, "traffic = intra_group needs a dragonfly");
    /* Its rate is spread over the 41 groups, of which one sends. */
    if (is_local)
        derive(t, "traffic", "active_nodes=%u sweep=%g", group_nodes,
               find_binding(t->ours, "injection_rate")
                   ? 0
                   : 41 * parse_real(their(t, "injection_increment")->value));
    if (is_local)
        warn(key->where,
             "traffic = intra_group runs in one group, and rates count its nodes alone");
    else if (!after(traffic, "allreduce"))
        warn(key->where, "traffic = %s runs as `%s` over all nodes, where CNSim takes some",
             key->value, traffic);
    return true;
}

/* Puts the user's own keys of ours first, so that they stay. */
static bool sort_keys(Translator *t, Bindings all, Where file)
{
    Bindings known = {0};
    Strings ignored = split(t->arena, IGNORED, " "), names = key_names(t->arena), own = names;
    add_defaults(t->arena, &known, DEFAULTS, file);
    for (uint32_t i = 0; i < known.count; i++)
        add_once(t->arena, &names, known.at[i].name);
    for (const Binding *key = all.at; key < all.at + all.count; key++) {
        if (find_binding(known, key->name))
            PUSH(t->arena, t->theirs, *key);
        else if (find_string(own, key->name) < own.count)
            PUSH(t->arena, t->ours, *key);
        else if (find_string(ignored, key->name) < ignored.count)
            warn(key->where, "%s is not modelled; it is ignored", key->name);
        else
            return bad_input(t->error, key->where, "CNSim has no key '%.80s'%s", key->name,
                             suggest(t->arena, key->name, names));
    }
    add_defaults(t->arena, &t->theirs, DEFAULTS, file);
    Strings counts = split(t->arena, COUNTS, " ");
    for (uint32_t i = 0; i < counts.count; i++) {
        const Binding *key = their(t, counts.at[i]);
        double value = parse_real(key->value), most = ends_with(key->name, "n_time") ? 4e9 : 1e4;
        if (!(value >= 0 && value <= most && value == floor(value)))
            return bad_input(t->error, key->where, "%s = %.80s needs a whole number up to %.0f",
                             key->name, key->value, most);
    }
    return true;
}

/* A packet starts after `processing_time`, and has arrived once its head and its tail have each
 * crossed the last link. Only switches have nodes that are apart from them. */
static int32_t latency_offset(const Translator *t, const Spec *spec, bool has_switches)
{
    uint32_t stages = spec->routing_delay + spec->vc_delay + 1 + spec->switch_delay,
             overlap = MIN(spec->link.latency, spec->packet_size - 1);
    return (int32_t)(count(t, "processing_time") + (has_switches ? stages : 0)) -
           (int32_t)(1 + (has_switches ? 0 : stages) + overlap);
}

bool read_ini(Arena *arena, const char *path, Bindings given, Spec *spec, Error *error)
{
    Translator t = {.arena = arena, .error = error};
    Bindings all = {0};
    if (!read_lines(arena, path, &all, error))
        return false;
    for (uint32_t i = 0; i < given.count; i++)
        put_binding(arena, &all, given.at[i]);
    if (!sort_keys(&t, all, (Where){path, 0}))
        return false;
    const char *topology = meaning(&t, "topology",
                                   "SingleChipMesh=one MultiChipMesh=mesh MultiChipTorus=torus "
                                   "DragonflySW=switches DragonflyChiplet=chiplets"),
               *stages = topology
                             ? meaning(&t, "router_stages", "OneStage=1 TwoStage=2 ThreeStage=3")
                             : NULL;
    if (!stages)
        return false;
    bool has_switches = equal(topology, "switches"),
         is_dragonfly = has_switches || equal(topology, "chiplets");
    uint32_t group_nodes = is_dragonfly ? translate_dragonfly(&t, has_switches) : 0;
    if (!(is_dragonfly ? group_nodes : translate_grid(&t, topology)) ||
        !translate_traffic(&t, group_nodes))
        return false;
    derive(&t, "router_stages", "routing_delay=%u vc_alloc_delay=%u st_final_delay=%u",
           (*stages == '3') + count(&t, "routing_time"),
           (*stages != '1') + count(&t, "vc_allocating_time"), count(&t, "sw_allocating_time"));
    derive(&t, "topology",
           "input_speedup=%d flow_control=cut_through self_traffic=no dependencies=no", MOST_VCS);
    if (!find_binding(t.ours, "injection_rate") && !find_binding(t.ours, "trace"))
        rename_key(&t, "injection_increment", "sweep");
    rename_key(&t, "buffer_size", "vc_buf_size");
    rename_key(&t, "vc_number", "num_vcs");
    rename_key(&t, "packet_length", "packet_size");
    rename_key(&t, "warmup_time", "warmup_cycles");
    if (!apply_keys(arena, spec, t.ours, error))
        return false;
    spec->cycles = MAX(1, count(&t, "simulation_time"));
    spec->has_instant_credits = true;
    spec->latency_offset = latency_offset(&t, spec, has_switches);
    return true;
}
