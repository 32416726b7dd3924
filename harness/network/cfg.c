/* BookSim's files. The keys, their defaults and their meanings are those of BookSim 2 at commit
 * 28f4329. A key is ours too, or is translated, or does not matter, or is refused. */
#include "network/spec.h"

#include "base/lines.h"
#include "base/process.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

/* Those that mean the same here. */
static const char SHARED[] =
    "topology=torus k=8 n=2 num_vcs=16 vc_buf_size=8 routing_delay=1 vc_alloc_delay=1 "
    "st_final_delay=1 credit_delay=0 input_speedup=1 internal_speedup=1 traffic=uniform "
    "injection_rate=0.1 packet_size=1 include_queuing=1 routing_function= network_file= "
    "latency_thres=";
static const char TRANSLATED[] =
    "use_noc_latency=1 st_prepare_delay=0 speculative=0 wait_for_tail_credit=0 buf_size=-1 "
    "hold_switch_for_packet=0 priority=none sw_allocator=islip vc_allocator=islip alloc_iters=1 "
    "injection_rate_uses_flits=0 sim_type=latency warmup_periods=3 sample_period=1000 "
    "max_samples=10 stopping_thres=0.05 acc_stopping_thres=0.05 seed=0";
/* Any other value would change the result much. */
static const char FIXED[] =
    "subnets=1 link_failures=0 router=iq noq=0 buffer_policy=private output_speedup=1 "
    "sw_alloc_delay=1 classes=1 injection_process=bernoulli use_read_write=0 measure_stats=1 xr=1";
/* Any other value changes it little, or asks for output that there is not. */
static const char IGNORED[] =
    "c=1 output_delay=0 output_buffer_size=-1 vc_busy_when_full=0 vc_prioritize_empty=0 "
    "vc_priority_donation=0 vc_shuffle_requests=0 arb_type=round_robin spec_check_elig=1 "
    "spec_check_cred=1 spec_mask_by_reqs=0 spec_sw_allocator=prio pair_stats=0 sim_count=1 "
    "print_activity=0 print_csv_results=0 viewer_trace=0 watch_file= watch_flits= watch_packets= "
    "watch_transactions= watch_out= stats_out= sim_power=0 channel_file= injected_flits_out= "
    "received_flits_out= stored_flits_out= sent_flits_out= outstanding_credits_out= "
    "ejected_flits_out= active_packets_out= used_credits_out= free_credits_out= max_credits_out=";
/* BookSim reads these only along with a value that is refused above. */
static const char IDLE[] =
    "x y yr fail_seed in_ports out_ports private_bufs private_buf_size private_buf_start_vc "
    "private_buf_end_vc max_held_slots feedback_aging_scale feedback_offset vct class_priority "
    "perm_seed packet_size_rate burst_alpha burst_beta burst_r1 batch_size batch_count "
    "max_outstanding_requests write_fraction read_request_begin_vc read_request_end_vc "
    "write_request_begin_vc write_request_end_vc read_reply_begin_vc read_reply_end_vc "
    "write_reply_begin_vc write_reply_end_vc read_request_subnet read_reply_subnet "
    "write_request_subnet write_reply_subnet read_request_size write_request_size read_reply_size "
    "write_reply_size warmup_thres acc_warmup_thres deadlock_warn_timeout sent_packets_out "
    "power_output_file tech_file channel_width channel_sweep";

typedef struct {
    Arena *arena;
    Where file;
    Bindings theirs, ours;
    Error *error;
} Translator;

/* Passes over blanks and comments, and counts their lines. */
static const char *skip_space(const char *text, Where *where)
{
    for (; isspace((unsigned char)*text) || after(text, "//"); text++) {
        if (*text == '/')
            text += strcspn(text, "\n") - 1;
        where->line += *text == '\n';
    }
    return text;
}

static const char *read_word(Arena *arena, const char **text, Where *where)
{
    const char *start = skip_space(*text, where), *end = start;
    while (*end && !isspace((unsigned char)*end) && !strchr("=;", *end) && !after(end, "//"))
        end++;
    *text = end;
    return substring(arena, start, (size_t)(end - start));
}

static bool read_mark(const char **text, Where *where, char mark)
{
    *text = skip_space(*text, where);
    return **text == mark && ++*text;
}

static bool read_statements(Arena *arena, const char *path, Bindings *keys, Error *error)
{
    const char *text = read_text(arena, path, error);
    Where where = {path, 1};
    while (text && *(text = skip_space(text, &where))) {
        Binding key = {.where = where};
        key.name = read_word(arena, &text, &where);
        if (!is_plain(key.name, "_") || !read_mark(&text, &where, '='))
            return bad_input(error, key.where, "expected `key = value;`");
        key.value = read_word(arena, &text, &where);
        if (!*key.value || !read_mark(&text, &where, ';'))
            return bad_input(error, key.where, "'%.80s' needs one value, and a `;` after it",
                             key.name);
        if (keys->count > 1000)
            return bad_input(error, key.where, "the file has more than 1000 keys");
        put_binding(arena, keys, key);
    }
    return text && (keys->count || bad_input(error, ((Where){path, 0}), "the file sets no key"));
}

bool looks_like_cfg(Arena *arena, const char *path)
{
    Bindings keys = {0};
    read_statements(arena, path, &keys, &(Error){0});
    return keys.count;
}

static Bindings listed(Arena *arena, const char *list)
{
    Bindings keys = {0};
    add_defaults(arena, &keys, list, NOWHERE);
    return keys;
}

static const Binding *their(const Translator *t, const char *name)
{
    return find_binding(t->theirs, name);
}

static bool is(const Translator *t, const char *name, const char *value)
{
    const char *own = their(t, name)->value;
    return equal(own, value) || parse_real(own) == parse_real(value);
}

static double number(const Translator *t, const char *name)
{
    return parse_real(their(t, name)->value);
}

/* Sets our key on behalf of theirs. */
static void derive(Translator *t, const char *name, const char *from, const char *value)
{
    put_binding(t->arena, &t->ours, (Binding){name, value, their(t, from)->where});
}

static void derive_number(Translator *t, const char *name, const char *from, double value)
{
    derive(t, name, from, format(t->arena, "%.12g", value));
}

static bool refuse(const Translator *t, const char *name, const char *cause)
{
    const Binding *key = their(t, name);
    return bad_input(t->error, key->where, "%s = %.80s %s", name, key->value, cause);
}

static void approximate(const Translator *t, const char *name, const char *how)
{
    warn(their(t, name)->where, "%s = %.80s is not modelled; %s", name, their(t, name)->value, how);
}

static bool check_keys(const Translator *t)
{
    Bindings fixed = listed(t->arena, FIXED), ignored = listed(t->arena, IGNORED);
    for (const Binding *key = fixed.at; key < fixed.at + fixed.count; key++) {
        /* Only these patterns read it. */
        bool is_idle =
            equal(key->name, "xr") && !is(t, "traffic", "tornado") && !is(t, "traffic", "neighbor");
        if (!is_idle && !is(t, key->name, key->value))
            return refuse(t, key->name,
                          format(t->arena,
                                 "is not modelled, and would change the result; only %s is",
                                 key->value));
    }
    for (const Binding *key = ignored.at; key < ignored.at + ignored.count; key++)
        if (!is(t, key->name, key->value))
            approximate(t, key->name, "it is ignored");
    Strings numbers = split(t->arena,
                            "use_noc_latency st_prepare_delay st_final_delay speculative buf_size "
                            "wait_for_tail_credit hold_switch_for_packet alloc_iters packet_size "
                            "injection_rate injection_rate_uses_flits warmup_periods sample_period "
                            "max_samples stopping_thres acc_stopping_thres vc_alloc_delay num_vcs",
                            " ");
    for (uint32_t i = 0; i < numbers.count; i++)
        if (isnan(number(t, numbers.at[i])))
            return refuse(t, numbers.at[i], "needs one plain number");
    return true;
}

static bool translate_topology(Translator *t)
{
    if (is(t, "topology", "dragonflynew")) {
        derive(t, "topology", "topology", "dragonfly");
        add_defaults(t->arena, &t->ours, "link=10 global_link=100", t->file);
        return is(t, "n", "1") || refuse(t, "n", "must be 1 for this topology");
    }
    if (is(t, "topology", "anynet"))
        derive(t, "topology", "topology", "graph");
    else if (is(t, "topology", "torus") && is(t, "use_noc_latency", "1"))
        derive(t, "link", "use_noc_latency", "2");
    return true;
}

static void translate_router(Translator *t)
{
    derive_number(t, "st_final_delay", "st_final_delay",
                  number(t, "st_prepare_delay") + number(t, "st_final_delay"));
    if (number(t, "buf_size") > 0)
        derive_number(t, "vc_buf_size", "buf_size",
                      floor(number(t, "buf_size") / number(t, "num_vcs")));
    if (number(t, "speculative") != 0) {
        derive_number(t, "vc_alloc_delay", "speculative", fmax(0, number(t, "vc_alloc_delay") - 1));
        approximate(t, "speculative", "speculation is taken never to fail");
    }
    Strings stages = split(t->arena, "routing_delay vc_alloc_delay st_final_delay", " ");
    for (uint32_t i = 0; i < stages.count; i++)
        if (parse_real(find_binding(t->ours, stages.at[i])->value) > 1)
            warn(their(t, stages.at[i])->where,
                 "%s makes a stage of several cycles, which is pipelined here. BookSim's takes no "
                 "new work until it is done, so its latency is higher",
                 stages.at[i]);
    derive(t, "flow_control", "wait_for_tail_credit",
           number(t, "wait_for_tail_credit") != 0 ? "atomic" : "wormhole");

    /* iSLIP pays no heed to priorities. */
    const char *allocator = their(t, "sw_allocator")->value;
    bool is_separable = after(allocator, "separable_"),
         is_aged = is_separable && is(t, "priority", "age");
    derive(t, "allocation", "priority",
           number(t, "hold_switch_for_packet") != 0 ? "hold"
           : is_aged                                ? "oldest"
                                                    : "round_robin");
    if (is_separable && !is_aged && !is(t, "priority", "none") && !is(t, "priority", "class"))
        approximate(t, "priority", "packets take turns");
    bool is_once = equal(allocator, "islip") && number(t, "alloc_iters") < 2;
    derive(t, "matching", "sw_allocator",
           after(allocator, "separable_input_first") ? "input_first"
           : is_aged || ((is_separable || is_once) && number(t, "hold_switch_for_packet") != 0)
               ? "output_first"
           : is_separable || is_once ? "islip"
                                     : "maximal");
    if (!is_separable && !is_once)
        approximate(t, "sw_allocator", "the switch takes a maximal matching");
}

/* BookSim measures until three periods in a row agree. Here they are taken to do so at once, unless
 * a threshold of 0 says that they never will. */
static bool translate_run(Translator *t, Spec *spec)
{
    if (!is(t, "sim_type", "latency") && !is(t, "sim_type", "throughput"))
        return refuse(t, "sim_type", "is not modelled; latency and throughput are");
    double period = number(t, "sample_period"), seed = number(t, "seed"),
           warmup = number(t, "warmup_periods") > 0 ? number(t, "warmup_periods") : 3,
           periods = number(t, "max_samples") - warmup;
    if (number(t, "stopping_thres") != 0 && number(t, "acc_stopping_thres") != 0)
        periods = fmin(periods, 3);
    if (periods < 1)
        return refuse(t, "max_samples", "leaves nothing to measure after the warm-up");
    if (period < 1 || period * (warmup + periods) > UINT32_MAX)
        return refuse(t, "sample_period", "must make a run of 1 to 2^32 cycles");
    if (!(fabs(seed) <= UINT32_MAX))
        approximate(t, "seed", "the seed is 0");
    spec->cycles = (uint64_t)(period * periods);
    spec->seed = fabs(seed) <= UINT32_MAX ? (uint64_t)fabs(seed) : 0;
    derive_number(t, "warmup_cycles", "warmup_periods", warmup * period);
    if (number(t, "injection_rate_uses_flits") == 0)
        derive_number(t, "injection_rate", "injection_rate",
                      number(t, "injection_rate") * number(t, "packet_size"));
    if (number(t, "latency_thres") < 0)
        derive_number(t, "latency_thres", "latency_thres", UINT32_MAX);
    /* BookSim has the nodes and their weights in one more pair of braces. */
    const char *spots = after(their(t, "traffic")->value, "hotspot({");
    if (spots && ends_with(spots, "})"))
        derive(t, "traffic", "traffic",
               format(t->arena, "hotspot(%.*s)", (int)strlen(spots) - 2, spots));
    add_defaults(t->arena, &t->ours, "hotspot_fraction=1", t->file);
    return true;
}

bool read_cfg(Arena *arena, const char *path, Bindings given, Spec *spec, Error *error)
{
    Translator t = {.arena = arena, .file = {path, 0}, .error = error};
    const char *defaults =
        format(arena, "%s %s %s %s %s", SHARED, TRANSLATED, FIXED, IGNORED, IDLE);
    Bindings known = listed(arena, defaults), shared = listed(arena, SHARED), all = {0},
             added = {0};
    if (!read_statements(arena, path, &all, error))
        return false;
    for (uint32_t i = 0; i < given.count; i++)
        put_binding(arena, &all, given.at[i]);
    Strings names = key_names(arena), own_names = names;
    for (uint32_t i = 0; i < known.count; i++)
        add_once(arena, &names, known.at[i].name);
    for (const Binding *key = all.at; key < all.at + all.count; key++) {
        if (find_binding(known, key->name))
            PUSH(arena, t.theirs, *key);
        else if (find_string(own_names, key->name) < own_names.count)
            PUSH(arena, added, *key);
        else
            return bad_input(error, key->where, "BookSim has no key '%.80s'%s", key->name,
                             suggest(arena, key->name, names));
    }
    for (uint32_t i = 0; i < t.theirs.count; i++)
        PUSH(arena, spec->foreign, t.theirs.at[i]);
    add_defaults(arena, &t.theirs, defaults, t.file);
    for (uint32_t i = 0; i < shared.count; i++)
        if (*their(&t, shared.at[i].name)->value)
            PUSH(arena, t.ours, *their(&t, shared.at[i].name));
    if (!check_keys(&t) || !translate_topology(&t) || !translate_run(&t, spec))
        return false;
    translate_router(&t);
    for (uint32_t i = 0; i < added.count; i++)
        put_binding(arena, &t.ours, added.at[i]);
    if (find_binding(added, "allocation") || find_binding(added, "matching"))
        spec->foreign = (Bindings){0};
    spec->has_narrow_classes = is(&t, "topology", "dragonflynew");
    return apply_keys(arena, spec, t.ours, error);
}
