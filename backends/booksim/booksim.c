/* BookSim 2 as a peer. It gets a file that is written from the network's keys, and is asked for
 * exactly our cycles of warm-up and measurement. */
#include "base/file.h"
#include "base/lines.h"
#include "run/loads.h"

#include <inttypes.h>
#include <math.h>

enum { SHORTEST_PERIOD = 100 };
/* The keys of a user's own BookSim file that say more than ours do. */
static const char OWN_KEYS[] =
    "sw_allocator vc_allocator alloc_iters arb_type priority speculative spec_check_elig "
    "spec_check_cred spec_mask_by_reqs spec_sw_allocator vc_busy_when_full vc_prioritize_empty "
    "vc_priority_donation vc_shuffle_requests output_buffer_size";

typedef struct {
    Arena *arena;
    const char *program, *config, *graph;
    uint64_t period;
} Setup;

static const char *find_booksim(Arena *arena, Error *error)
{
    const char *program = find_tool(arena, (Tool){"booksim", "CYCLEBENCH_BOOKSIM", ""}, error);
    if (!program && !getenv("CYCLEBENCH_BOOKSIM"))
        unavailable(error,
                    "booksim is not on PATH; build BookSim 2 from its source, and put it there "
                    "or name it in CYCLEBENCH_BOOKSIM");
    return program ? path_real(arena, program) : NULL;
}

static bool probe(Arena *arena, Devices *devices, Error *error)
{
    PUSH(arena, *devices,
         (Device){"host", NATIVE_ARCH, "networks, in BookSim 2", NULL, 1, .driver = NULL});
    return find_booksim(arena, error);
}

static uint64_t period_of(const Spec *spec)
{
    uint64_t a = spec->warmup, b = spec->cycles;
    while (a) {
        uint64_t rest = b % a;
        b = a, a = rest;
    }
    return b;
}

/* Whether the links between routers all have that latency or, between groups, the second. */
static bool has_latencies(const Network *network, uint32_t local, uint32_t global)
{
    for (const NetPort *p = network->ports.at; p < network->ports.at + network->ports.count; p++) {
        if (p->peer == NO_INDEX)
            continue;
        bool is_global = p->router / network->group_routers !=
                         network->ports.at[p->peer].router / network->group_routers;
        if (p->wire.latency != (p->role != ROLE_LINK ? 1 : is_global ? global : local))
            return false;
    }
    return true;
}

/* NULL unless BookSim has the topology with its routing and its links. */
static const char *topology_text(Arena *arena, const Network *network)
{
    const Spec *spec = network->spec;
    const char *routing = network->routing->name, *topology = spec->topology;
    const char *size = format(arena, "k = %u;\nn = %u;\nrouting_function = %s;", spec->k,
                              equal(topology, "dragonfly") ? 1 : spec->n, routing);
    if (network->routing == &SHORTEST_PATH)
        return "topology = anynet;\nnetwork_file = graph;\nrouting_function = min;";
    if (equal(topology, "torus") && equal(routing, "dim_order") && has_latencies(network, 2, 2))
        return format(arena, "topology = torus;\n%s\nuse_noc_latency = 1;", size);
    if ((equal(routing, "dim_order") || equal(topology, "fattree")) && has_latencies(network, 1, 1))
        return format(arena, "topology = %s;\n%s\nuse_noc_latency = 0;", topology, size);
    if (equal(topology, "dragonfly") && !equal(routing, "valiant") && !spec->global_links &&
        !spec->group_routers && has_latencies(network, 10, 100) &&
        (spec->has_narrow_classes || spec->vcs < 2 * network->routing->classes))
        return format(arena, "topology = dragonflynew;\n%s", size);
    return NULL;
}

static bool has_plain_links(const Network *network)
{
    for (const NetPort *p = network->ports.at; p < network->ports.at + network->ports.count; p++)
        if (p->peer != NO_INDEX && !p->wire.latency)
            return false;
    return has_unit_links(network);
}

static bool has_traffic(const Scenario *s)
{
    const Spec *spec = &s->spec;
    bool has_digits = after(spec->traffic, "tornado") || after(spec->traffic, "neighbor"),
         has_bits = strstr("transpose bitcomp bitrev shuffle", spec->traffic);
    return s->has_pattern && s->pattern.has_self_traffic && s->pattern.nodes == s->network.nodes &&
           !after(spec->traffic, "allreduce") && (!has_digits || s->network.digits) &&
           (!has_bits || !(s->network.nodes & (s->network.nodes - 1))) &&
           (!after(spec->traffic, "hotspot") || spec->hotspot_fraction == 1);
}

static bool supports(const Case *c, Error *error)
{
    const Spec *spec = &c->scenario->spec;
    Arena arena = {0};
    const char *lack =
        spec->dialect == DIALECT_INI || spec->flow_control == FLOW_CUT_THROUGH ||
                !spec->switch_delay || (!spec->vc_delay && !spec->foreign.count)
            ? "this router"
        : !has_plain_links(&c->scenario->network) || !topology_text(&arena, &c->scenario->network)
            ? "this topology with its routing and links"
        : !has_traffic(c->scenario)                  ? "this traffic"
        : c->settings->outputs || c->settings->links ? "a table of packets or of links"
        : !spec->warmup || period_of(spec) < SHORTEST_PERIOD ||
                spec->warmup + spec->cycles > INT32_MAX / 2
            ? "a run unless warmup_cycles and cycles share a divisor of 100 or more"
            : NULL;
    arena_free(&arena);
    return !lack || unavailable(error, "BookSim does not have %s", lack);
}

static const char *graph_text(Arena *arena, const Network *network)
{
    Buffer text = {.arena = arena};
    for (uint32_t r = 0; r < network->routers; r++) {
        append(&text, "router %u", r);
        for (uint32_t p = network->first_port.at[r]; p < network->first_port.at[r + 1]; p++) {
            const NetPort *port = &network->ports.at[p];
            /* A node's latency would be taken for that of the router with its number. */
            if (port->role == ROLE_EJECT)
                append(&text, " node %u", port->node);
            else if (port->role == ROLE_LINK && port->peer != NO_INDEX)
                append(&text, " router %u %u", network->ports.at[port->peer].router,
                       port->wire.latency);
        }
        append(&text, "\n");
    }
    return buffer_text(&text);
}

static void append_traffic(Buffer *text, const Pattern *pattern, const char *name)
{
    append(text, "traffic = %.*s", (int)strcspn(name, "("), name);
    for (uint32_t i = 0; i < pattern->arguments.count; i++)
        append(text, "%s%u", i ? "," : "({{", pattern->arguments.at[i]);
    for (uint32_t i = 0; i < pattern->weights.count; i++)
        append(text, "%s%u", i ? "," : "},{",
               pattern->weights.at[i] - (i ? pattern->weights.at[i - 1] : 0));
    append(text, "%s;\n", pattern->arguments.count ? "}})" : "");
}

static const char *config_text(Arena *arena, const Scenario *s, uint64_t period)
{
    static const char *const ALLOCATORS[] = {"wavefront", "separable_input_first",
                                             "separable_output_first", "islip"};
    const Spec *spec = &s->spec;
    bool is_own = spec->foreign.count;
    const Binding *speculative = find_binding(spec->foreign, "speculative");
    Buffer text = {.arena = arena};
    append(&text, "%s\n", topology_text(arena, &s->network));
    append_traffic(&text, &s->pattern, spec->traffic);
    const struct {
        const char *key;
        uint64_t value;
    } counts[] = {
        {"num_vcs", spec->vcs},
        {"vc_buf_size", spec->buffer},
        {"routing_delay", spec->routing_delay},
        {"vc_alloc_delay", spec->vc_delay + (speculative && parse_real(speculative->value) != 0)},
        {"st_final_delay", spec->switch_delay},
        {"credit_delay", spec->credit_delay},
        {"input_speedup", spec->input_speedup},
        {"wait_for_tail_credit", spec->flow_control == FLOW_ATOMIC},
        {"hold_switch_for_packet", spec->allocation == ALLOCATE_HOLD},
        {"packet_size", spec->packet_size},
        {"injection_rate_uses_flits", 1},
        {"include_queuing", spec->counts_queueing},
        {"sample_period", period},
        {"warmup_periods", spec->warmup / period},
        {"max_samples", (spec->warmup + spec->cycles) / period},
        {"seed", spec->seed % INT32_MAX},
    };
    for (size_t i = 0; i < COUNT_OF(counts); i++)
        append(&text, "%s = %" PRIu64 ";\n", counts[i].key, counts[i].value);
    append(&text, "internal_speedup = %.3f;\nlatency_thres = %" PRIu64 ".0;\n",
           (double)spec->speedup / WHOLE, s->latency_limit);
    append(&text, "injection_rate = %.9f;\nstopping_thres = 0.0;\nacc_stopping_thres = 0.0;\n",
           first_rate(spec));
    if (!is_own)
        append(&text, "sw_allocator = %s;\nvc_allocator = separable_input_first;\npriority = %s;\n",
               ALLOCATORS[spec->matching], spec->allocation == ALLOCATE_OLDEST ? "age" : "none");
    Strings own = split(arena, OWN_KEYS, " ");
    for (uint32_t i = 0; i < own.count; i++) {
        const Binding *key = find_binding(spec->foreign, own.at[i]);
        if (key && is_plain(key->value, "_-()"))
            append(&text, "%s = %s;\n", key->name, key->value);
    }
    return buffer_text(&text);
}

static bool fill(void *context, const char *folder, Error *error)
{
    const Setup *setup = context;
    return write_text(setup->arena, folder, "network.cfg", setup->config, error) &&
           (!*setup->graph || write_text(setup->arena, folder, "graph", setup->graph, error));
}

static bool build(Arena *arena, Build *build, Error *error)
{
    const Scenario *s = build->c->scenario;
    Setup *setup = build->context = NEW(arena, Setup, 1);
    *setup = (Setup){arena, find_booksim(arena, error), config_text(arena, s, period_of(&s->spec)),
                     s->network.routing == &SHORTEST_PATH ? graph_text(arena, &s->network) : "",
                     period_of(&s->spec)};
    Key key = key_start();
    key_text(&key, setup->config), key_text(&key, setup->graph);
    build->semantics = (Semantics){"BookSim", .is_repeatable = true};
    return setup->program &&
           (build->folder = cache_entry(arena, "booksim", key, fill, setup, error));
}

/* The number after the last `label` and its `=`, or NAN. */
static double last_figure(const char *text, const char *label)
{
    double value = NAN;
    for (; (text = strstr(text, label)); text++)
        value = strtod(text + strlen(label) + strspn(text + strlen(label), " ="), NULL);
    return value;
}

static bool read_result(const Load *load, const char *text, Result *result, Error *error)
{
    const Setup *setup = load->build->context;
    double seconds = last_figure(text, "Total run time "),
           cycles = last_figure(text, "Time taken is ");
    bool is_saturated = isnan(cycles);
    *result =
        (Result){.offered = load->course.rate,
                 .accepted = last_figure(text, "Accepted flit rate average"),
                 .mean_latency = is_saturated ? NAN : last_figure(text, "Packet latency average"),
                 .longest_latency = NAN,
                 .percentiles = {NAN, NAN, NAN, NAN},
                 .mean_hops = last_figure(text, "Hops average"),
                 .sent = NAN,
                 .delivered = NAN,
                 .measured = NAN,
                 .is_saturated = is_saturated,
                 .cycles = is_saturated ? 0 : (uint64_t)cycles};
    if (isnan(seconds) || isnan(result->accepted))
        return unavailable(error, "%s failed (it gave no result):\n%s", setup->program,
                           text + strlen(text) - MIN(strlen(text), 1000));
    for (const char *at = text; is_saturated && (at = strstr(at, "Accepted flit rate average"));
         at++)
        result->cycles += setup->period;
    Key key = {0};
    key_bytes(
        &key,
        (const double[]){result->accepted, fmax(0, result->mean_latency), (double)result->cycles},
        3 * sizeof(double));
    result->digest = key.low;
    load->job->busy.own_time += seconds;
    return true;
}

/* BookSim ends with 255 when all went well. */
static bool run_program(Arena *arena, const Load *load, Result *result, Error *error)
{
    const Setup *setup = load->build->context;
    Command command = {.folder = load->build->folder, .result_file = scratch_file(error)};
    if (command.result_file < 0)
        return false;
    ADD_WORDS(arena, &command.words, setup->program, "network.cfg",
              format(arena, "injection_rate=%.9f", load->course.rate));
    Buffer text = {.arena = arena};
    bool ok = (run_command(arena, &command, error) || command.status == 255) &&
              read_file(format(arena, "/proc/self/fd/%d", command.result_file), &text, error);
    close(command.result_file);
    ThreadUsage usage = thread_usage();
    load->job->child_bytes = MAX(load->job->child_bytes, usage.largest_child_bytes);
    append(&text, "%s", command.output);
    return ok && read_result(load, buffer_text(&text), result, error);
}

static bool run(const Build *build, Job *job, int job_file, uint32_t threads, Error *error)
{
    (void)job_file;
    return run_loads(build, job, threads, run_program, error);
}

const Backend BOOKSIM = {.name = "booksim",
                         .kind = KIND_NETWORK,
                         .probe = probe,
                         .supports = supports,
                         .build = build,
                         .run = run,
                         .is_peer = true,
                         .has_one_thread = true};
