#include "run/surveys.h"

#include "flows/paths.h"
#include "run/loads.h"

#include <math.h>

enum {
    QUANTILES = 100,
    MOST_RECORDED_FLOWS = 20000,
    MOST_RECORDED_STREAMS = 50000,
    MOST_NAMED = 5
};
static const double LATENCY_TOLERANCE = 0.05;

bool open_flows(Arena *arena, Bindings keys, uint64_t seed, Demand *demand, Error *error)
{
    Spec *spec = NEW(arena, Spec, 1);
    Network *network = NEW(arena, Network, 1);
    *spec = (Spec){.scope = OF_FLOWS, .seed = seed};
    return apply_keys(arena, spec, keys, error) && build_network(arena, spec, network, error) &&
           check_routing(network, error) && open_demand(arena, network, demand, error);
}

bool open_flows_case(Arena *arena, Case *c, Error *error)
{
    const Settings *settings = c->settings;
    Demand *demand = NEW(arena, Demand, 1);
    c->demand = demand, c->job.cycles = 0;
    if (settings->foreign_file)
        return bad_input(error, ((Where){settings->foreign_file, 0}),
                         "this describes routers cycle by cycle, and no flows");
    if (settings->cycles.layer || settings->schedule)
        return bad_input(error, NOWHERE, "flows have no %s",
                         settings->schedule ? "--schedule"
                                            : "--cycles; set `seconds` or `packets`");
    if (!open_flows(arena, settings->keys, settings->seed.value, demand, error))
        return false;
    if (settings->outputs && demand->count > MOST_KEPT_FLOWS)
        return bad_input(error, NOWHERE, "--outputs lists up to %d flows, and there are %u",
                         MOST_KEPT_FLOWS, demand->count);
    describe_network(arena, c, demand->network);
    return true;
}

static int by_value(const void *left, const void *right)
{
    float a = *(const float *)left, b = *(const float *)right;
    return (a > b) - (a < b);
}

static const char *cell(char *room, size_t size, double value)
{
    return isnan(value) ? "" : (snprintf(room, size, "%.7g", value), room);
}

static void write_flows(FILE *file, const Demand *demand, const FlowSurvey *survey)
{
    char room[3][32];
    fputs("source,destination,packets_per_second,latency_us,round_trip_us,loss_percent\n", file);
    for (uint32_t i = 0; i < demand->count; i++) {
        Flow flow = flow_at(demand, i);
        const FlowFigures *f = &survey->flows[i];
        fprintf(file, "%u,%u,%.7g,%s,%s,%s\n", flow.source, flow.destination, 1e6 * flow.rate,
                cell(room[0], sizeof *room, f->latency), cell(room[1], sizeof *room, f->round_trip),
                cell(room[2], sizeof *room, 100.0 * f->loss));
    }
}

/* A flow none of whose packets was measured is 0 in the record's list. */
static void report_flows(Arena *scratch, Findings *found, const Demand *demand,
                         const FlowSurvey *survey)
{
    Arena *arena = found->arena;
    uint32_t kept = (demand->count - 1) / survey->stride + 1, count = 0;
    float *sorted = NEW(scratch, float, kept);
    Json *list = kept <= MOST_RECORDED_FLOWS
                     ? json_put(arena, found->details, "flow_latencies_us", JSON_LIST, NULL)
                     : NULL;
    for (uint32_t i = 0; i < kept; i++) {
        float latency = survey->flows[i].latency;
        if (!isnan(latency))
            sorted[count++] = latency;
        if (list)
            json_put(arena, list, NULL, JSON_NUMBER,
                     format(arena, "%.5g", isnan(latency) ? 0 : latency));
    }
    qsort(sorted, count, sizeof *sorted, by_value);
    double quantiles[QUANTILES + 1];
    Json *curve = json_put(arena, found->details, "latency_quantiles_us", JSON_LIST, NULL);
    for (uint64_t q = 0; q <= QUANTILES; q++)
        json_put_real(arena, curve, NULL,
                      quantiles[q] = sorted[(q * (count - 1) + QUANTILES / 2) / QUANTILES]);
    const Figure figures[] = {
        {"mean_latency_us", survey->latency},
        {"mean_round_trip_us", survey->round_trip},
        {"loss_percent", 100 * survey->loss},
        {"min_flow_latency_us", quantiles[0]},
        {"p50_flow_latency_us", quantiles[50]},
        {"p90_flow_latency_us", quantiles[90]},
        {"p99_flow_latency_us", quantiles[99]},
        {"max_flow_latency_us", quantiles[100]},
        {"flows", demand->count},
        {"host_load_percent", 100 * demand->load},
        {"measured_packets", survey->packets != 0 ? survey->packets : NAN},
    };
    for (size_t i = 0; i < COUNT_OF(figures); i++)
        add_figure(found, figures[i].name, figures[i].value);
    ADD_WORDS(arena, &found->rows, "flows",
              format(arena, "%u, with the busiest host link %.4g%% used", demand->count,
                     100 * demand->load),
              "latency",
              format(arena, "%.2f us one way%s; %.3g%% lost", survey->latency,
                     isnan(survey->round_trip)
                         ? ""
                         : format(arena, ", %.2f us there and back", survey->round_trip),
                     100 * survey->loss),
              "by flow",
              format(arena, "%.2f to %.2f us; median %.2f, 99%% within %.2f", quantiles[0],
                     quantiles[100], quantiles[50], quantiles[99]));
}

static void report_tiers(Findings *found, const Network *network, const QueueFigures *queues)
{
    Arena *arena = found->arena;
    for (QueueType type = 0; type < QUEUE_TYPES; type++) {
        double count = 0, sum = 0, most = 0, busy = 0;
        for (uint32_t p = 0; p < network->ports.count; p++)
            if (network->ports.at[p].peer != NO_INDEX && queue_type(network, p) == type)
                count++, sum += queues[p].occupancy, most = fmax(most, queues[p].occupancy),
                                                     busy += queues[p].utilization;
        if (count == 0)
            continue;
        add_figure(found, format(arena, "%s_occupancy_packets", QUEUE_TYPE_NAMES[type]),
                   sum / count);
        ADD_WORDS(arena, &found->rows, QUEUE_TYPE_NAMES[type],
                  format(arena, "%.0f queues, %.1f%% busy, hold %.3f packets; the fullest %.3f",
                         count, 100 * busy / count, sum / count, most));
    }
}

static void report_queues(Arena *scratch, Findings *found, const Network *network,
                          const QueueFigures *queues)
{
    Strings named = {0};
    uint32_t overloaded = 0;
    double *utilization = NEW(scratch, double, network->ports.count);
    if (found->links)
        fputs("from,to,type,offered_percent,utilization_percent,wait_us,occupancy_packets,loss_"
              "percent\n",
              found->links);
    for (uint32_t p = 0; p < network->ports.count; p++) {
        const QueueFigures *q = &queues[p];
        utilization[p] = q->utilization;
        if (q->offered >= 1 - 1e-9 && overloaded++ < MOST_NAMED)
            PUSH(scratch, named,
                 format(scratch, "%s (%s) at %.0f%%", queue_name(scratch, network, p),
                        QUEUE_TYPE_NAMES[queue_type(network, p)], 100 * q->offered));
        if (found->links && network->ports.at[p].peer != NO_INDEX)
            fprintf(found->links, "%s,%s,%s,%.7g,%.7g,%.7g,%.7g,%.7g\n",
                    end_name(scratch, network, p),
                    end_name(scratch, network, network->ports.at[p].peer),
                    QUEUE_TYPE_NAMES[queue_type(network, p)], 100 * q->offered,
                    100 * q->utilization, q->wait, q->occupancy, 100 * q->loss);
    }
    report_tiers(found, network, queues);
    report_links(found, network, utilization);
    add_figure(found, "overloaded_queues", overloaded),
        add_figure(found, "saturated", overloaded > 0);
    if (!overloaded)
        return;
    const char *text = format(
        found->arena, "%s%s", join(scratch, named, ", "),
        overloaded > MOST_NAMED ? format(scratch, " and %u more", overloaded - MOST_NAMED) : "");
    ADD_WORDS(found->arena, &found->rows, "overloaded", text);
    json_put_text(found->arena, found->details, "overloaded", text);
    warn(NOWHERE, "overloaded: %s. Latency there is that of a full queue%s", text,
         network->spec->is_tcp ? ", from which TCP would back off" : "");
}

static void record_streams(Findings *found, StreamWaits streams)
{
    Json *list = json_put(found->arena, found->details, "stream_waits", JSON_LIST, NULL);
    for (const StreamWait *s = streams.at; s < streams.at + streams.count; s++) {
        Json *row = json_put(found->arena, list, NULL, JSON_LIST, NULL);
        const uint64_t counts[] = {s->from, s->to, s->is_reply, (uint64_t)s->packets};
        for (size_t i = 0; i < COUNT_OF(counts); i++)
            json_put_count(found->arena, row, NULL, counts[i]);
        json_put_real(found->arena, row, NULL, s->wait);
    }
}

/* Every so many flows of all-to-all would else be those to a few nodes. */
static uint32_t stride_for(const Demand *demand)
{
    static const uint32_t PRIMES[] = {1, 2, 3, 5, 7, 11, 17, 23, 37, 67, 71, 73, 79};
    size_t i = 0;
    while (i + 1 < COUNT_OF(PRIMES) && (demand->count / PRIMES[i] > MOST_KEPT_FLOWS ||
                                        (i && (demand->network->nodes - 1) % PRIMES[i] == 0)))
        i++;
    return PRIMES[i];
}

bool run_survey(const Build *build, Job *job, FillSurvey *fill, Error *error)
{
    const Demand *demand = build->c->demand;
    Findings *found = build->findings;
    Arena arena = {0};
    uint32_t stride = stride_for(demand), kept = (demand->count - 1) / stride + 1;
    FlowSurvey survey = {.stride = stride,
                         .flows = NEW(&arena, FlowFigures, kept),
                         .queues = NEW(&arena, QueueFigures, demand->network->ports.count)};
    bool ok = fill(&arena, build, job, &survey, error);
    if (ok) {
        report_flows(&arena, found, demand, &survey);
        report_queues(&arena, found, demand->network, survey.queues);
        if (found->events)
            write_flows(found->events, demand, &survey);
        if (survey.streams.count && survey.streams.count <= MOST_RECORDED_STREAMS)
            record_streams(found, survey.streams);
        PUSH(found->arena, found->yardsticks, (Figure){"mean_latency_us", LATENCY_TOLERANCE});
        /* To the nanosecond, so that the last bits of a library's arithmetic seldom matter. */
        Outcome *outcome = job_outcomes(job);
        for (uint32_t i = 0; i < kept; i++)
            outcome->digest =
                mix64(outcome->digest +
                      (uint64_t)fmin(1e18, fmax(0, 1e3 * survey.flows[i].latency + 0.5)));
        outcome->cycles = demand->count, job->finished = 1;
    }
    arena_free(&arena);
    return ok;
}
