/* The views that hold a model's flows against its baseline's. */
#include "base/process.h"
#include "record/ratio.h"
#include "record/report.h"

#include <math.h>

static Values numbers_of(Arena *arena, const Series *series, const char *finding)
{
    const Json *list = json_member(findings_of(arena, series), finding);
    Values values = {0};
    for (uint32_t i = 0; list && i < list->items.count; i++)
        PUSH(arena, values, json_real(list->items.at[i]));
    return values;
}

/* Over the flows that both have measured. */
static double mean_absolute_error(Values own, Values truth)
{
    double sum = 0, count = 0;
    for (uint32_t i = 0; own.count == truth.count && i < own.count; i++)
        if (own.at[i] > 0 && truth.at[i] > 0)
            sum += fabs(own.at[i] / truth.at[i] - 1), count++;
    return sum / count;
}

/* The area between two curves of quantiles, over that under the true one. */
static double wasserstein(Values own, Values truth)
{
    double apart = 0, whole = 0;
    for (uint32_t i = 0; own.count == truth.count && i < own.count; i++) {
        double weight = i == 0 || i + 1 == own.count ? 0.5 : 1;
        apart += weight * fabs(own.at[i] - truth.at[i]), whole += weight * truth.at[i];
    }
    return apart / whole;
}

/* `correction` and `model_file` change the model, not the work. */
static const Series *truth_for(Arena *arena, const Subject *subject, const Series *series)
{
    Series plain = *series;
    plain.facets[F_PARAMETERS] = parameters_without(arena, series, "correction model_file");
    const char *backend = subject->baseline ? subject->baseline : series->baseline;
    const Series *truth = find_baseline(subject->shown, series, backend);
    truth = truth ? truth : find_baseline(subject->shown, &plain, backend);
    return truth && !share_digests(series, truth) ? truth : NULL;
}

bool view_errors(Arena *arena, const Subject *subject, View *view, Error *error)
{
    (void)error;
    *view = (View){.name = "errors",
                   .title = "Errors of the model",
                   .text = "A model against its baseline on the same flows: the error of the mean "
                           "latency, the mean "
                           "absolute error of each flow's, and the Wasserstein distance between "
                           "the two distributions "
                           "over flows, as a share of the baseline's mean. A simulation's own "
                           "noise is in all three, "
                           "and most of all in the second if its flows had few packets.",
                   .plot = {.kind = PLOT_DOTS, .value_title = "percent"}};
    start_sheet(arena, view, "lrrrrrrl",
                "case|latency, us|the baseline's, us|error, %|MAPE over flows, %|Wasserstein "
                "distance|speedup|basis");
    double sum = 0, worst = 0;
    uint32_t count = 0;
    for (uint32_t i = 0; i < subject->shown.count; i++) {
        const Series *s = subject->shown.at[i];
        double own = find_figure(s->yardsticks, "mean_latency_us");
        const Series *truth = isnan(own) ? NULL : truth_for(arena, subject, s);
        double wanted = truth ? find_figure(truth->yardsticks, "mean_latency_us") : NAN,
               percent = 100 * (own / wanted - 1);
        if (!isfinite(percent))
            continue;
        double flows = 100 * mean_absolute_error(numbers_of(arena, s, "flow_latencies_us"),
                                                 numbers_of(arena, truth, "flow_latencies_us"));
        ADD_WORDS(arena, &view->sheet.cells, name_of(arena, subject, s, 0), number_text(arena, own),
                  number_text(arena, wanted), format(arena, "%.2f", percent),
                  number_text(arena, flows),
                  number_text(arena, wasserstein(numbers_of(arena, s, "latency_quantiles_us"),
                                                 numbers_of(arena, truth, "latency_quantiles_us"))),
                  number_text(arena, speedup_obstacle(s, truth)
                                         ? NAN
                                         : time_ratio(s, truth, USUAL_RISK).time.middle),
                  format(arena, "%s against %s", s->facets[F_BASIS], truth->facets[F_BASIS]));
        const char *work = name_of(arena, subject, s, PLATFORM_FACETS);
        plot_category(arena, &view->plot, "error of the mean", work,
                      (Estimate){fabs(percent), NAN, NAN});
        plot_category(arena, &view->plot, "MAPE over flows", work, (Estimate){flows, NAN, NAN});
        sum += fabs(percent), worst = fmax(worst, fabs(percent)), count++;
    }
    if (count)
        view->headline = format(
            arena,
            "The estimated mean latency is %.1f%% off on average over %s, and %.1f%% at worst.",
            sum / count, plural(arena, count, "case", "cases"), worst);
    return true;
}

bool view_distributions(Arena *arena, const Subject *subject, View *view, Error *error)
{
    (void)error;
    *view = (View){
        .name = "distributions",
        .title = "Latency over flows",
        .text = "The share of flows whose mean one-way latency is at most so long.",
        .plot = {.kind = PLOT_STEPS, .value_title = "percent of flows", .at_title = "latency, us"}};
    start_sheet(arena, view, "lrrrrrl", "case|least, us|median, us|90%, us|99%, us|most, us|basis");
    SeriesGroups works = group_series(arena, subject->shown, WORK_FACETS);
    for (const SeriesList *work = works.at; work && work < works.at + works.count; work++) {
        for (uint32_t i = 0; i < work->count; i++) {
            static const double SHOWN[] = {0, 0.5, 0.9, 0.99, 1};
            Values curve = numbers_of(arena, work->at[i], "latency_quantiles_us");
            if (curve.count < 2)
                continue;
            const char *name = plot_name(arena, subject, work->at[i], 0);
            for (uint32_t q = 0; q < curve.count; q++)
                plot_point(arena, &view->plot, name, curve.at[q],
                           (Estimate){100.0 * q / (curve.count - 1), NAN, NAN});
            PUSH(arena, view->sheet.cells, name_of(arena, subject, work->at[i], 0));
            for (size_t k = 0; k < COUNT_OF(SHOWN); k++)
                PUSH(arena, view->sheet.cells, number_text(arena, quantile(curve, SHOWN[k])));
            PUSH(arena, view->sheet.cells, work->at[i]->facets[F_BASIS]);
        }
    }
    return true;
}
