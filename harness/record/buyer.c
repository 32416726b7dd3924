/* The views for someone about to buy. Machines are compared on the designs that all of them ran,
 * each with the case that suits it best. */
#include "base/process.h"
#include "record/report.h"

#include <math.h>

enum { DESIGN_FACETS = FACET(F_SEED) - 1 };

/* Whether every backend that did the same work, on any machine, got the same digest. */
static bool is_agreed(SeriesList design, const Series *series)
{
    for (uint32_t i = 0; i < design.count; i++)
        if (!differences(design.at[i], series, WORK_FACETS) &&
            differences(design.at[i], series, FACET(F_DIGEST)))
            return false;
    return true;
}

static double nightly_seconds(const Prices *prices, const Series *series, double rate)
{
    return build_seconds(series) + prices->stimuli * prices->cycles / rate;
}

/* The fastest or, `for_night`, the first to finish the nightly job. A rate holds only for batches
 * at least as large as it was measured on. NULL if there is none. */
static const Series *best_series(const Prices *prices, const Offer *offer, SeriesList design,
                                 bool for_night)
{
    const Series *best = NULL;
    double least = INFINITY;
    for (uint32_t i = 0; i < design.count; i++) {
        const Series *s = design.at[i];
        if (!equal(s->facets[F_LABEL], offer->label) ||
            (offer->backend && !equal(s->facets[F_BACKEND], offer->backend)) ||
            equal(s->facets[F_BASIS], "emulated") ||
            (for_night && facet_number(s, F_STIMULI) > prices->stimuli))
            continue;
        double cost =
            for_night ? nightly_seconds(prices, s, throughput(s).middle) : 1 / throughput(s).middle;
        if (cost < least && is_agreed(design, s))
            best = s, least = cost;
    }
    return best;
}

/* For each offer, its best series of each design that all offers have. */
static SeriesList *choose_cases(Arena *arena, const Subject *subject, bool for_night, Error *error)
{
    const Prices *prices = subject->prices;
    SeriesGroups designs = group_series(arena, subject->shown, DESIGN_FACETS);
    SeriesList *chosen = NEW(arena, SeriesList, prices->offers.count);
    const Series **best = NEW(arena, const Series *, prices->offers.count);
    bool *has_any = NEW(arena, bool, prices->offers.count);
    for (uint32_t d = 0; d < designs.count; d++) {
        bool all_have = true;
        for (uint32_t o = 0; o < prices->offers.count; o++) {
            best[o] = best_series(prices, &prices->offers.at[o], designs.at[d], for_night);
            all_have &= best[o] != NULL, has_any[o] |= best[o] != NULL;
        }
        for (uint32_t o = 0; all_have && o < prices->offers.count; o++)
            PUSH(arena, chosen[o], (Series *)best[o]);
    }
    for (uint32_t o = 0; o < prices->offers.count; o++) {
        const Offer *offer = &prices->offers.at[o];
        if (!has_any[o])
            return bad_input(error, offer->where,
                             "the report has no result for the label '%s'%s%s%s whose digest "
                             "agrees with the others",
                             offer->label, offer->backend ? " on " : "",
                             offer->backend ? offer->backend : "",
                             for_night ? ", with at most the nightly stimuli," : ""),
                   NULL;
    }
    if (!chosen[0].count)
        return bad_input(error, ((Where){prices->offers.at[0].where.file, 0}),
                         "these machines have no design in common"),
               NULL;
    return chosen;
}

static const char *distinct(Arena *arena, SeriesList list, Facet facet)
{
    Strings all = {0};
    for (uint32_t i = 0; i < list.count; i++)
        add_once(arena, &all, list.at[i]->facets[facet]);
    return join(arena, all, ", ");
}

static const char *design_names(Arena *arena, SeriesList list)
{
    Strings names = {0};
    for (uint32_t i = 0; i < list.count; i++)
        add_once(arena, &names,
                 series_name(arena, list.at[i], FACET(F_DESIGN) | FACET(F_PARAMETERS)));
    return join(arena, names, ", ");
}

/* A sentence for each machine that has an estimate. */
static const char *assumptions(Arena *arena, const Prices *prices, const SeriesList *chosen)
{
    Buffer text = {.arena = arena};
    for (uint32_t o = 0; o < prices->offers.count; o++) {
        Strings modes = {0};
        for (Series **s = chosen[o].at; s < chosen[o].at + chosen[o].count; s++)
            if (equal((*s)->facets[F_BASIS], "estimated"))
                PUSH(arena, modes,
                     format(arena, "%s on the %s, %s", (*s)->facets[F_DESIGN], (*s)->facets[F_ARCH],
                            (*s)->facets[F_MODE]));
        if (modes.count)
            append(&text,
                   " The estimate for %s is of %s. It leaves out the time that the device's own "
                   "tools take to build.",
                   prices->offers.at[o].name, join(arena, modes, "; "));
    }
    return buffer_text(&text);
}

bool view_value(Arena *arena, const Subject *subject, View *view, Error *error)
{
    const Prices *prices = subject->prices;
    const SeriesList *chosen = prices ? choose_cases(arena, subject, false, error) : NULL;
    if (!chosen)
        return !prices;
    *view =
        (View){.name = "value",
               .title = "Value for money",
               .text = format(
                   arena,
                   "Throughput is the geometric mean over %s, each on the machine's fastest case. "
                   "An hour costs the rent, or the price over %g years and the power at %g %s a "
                   "kWh. Prices and watts are as stated, not measured.%s",
                   design_names(arena, chosen[0]), prices->years, prices->kwh, prices->currency,
                   assumptions(arena, prices, chosen)),
               .plot = {.kind = PLOT_DOTS,
                        .value_title = "billion stimulus-cycles for each unit of money"}};
    view->sheet.alignment = "llrrrrrrrrl";
    ADD_WORDS(arena, &view->sheet.cells, "machine", "backend", "M stimulus-cycles/s",
              "95% interval", format(arena, "price, %s", prices->currency), "watts",
              format(arena, "%s an hour", prices->currency),
              format(arena, "G stimulus-cycles per %s", prices->currency),
              format(arena, "k stimulus-cycles/s per %s of price", prices->currency),
              "k stimulus-cycles/s per watt", "basis");
    double most = 0;
    for (uint32_t o = 0; o < prices->offers.count; o++) {
        const Offer *offer = &prices->offers.at[o];
        Estimate *rates = NEW(arena, Estimate, chosen[o].count);
        for (uint32_t i = 0; i < chosen[o].count; i++)
            rates[i] = throughput(chosen[o].at[i]);
        Estimate rate = geometric_mean(rates, chosen[o].count, false),
                 value = scaled(rate, 3600 / hourly_cost(prices, offer) / 1e9);
        const char *basis = distinct(arena, chosen[o], F_BASIS);
        ADD_WORDS(arena, &view->sheet.cells, offer->name, distinct(arena, chosen[o], F_BACKEND),
                  number_text(arena, rate.middle / 1e6), interval_text(arena, rate, 1e-6),
                  number_text(arena, offer->price), number_text(arena, offer->watts),
                  number_text(arena, hourly_cost(prices, offer)), number_text(arena, value.middle),
                  number_text(arena, rate.middle / offer->price / 1e3),
                  number_text(arena, rate.middle / offer->watts / 1e3), basis);
        plot_category(arena, &view->plot, basis, offer->name, value);
        if (value.middle > most)
            most = value.middle,
            view->headline =
                format(arena, "Best value: %s, with %s billion stimulus-cycles per %s (%s).",
                       offer->name, number_text(arena, most), prices->currency, basis);
    }
    return true;
}

bool view_nightly(Arena *arena, const Subject *subject, View *view, Error *error)
{
    const Prices *prices = subject->prices;
    if (!prices || isnan(prices->stimuli))
        return true;
    const SeriesList *chosen = choose_cases(arena, subject, true, error);
    if (!chosen)
        return false;
    *view = (View){
        .name = "nightly",
        .title = "The nightly regression",
        .text = format(arena,
                       "%.0f stimuli of %.0f cycles on each of %s, one design after another, each "
                       "built from an empty cache. The cost is that of the hours used.%s",
                       prices->stimuli, prices->cycles, design_names(arena, chosen[0]),
                       assumptions(arena, prices, chosen)),
        .plot = {.kind = PLOT_DOTS, .value_title = "estimated hours, with the builds"}};
    view->sheet.alignment = "llrrrrrl";
    ADD_WORDS(arena, &view->sheet.cells, "machine", "backend", "build, s", "in all, hours",
              "95% interval", format(arena, "cost, %s", prices->currency), "energy, kWh", "basis");
    double least = INFINITY;
    for (uint32_t o = 0; o < prices->offers.count; o++) {
        const Offer *offer = &prices->offers.at[o];
        Estimate hours = {0};
        double build = 0;
        for (uint32_t i = 0; i < chosen[o].count; i++) {
            const Series *s = chosen[o].at[i];
            Estimate rate = throughput(s);
            build += build_seconds(s);
            hours.middle += nightly_seconds(prices, s, rate.middle) / 3600;
            hours.low += nightly_seconds(prices, s, rate.high) / 3600;
            hours.high += nightly_seconds(prices, s, rate.low) / 3600;
        }
        const char *basis = format(arena, "estimated from %s", distinct(arena, chosen[o], F_BASIS)),
                   *cost = number_text(arena, hours.middle * hourly_cost(prices, offer));
        ADD_WORDS(arena, &view->sheet.cells, offer->name, distinct(arena, chosen[o], F_BACKEND),
                  number_text(arena, build), number_text(arena, hours.middle),
                  interval_text(arena, hours, 1), cost,
                  number_text(arena, hours.middle * offer->watts / 1000), basis);
        plot_category(arena, &view->plot, basis, offer->name, hours);
        if (hours.middle < least)
            least = hours.middle,
            view->headline =
                format(arena, "Shortest night: %s, with %s hours for %s %s (estimated).",
                       offer->name, number_text(arena, least), cost, prices->currency);
    }
    return true;
}
