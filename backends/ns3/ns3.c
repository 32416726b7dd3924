/* ns-3 as a peer. One driver serves every case, which it gets as a file of numbers. */
#include "base/embedded.h"
#include "base/file.h"
#include "flows/paths.h"
#include "run/surveys.h"

#include <inttypes.h>
#include <math.h>

enum { MOST_SIMULATED_FLOWS = 1 << 21, MOST_ROUTES = 1 << 24 };
/* Of the measured time; and so many times that of a usual packet on a link, at least. */
static const double WARMUP_SHARE = 0.1, WARMUP_PACKETS = 200;

typedef struct {
    Arena *arena;
    const char *compiler;
} Driver;

static const char *find_library(Arena *arena, Error *error)
{
    const char *prefix = getenv("CYCLEBENCH_NS3"),
               *header = format(arena, "%s/include/ns3/core-module.h", prefix ? prefix : "/usr");
    return is_file(header)
               ? header
               : (unavailable(error,
                              "ns-3 is not installed (there is no %s): apt-get install libns3-dev",
                              header),
                  NULL);
}

static const char *find_compiler(Arena *arena, Error *error)
{
    return find_tool(arena, (Tool){"g++", NULL, "g++"}, error);
}

static bool probe(Arena *arena, Devices *devices, Error *error)
{
    if (!find_library(arena, error) || !find_compiler(arena, error))
        return false;
    PUSH(arena, *devices,
         (Device){"host", NATIVE_ARCH, "flows, packet by packet in ns-3", NULL, 1, .driver = NULL});
    return true;
}

static bool supports(const Case *c, Error *error)
{
    const Demand *demand = c->demand;
    const Network *network = demand->network;
    if (demand->count > MOST_SIMULATED_FLOWS ||
        (uint64_t)network->routers * network->nodes > MOST_ROUTES)
        return unavailable(error, "ns3 takes up to %d flows, and %d routers times nodes",
                           MOST_SIMULATED_FLOWS, MOST_ROUTES);
    for (const Flow *f = demand->flows.at; f && f + 1 < demand->flows.at + demand->flows.count; f++)
        if (f->source == f[1].source && f->destination == f[1].destination)
            return unavailable(error, "ns3 takes one flow between two nodes, and %u has two to %u",
                               f->source, f->destination);
    for (uint32_t p = 0; p < network->ports.count; p++)
        if (network->ports.at[p].peer != NO_INDEX &&
            link_delay(network, p) != link_delay(network, network->ports.at[p].peer))
            return unavailable(error, "a link of ns-3 has one delay for both directions");
    return network->spec->queue_packets > 1 ||
           unavailable(error, "a queue of ns-3 holds 2 packets or more");
}

static bool fill(void *context, const char *folder, Error *error)
{
    const Driver *d = context;
    Arena *arena = d->arena;
    const char *prefix = getenv("CYCLEBENCH_NS3");
    Command command = {.folder = folder};
    ADD_WORDS(arena, &command.words, d->compiler, "-std=c++17", "-O2", "-I.", "driver.cpp", "-o",
              "driver", "-lns3-core", "-lns3-network", "-lns3-internet", "-lns3-point-to-point");
    if (prefix)
        ADD_WORDS(arena, &command.words, format(arena, "-I%s/include", prefix),
                  format(arena, "-L%s/lib", prefix), "-Xlinker",
                  format(arena, "-rpath=%s/lib", prefix));
    return make_folders(arena, path_in(arena, folder, "base"), error) &&
           make_folders(arena, path_in(arena, folder, "flows"), error) &&
           write_text(arena, folder, "base/mix.h", embedded("harness/base/mix.h"), error) &&
           write_text(arena, folder, "flows/hash.h", embedded("harness/flows/hash.h"), error) &&
           write_text(arena, folder, "driver.cpp", embedded("backends/ns3/driver.cpp.in"), error) &&
           run_command(arena, &command, error);
}

/* The driver depends on nothing else of this program. */
static bool build(Arena *arena, Build *build, Error *error)
{
    Driver driver = {arena, find_compiler(arena, error)};
    const char *library = driver.compiler ? find_library(arena, error) : NULL;
    if (!library)
        return false;
    Key key = {0};
    key_tool(&key, driver.compiler), key_tool(&key, library);
    key_text(&key, embedded("harness/base/mix.h")),
        key_text(&key, embedded("harness/flows/hash.h"));
    key_text(&key, embedded("backends/ns3/driver.cpp.in"));
    build->semantics = (Semantics){.name = SIMULATED_FLOWS, .is_repeatable = true};
    build->code_file = "driver";
    return (build->folder = cache_entry(arena, "ns3", key, fill, &driver, error));
}

typedef struct {
    double start, from, to; /* of the traffic, and of its measurement */
} Times;

/* Connections are opened at random in the first half of the time before the traffic, slowly enough
 * not to fill a queue. */
static Times times_of(const Demand *d)
{
    const Network *network = d->network;
    const Spec *spec = network->spec;
    double slowest = 0, longest = 0;
    for (uint32_t p = 0; p < network->ports.count; p++)
        if (network->ports.at[p].peer != NO_INDEX)
            slowest = fmax(slowest, byte_time(network, p)),
            longest = fmax(longest, link_delay(network, p));
    double start = ceil(1000 + 20.0 * d->count * TCP_HEADERS * slowest + 100 * longest),
           span = spec->seconds != 0 ? 1e6 * spec->seconds : spec->packets / d->rate,
           warmup =
               fmax(WARMUP_SHARE * span, WARMUP_PACKETS * d->usual.bytes * slowest + 20 * longest);
    return d->trace.count
               ? (Times){start, start, start + d->trace.at[d->trace.count - 1].time + 0.002}
               : (Times){start, start + warmup, start + warmup + span};
}

static void write_network(FILE *file, const Network *network)
{
    fprintf(file, "%u\n", network->ports.count);
    for (uint32_t p = 0; p < network->ports.count; p++) {
        const NetPort *port = &network->ports.at[p];
        fprintf(file, "%u %u %.0f %.9g\n", port->peer,
                port->role == ROLE_INJECT ? network->routers + port->node : port->router,
                port->peer == NO_INDEX ? 0 : 8e6 / byte_time(network, p), link_delay(network, p));
    }
    fprintf(file, "%u\n", network->nodes);
    for (uint32_t node = 0; node < network->nodes; node++)
        fprintf(file, "%u\n", network->node_port.at[node] + 1);
    fprintf(file, "%u\n", network->routers * network->nodes);
    for (uint32_t i = 0; i < network->routers * network->nodes; i++) {
        Fan fan = equal_ways(network, i / network->nodes, i % network->nodes);
        fprintf(file, "%u %u\n", fan.first, fan.count);
    }
}

static void write_case(FILE *file, const Demand *d, Times times)
{
    const Network *network = d->network;
    const Spec *spec = network->spec;
    uint32_t headers = least_bytes(spec) - 1;
    double largest = 0;
    for (uint32_t i = 0; i < d->sizes.count; i++)
        largest = fmax(largest, d->sizes.at[i].high != 0 ? d->sizes.at[i].high : LARGEST_PACKET);
    for (uint32_t i = 0; i < d->flows.count; i++)
        largest = fmax(largest, d->flows.at[i].bytes);
    for (uint32_t i = 0; i < d->trace.count; i++)
        largest = fmax(largest, d->trace.at[i].bytes);
    fprintf(file, "%u %u %u %d %u %.0f %u %" PRIu64 " %" PRIu64 " %.0f %.0f %.0f\n",
            network->routers, network->nodes, spec->queue_packets, spec->is_tcp, headers,
            largest - headers, spec->ecmp, network->salt, spec->seed, 1e3 * times.start,
            1e3 * times.from, 1e3 * times.to);
    write_network(file, network);
    fprintf(file, "%u\n", d->sizes.count);
    for (uint32_t i = 0; i < d->sizes.count; i++)
        fprintf(file, "%.0f %.0f %.9g\n", d->sizes.at[i].low, d->sizes.at[i].high,
                d->sizes.at[i].weight);
    fprintf(file, "%u\n", d->count);
    for (uint32_t i = 0; i < d->count; i++) {
        Flow f = flow_at(d, i);
        fprintf(file, "%u %u %.0f %.12g %.9g\n", f.source, f.destination,
                f.has_own_size ? f.bytes : 0, f.rate, f.burstiness);
    }
    fprintf(file, "%u\n", d->trace.count);
    for (const TimedPacket *p = d->trace.at; p && p < d->trace.at + d->trace.count; p++)
        fprintf(file, "%.3f %u %u %u\n", p->time, p->source, p->destination, p->bytes);
}

static void read_numbers(const char **text, double *numbers, size_t count)
{
    for (char *end; count--; *text = end, numbers++)
        if (*numbers = strtod(*text, &end), end == *text)
            *numbers = NAN;
}

static bool read_results(Arena *arena, const char *text, const Demand *d, Times times,
                         FlowSurvey *survey)
{
    double row[5], sums[5] = {0};
    for (uint32_t i = 0; i < d->count; i++) {
        read_numbers(&text, row, 5);
        survey->flows[i] =
            (FlowFigures){(float)(row[1] / row[0]), (float)(row[1] / row[0] + row[3] / row[2]),
                          (float)(row[4] / (row[0] + row[4]))};
        for (size_t k = 0; k < COUNT_OF(sums); k++)
            sums[k] += row[k];
    }
    survey->packets = sums[0], survey->latency = sums[1] / sums[0];
    survey->round_trip = survey->latency + sums[3] / sums[2],
    survey->loss = sums[4] / (sums[0] + sums[4]);
    for (uint32_t port = 0; port < d->network->ports.count; port++) {
        double packets = 0, waited = 0, stream[4];
        read_numbers(&text, row, 5);
        for (uint32_t i = 0; i < row[4]; i++) {
            read_numbers(&text, stream, 4);
            if (isnan(stream[3]))
                return false;
            packets += stream[2], waited += stream[3];
            PUSH(arena, survey->streams,
                 (StreamWait){(uint32_t)stream[0], port, stream[1] != 0, stream[2],
                              stream[3] / stream[2]});
        }
        survey->queues[port] = (QueueFigures){
            row[0], fmin(1, row[1]), packets != 0 ? waited / packets : 0,
            waited / (times.to - times.from) + fmin(1, row[1]), row[2] != 0 ? row[3] / row[2] : 0};
    }
    read_numbers(&text, row, 1);
    if (*row > 0)
        warn(NOWHERE, "TCP could not keep up, and refused %.0f packets", *row);
    return !isnan(*row);
}

static bool simulate(Arena *arena, const Build *build, Job *job, FlowSurvey *survey, Error *error)
{
    const Demand *demand = build->c->demand;
    Times times = times_of(demand);
    if (times.to > 1e15)
        return bad_input(
            error, NOWHERE,
            "the run would last more than 10^9 seconds; raise the load, or set `seconds`");
    int32_t input = -1;
    Command command = {.result_file = scratch_file(error)};
    FILE *file = command.result_file >= 0 ? open_packed(&input, error) : NULL;
    if (file)
        write_case(file, demand, times);
    ADD_WORDS(arena, &command.words, path_in(arena, build->folder, "driver"),
              format(arena, "/proc/self/fd/%d", input));
    Buffer text = {.arena = arena};
    bool ok = file && close_packed(file, true, error);
    double start = now_seconds();
    ok = ok && run_command(arena, &command, error);
    job->busy.own_time = now_seconds() - start,
    job->child_bytes = thread_usage().largest_child_bytes;
    ok = ok && read_file(format(arena, "/proc/self/fd/%d", command.result_file), &text, error) &&
         (read_results(arena, buffer_text(&text), demand, times, survey) ||
          unavailable(error, "ns-3 failed (its results end too soon)"));
    close(command.result_file), close(input);
    return ok &&
           (survey->packets > 0 ||
            bad_input(
                error, NOWHERE,
                "no packet arrived in the time that was measured; raise `seconds` or `packets`"));
}

static bool run(const Build *build, Job *job, int job_file, uint32_t threads, Error *error)
{
    (void)job_file, (void)threads;
    return run_survey(build, job, simulate, error);
}

const Backend NS3 = {.name = "ns3",
                     .kind = KIND_FLOWS,
                     .probe = probe,
                     .supports = supports,
                     .build = build,
                     .run = run,
                     .is_peer = true,
                     .has_one_thread = true};
