/* The views of programs on stacks. */
#include "base/process.h"
#include "record/ratio.h"
#include "record/report.h"

#include <math.h>

bool view_programs(Arena *arena, const Subject *subject, View *view, Error *error)
{
    (void)error;
    *view = (View){
        .name = "programs",
        .title = "Programs in virtual time",
        .text = "How long each program would take on its stack, as the median over its samples, "
                "and how far that is "
                "from the baseline's. A task's latency is from its doorbell to its interrupt. "
                "Slowdown is real time over virtual time.",
        .plot = {.kind = PLOT_DOTS, .value_title = "virtual seconds", .has_log_values = true}};
    start_sheet(arena, view, "lrrrrrrrl",
                "case|virtual time, s|95% interval|against the baseline, %|slowdown|tasks a "
                "second|median task, us|99th percentile, us|basis");
    for (uint32_t i = 0; i < subject->shown.count; i++) {
        const Series *s = subject->shown.at[i],
                     *baseline = find_baseline(subject->shown, s,
                                               subject->baseline ? subject->baseline : s->baseline);
        Estimate time = estimate_of(s, M_VIRTUAL);
        if (isnan(time.middle))
            continue;
        ADD_WORDS(
            arena, &view->sheet.cells, name_of(arena, subject, s, 0),
            number_text(arena, time.middle), interval_text(arena, time, 1),
            baseline && baseline != s
                ? format(arena, "%.1f", 100 * (time.middle / median_of(baseline, M_VIRTUAL) - 1))
                : "",
            number_text(arena, median_of(s, M_RUN) / time.middle),
            number_text(arena, median_of(s, M_TASK_RATE)),
            number_text(arena, median_of(s, M_TASK_MEDIAN)),
            number_text(arena, median_of(s, M_TASK_TAIL)), s->facets[F_BASIS]);
        plot_category(arena, &view->plot, plot_name(arena, subject, s, WORK_FACETS),
                      series_name(arena, s, subject->naming & WORK_FACETS), time);
    }
    return true;
}
