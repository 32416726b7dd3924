/* The views of what was found in networks. */
#include "base/process.h"
#include "record/report.h"

#include <math.h>
#include <stdlib.h>

enum { BUSIEST_SHOWN = 5 };
/* Half of a link's breadth on the map of a grid, whose routers are 1 apart, and their own. */
static const double LANE = 0.08, ROUTER = 0.2;

/* Copies of those that have such findings, named as if they had no load. */
static SeriesList without_loads(Arena *arena, SeriesList shown, const char *finding)
{
    SeriesList list = {0};
    for (uint32_t i = 0; i < shown.count; i++) {
        if (!json_member(findings_of(arena, shown.at[i]), finding))
            continue;
        Series *copy = arena_copy(arena, shown.at[i], 1, sizeof(Series));
        copy->facets[F_PARAMETERS] = parameters_without(arena, copy, "injection_rate sweep load");
        PUSH(arena, list, copy);
    }
    return list;
}

static void add_loads(Arena *arena, const Subject *subject, const Series *s, View *view)
{
    const Json *loads = json_member(findings_of(arena, s), "loads");
    for (uint32_t i = 0; i < loads->items.count; i++) {
        const Json *load = loads->items.at[i];
        double offered = json_number(load, "offered_rate"),
               latency = json_number(load, "mean_latency_cycles");
        ADD_WORDS(arena, &view->sheet.cells, name_of(arena, subject, s, FACET(F_THREADS)),
                  number_text(arena, offered),
                  number_text(arena, json_number(load, "accepted_rate")),
                  number_text(arena, latency),
                  number_text(arena, json_number(load, "p99_latency_cycles")), s->facets[F_BASIS],
                  json_number(load, "saturated") > 0 ? "saturated" : "");
        plot_point(arena, &view->plot, plot_name(arena, subject, s, FACET(F_THREADS)), offered,
                   (Estimate){latency, NAN, NAN});
    }
}

bool view_latency(Arena *arena, const Subject *subject, View *view, Error *error)
{
    (void)error;
    *view =
        (View){.name = "latency",
               .title = "Latency under load",
               .text = "Each network's mean packet latency as its load rises. Loads are in "
                       "flits for each node and cycle. A curve ends where the network saturates.",
               .plot = {.kind = PLOT_LINES,
                        .value_title = "mean latency, cycles",
                        .at_title = "offered load",
                        .has_log_values = true,
                        .has_even_places = true}};
    start_sheet(arena, view, "lrrrrll",
                "case|offered|accepted|mean latency, cycles|99th percentile, cycles|basis|note");
    SeriesGroups curves = group_series(arena, without_loads(arena, subject->shown, "loads"),
                                       (CASE_FACETS & ~FACET(F_THREADS)) | FACET(F_LABEL));
    for (uint32_t c = 0; c < curves.count; c++) {
        SeriesList loads = latest_series(arena, curves.at[c], NULL, FACET(F_SOURCES));
        for (uint32_t i = 0; i < loads.count; i++)
            add_loads(arena, subject, loads.at[i], view);
    }
    return true;
}

typedef struct {
    double from, to, percent;
} Link;
typedef LIST(Link) Links;

static int busiest_first(const void *left, const void *right)
{
    const Link *a = left, *b = right;
    double order = a->percent != b->percent ? b->percent - a->percent
                   : a->from != b->from     ? a->from - b->from
                                            : a->to - b->to;
    return (order > 0) - (order < 0);
}

static Links links_of(Arena *arena, const Series *series)
{
    const Json *list = json_member(findings_of(arena, series), "links");
    Links links = {0};
    for (uint32_t i = 0; i < list->items.count; i++) {
        const Json *item = list->items.at[i];
        Link link = {json_number(item, "from"), json_number(item, "to"),
                     json_number(item, "utilization_percent")};
        if (isfinite(link.from + link.to + link.percent))
            PUSH(arena, links, link);
    }
    if (links.count)
        qsort(links.at, links.count, sizeof(Link), busiest_first);
    return links;
}

/* Traffic keeps to the right. A link that closes a ring points out of the grid. */
static Tile lane_of(Link link, double columns)
{
    double x = fmod(link.from, columns), y = floor(link.from / columns),
           dx = fmod(link.to, columns) - x, dy = floor(link.to / columns) - y;
    dx = fabs(dx) > 1 ? -copysign(1, dx) : dx, dy = fabs(dy) > 1 ? -copysign(1, dy) : dy;
    return (Tile){x + dx / 2 + 1.2 * LANE * dy, y + dy / 2 - 1.2 * LANE * dx,
                  dx != 0 ? 0.5 - ROUTER : LANE, dy != 0 ? 0.5 - ROUTER : LANE, link.percent};
}

bool view_links(Arena *arena, const Subject *subject, View *view, Error *error)
{
    (void)error;
    *view = (View){.name = "links",
                   .title = "Link utilization",
                   .text = "How much of each link's bandwidth was used, in each network's busiest "
                           "case. A grid is drawn as it lies, with router 0 at the lower left and "
                           "traffic keeping to the right. Any other network is a matrix, from the "
                           "routers across to those up. The table has the busiest links.",
                   .plot = {.kind = PLOT_HEAT, .value_title = "percent"}};
    start_sheet(arena, view, "lrrrl", "case|from router|to router|utilization, %|basis");

    SeriesGroups networks = group_series(arena, without_loads(arena, subject->shown, "links"),
                                         WORK_FACETS | FACET(F_LABEL));
    for (const SeriesList *n = networks.at; n && n < networks.at + networks.count; n++) {
        const Series *s = NULL;
        Links links = {0};
        for (uint32_t i = 0; i < n->count; i++) {
            Links own = links_of(arena, n->at[i]);
            if (own.count && (!s || own.at->percent > links.at->percent))
                s = n->at[i], links = own;
        }
        if (!s)
            continue;
        const char *name = plot_name(arena, subject, s, PLATFORM_FACETS);
        double columns = json_number(findings_of(arena, s), "columns");
        for (const Link *l = links.at; l < links.at + links.count; l++) {
            plot_tile(arena, &view->plot, name,
                      columns >= 1 ? lane_of(*l, columns)
                                   : (Tile){l->from, l->to, 0.5, 0.5, l->percent});
            if (l < links.at + BUSIEST_SHOWN)
                ADD_WORDS(arena, &view->sheet.cells, name_of(arena, subject, s, PLATFORM_FACETS),
                          format(arena, "%.0f", l->from), format(arena, "%.0f", l->to),
                          number_text(arena, l->percent), s->facets[F_BASIS]);
        }
    }
    return true;
}
