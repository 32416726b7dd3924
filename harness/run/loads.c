/* A sweep raises the load in steps until the network saturates, and then halves the last step a few
 * times. All but the curve and the saturation is reported of the first load. */
#include "run/loads.h"

#include "base/file.h"
#include "base/process.h"

#include <math.h>

enum { HALVINGS = 3, MOST_RECORDED_LINKS = 1024 };
/* Two models agree if they are this close. Nearer saturation, latency is too steep to compare. */
static const double LATENCY_TOLERANCE = 0.05, RATE_TOLERANCE = 0.1, STEEP_LATENCY = 1.5;

typedef LIST(Result) Results;

void describe_network(Arena *arena, Case *c, const Network *network)
{
    const Spec *spec = network->spec;
    Json *design = c->design_facts, *workload = c->workload_facts,
         *keys = json_put(arena, design, "keys", JSON_MAP, NULL);
    Key hash = {0}, trace = {0};
    for (const Binding *key = spec->keys.at; key < spec->keys.at + spec->keys.count; key++) {
        const char *path = equal(key->name, "network_file") ? spec->network_file
                           : equal(key->name, "trace")      ? spec->trace
                                                            : NULL;
        json_put_text(arena, keys, key->name, path ? path : key->value);
        if (!path)
            key_text(&hash, format(arena, "%s=%s", key->name, key->value));
    }
    if (spec->network_file)
        key_file(&hash, spec->network_file);
    if (spec->trace)
        key_file(&trace, spec->trace);
    json_put_text(arena, design, "routing", network->routing->name);
    json_put_count(arena, design, "nodes", network->nodes);
    json_put_count(arena, design, "routers", network->routers);
    json_put_text(arena, design, "hash", key_hex(arena, hash));
    json_put_text(arena, workload, "name",
                  c->settings->has_workload ? c->settings->workload_name
                  : spec->trace             ? path_name(spec->trace)
                                            : spec->traffic);
    json_put_count(arena, workload, "seed", spec->seed);
    if (spec->scope == OF_FLITS && (!spec->trace || spec->has_cycles))
        json_put_count(arena, workload, "cycles", spec->cycles);
    json_put_text(arena, workload, "hash", spec->trace ? key_hex(arena, trace) : NULL);
}

bool open_network_case(Arena *arena, Case *c, Error *error)
{
    const Settings *settings = c->settings;
    Scenario *s = NEW(arena, Scenario, 1);
    c->scenario = s;
    if (!read_spec(arena, settings->foreign_file, settings->keys, &s->spec, error))
        return false;
    s->spec.has_cycles = settings->cycles.layer;
    s->spec.cycles = settings->cycles.layer ? settings->cycles.value : s->spec.cycles;
    s->spec.seed = settings->seed.layer ? settings->seed.value : s->spec.seed;
    if (s->spec.sweep != 0 && settings->outputs)
        return bad_key(
            &s->spec, "sweep", error,
            "has many loads, and --outputs is for one; set `injection_rate` and sweep=0");
    if (!open_scenario(arena, s, error))
        return false;
    c->job.cycles = s->spec.sweep != 0 || s->spec.trace ? 0 : s->spec.warmup + s->spec.cycles;
    describe_network(arena, c, &s->network);
    return true;
}

double first_rate(const Spec *spec)
{
    return spec->sweep != 0 ? spec->sweep : spec->rate;
}

static void write_links(Arena *arena, FILE *file, const Network *network, const double *utilization)
{
    fputs("from,to,latency_cycles,flits_per_cycle,utilization_percent\n", file);
    for (uint32_t p = 0; p < network->ports.count; p++) {
        const NetPort *port = &network->ports.at[p];
        if (port->peer != NO_INDEX)
            fprintf(file, "%s,%s,%u,%g,%.3f\n", end_name(arena, network, p),
                    end_name(arena, network, port->peer), port->wire.latency,
                    (double)port->wire.bandwidth / WHOLE, 100 * utilization[p]);
    }
}

void report_links(Findings *found, const Network *network, const double *utilization)
{
    Arena *arena = found->arena;
    Json *links = json_put(arena, NULL, NULL, JSON_LIST, NULL);
    double sum = 0, most = 0, count = 0;
    for (uint32_t p = 0; p < network->ports.count; p++) {
        const NetPort *port = &network->ports.at[p];
        if (port->peer == NO_INDEX || port->role != ROLE_LINK)
            continue;
        double percent = 100 * utilization[p];
        sum += percent, most = fmax(most, percent);
        if (++count > MOST_RECORDED_LINKS)
            continue;
        Json *link = json_put(arena, links, NULL, JSON_MAP, NULL);
        json_put_count(arena, link, "from", port->router);
        json_put_count(arena, link, "to", network->ports.at[port->peer].router);
        json_put_real(arena, link, "utilization_percent", round(100 * percent) / 100);
    }
    if (count == 0)
        return;
    add_figure(found, "mean_link_utilization_percent", sum / count);
    add_figure(found, "max_link_utilization_percent", most);
    ADD_WORDS(arena, &found->rows, "links",
              format(arena, "%.1f%% used on average, and %.1f%% at most", sum / count, most));
    if (count > MOST_RECORDED_LINKS)
        return;
    json_put(arena, found->details, "links", JSON_LIST, NULL)->items = links->items;
    if (network->columns)
        json_put_count(arena, found->details, "columns", network->columns);
}

static void report_load(Findings *found, const Network *network, const Result *r)
{
    Arena *arena = found->arena;
    const Figure figures[] = {
        {"offered_rate", r->offered},
        {"accepted_rate", r->accepted},
        {"saturated", r->is_saturated},
        {"mean_latency_cycles", r->mean_latency},
        {"p50_latency_cycles", r->percentiles[0]},
        {"p90_latency_cycles", r->percentiles[1]},
        {"p99_latency_cycles", r->percentiles[2]},
        {"p999_latency_cycles", r->percentiles[3]},
        {"max_latency_cycles", r->longest_latency},
        {"mean_hops", r->mean_hops},
        {"injected_packets", r->sent},
        {"delivered_packets", r->delivered},
        {"measured_packets", r->measured},
    };
    for (size_t i = 0; i < COUNT_OF(figures); i++)
        add_figure(found, figures[i].name, figures[i].value);
    ADD_WORDS(arena, &found->rows, "accepted",
              format(arena, "%.4g%s flits a node a cycle%s", r->accepted,
                     isnan(r->offered) ? "" : format(arena, " of %.4g", r->offered),
                     r->is_saturated ? "; saturated" : ""));
    if (!isnan(r->mean_latency))
        ADD_WORDS(arena, &found->rows, "latency",
                  format(arena, "%.2f cycles over %.2f routers%s", r->mean_latency, r->mean_hops,
                         isnan(r->percentiles[0])
                             ? ""
                             : format(arena, "; median %.0f, 99%% within %.0f, longest %.0f",
                                      r->percentiles[0], r->percentiles[2], r->longest_latency)));
    if (!isnan(r->delivered))
        ADD_WORDS(
            arena, &found->rows, "packets",
            format(arena, "%.0f delivered, %.0f of them measured", r->delivered, r->measured));
    if (r->utilization)
        report_links(found, network, r->utilization);
    if (r->utilization && found->links)
        write_links(arena, found->links, network, r->utilization);
}

static int by_load(const void *left, const void *right)
{
    double a = ((const Result *)left)->offered, b = ((const Result *)right)->offered;
    return (a > b) - (a < b);
}

static void report_curve(Findings *found, Results results, bool is_sweep)
{
    Arena *arena = found->arena;
    Json *curve = json_put(arena, found->details, "loads", JSON_LIST, NULL);
    double stable = 0, peak = 0;
    if (!results.count)
        return;
    qsort(results.at, results.count, sizeof(Result), by_load);
    for (const Result *r = results.at; r < results.at + results.count; r++) {
        Json *point = json_put(arena, curve, NULL, JSON_MAP, NULL);
        json_put_real(arena, point, "offered_rate", r->offered);
        json_put_real(arena, point, "accepted_rate", r->accepted);
        json_put_real(arena, point, "mean_latency_cycles", r->mean_latency);
        json_put_real(arena, point, "p99_latency_cycles", r->percentiles[2]);
        json_put_count(arena, point, "saturated", r->is_saturated);
        stable = r->is_saturated ? stable : r->offered, peak = fmax(peak, r->accepted);
        if (is_sweep)
            ADD_WORDS(arena, &found->rows, format(arena, "load %.4g", r->offered),
                      format(arena, "%.4f accepted, %s", r->accepted,
                             r->is_saturated ? "saturated"
                                             : format(arena, "%.2f cycles", r->mean_latency)));
    }
    if (!is_sweep)
        return;
    bool has_end = results.at[results.count - 1].is_saturated;
    add_figure(found, "saturation_rate", has_end ? stable : NAN);
    add_figure(found, "peak_accepted_rate", peak);
    ADD_WORDS(arena, &found->rows, "saturation",
              has_end ? format(arena, "above %.4g flits a node a cycle", stable) : "not reached");
}

static void set_yardsticks(Findings *found, const Scenario *s, const Result *first)
{
    PUSH(found->arena, found->yardsticks, (Figure){"saturation_rate", RATE_TOLERANCE});
    if (first->mean_latency < STEEP_LATENCY * s->idle_latency)
        PUSH(found->arena, found->yardsticks, (Figure){"mean_latency_cycles", LATENCY_TOLERANCE});
    PUSH(found->arena, found->yardsticks, (Figure){"accepted_rate", RATE_TOLERANCE});
}

bool run_loads(const Build *build, Job *job, uint32_t threads, Simulate *simulate, Error *error)
{
    const Scenario *s = build->c->scenario;
    Findings *found = build->findings;
    Outcome *outcome = job_outcomes(job);
    Load load = {
        build, job, threads, {s, first_rate(&s->spec), found->events, &job->cycles_done, {0}}};
    Results results = {0};
    double stable = 0, saturated = INFINITY;
    if (found->events)
        fputs(DELIVERY_COLUMNS "\n", found->events);
    for (uint32_t halvings = 0; halvings <= HALVINGS && results.count < MOST_LOADS &&
                                load.course.rate <= highest_rate(s) + 1e-9;) {
        Arena arena = {0};
        Result result;
        load.course.rate = fmin(load.course.rate, highest_rate(s));
        bool ok = simulate(&arena, &load, &result, error);
        if (ok && !results.count)
            report_load(found, &s->network, &result), set_yardsticks(found, s, &result);
        arena_free(&arena);
        if (!ok)
            return false;
        PUSH(found->arena, results, result);
        outcome->digest = mix64(outcome->digest) + result.digest, outcome->cycles += result.cycles;
        *(result.is_saturated ? &saturated : &stable) = load.course.rate;
        halvings += s->spec.sweep == 0 ? HALVINGS + 1 : isfinite(saturated);

        load.course.rate =
            isfinite(saturated) ? (stable + saturated) / 2 : s->spec.sweep * (results.count + 1);
    }

    report_curve(found, results, s->spec.sweep != 0);
    job->finished = 1;
    return true;
}
