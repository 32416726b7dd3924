/* The views of the papers. results/papers/NAME.yaml has the claims for the suite paper-NAME, and
 * docs/papers.md its keys. */
#include "base/file.h"
#include "base/host.h"
#include "base/keys.h"
#include "base/process.h"
#include "base/yaml.h"
#include "record/ratio.h"
#include "record/report.h"

#include <fnmatch.h>
#include <math.h>

/* A figure is reproduced if it is at most this much worse than the paper's. */
static const double SLACK = 1.25;

static const Yaml *member(const Yaml *map, const char *key)
{
    static const Yaml NOTHING = {.text = ""};
    for (uint32_t i = 0; map->kind == YAML_MAP && i < map->items.count; i++)
        if (equal(map->items.at[i].key, key))
            return &map->items.at[i];
    return &NOTHING;
}

static const Json *axes_of(Arena *arena, const Series *series)
{
    return json_find(json_parse(arena, series->standing), "axes");
}

/* A design of the user's own has none of the stand-in's parameters. */
static bool is_chosen(const Json *axes, const Yaml *terms, const Yaml *overrides)
{
    for (const Yaml *term = terms->items.at; term && term < terms->items.at + terms->items.count;
         term++) {
        const Json *value = json_member(axes, term->key);
        if (!member(overrides, term->key)->key && (value || !json_member(axes, "own design")) &&
            fnmatch(term->text, value && value->text ? value->text : "", FNM_EXTMATCH) != 0)
            return false;
    }
    return true;
}

/* The case that differs from this one only as `over` says. */
static const Series *find_partner(Arena *arena, SeriesList list, const Series *series,
                                  const Yaml *over)
{
    const Json *own = axes_of(arena, series);
    for (uint32_t i = 0; i < list.count; i++) {
        const Json *axes = axes_of(arena, list.at[i]);
        bool fits = list.at[i] != series && is_chosen(axes, over, member(over, ""));
        for (uint32_t k = 0; k < axes->items.count; k++) {
            const Json *axis = axes->items.at[k], *same = json_member(own, axis->key);
            fits &= !same || member(over, axis->key)->key || equal(same->text, axis->text);
        }
        if (fits)
            return list.at[i];
    }
    return NULL;
}

static double metric_of(Arena *arena, const Series *series, const char *name)
{
    Metric metric = find_metric(name);
    return equal(name, "build_seconds") ? build_seconds(series)
           : metric < METRICS
               ? median_of(series, metric)
               : json_number(json_member(json_parse(arena, series->standing), "metrics"), name);
}

static double figure_of(Arena *arena, SeriesList list, const Series *series, const Yaml *claim)
{
    const Yaml *over = member(claim, "over");
    const char *metric = member(claim, "metric")->text;
    const Series *partner = over->key ? find_partner(arena, list, series, over) : series;
    if (!partner || equal(series->facets[F_BASIS], "emulated"))
        return NAN;
    if (!*metric)
        return differences(series, partner, WORK_FACETS) || !speedup_obstacle(series, partner)
                   ? time_ratio(series, partner, USUAL_RISK).time.middle
                   : NAN;
    double own = metric_of(arena, series, metric), other = metric_of(arena, partner, metric);
    return !over->key                                  ? own
           : equal(member(claim, "as")->text, "error") ? 100 * fabs(own / other - 1)
                                                       : other / own;
}

/* Over the cases that the claim chooses. */
static double measure_claim(Arena *arena, SeriesList list, const Yaml *claim, Strings *designs)
{
    const char *take = member(claim, "take")->text;
    double count = 0, sum = 0, logs = 0, most = NAN;
    for (uint32_t i = 0; i < list.count; i++) {
        double value = is_chosen(axes_of(arena, list.at[i]), member(claim, "of"), member(claim, ""))
                           ? figure_of(arena, list, list.at[i], claim)
                           : NAN;
        if (isnan(value))
            continue;
        count++, sum += value, logs += log(value), most = fmax(most, value);
        add_once(arena, designs, list.at[i]->facets[F_DESIGN]);
    }
    return equal(take, "most") ? most : equal(take, "mean") ? sum / count : exp(logs / count);
}

static const char *verdict_on(const Yaml *claim, double measured, double cores)
{
    double published = parse_real(member(claim, "published")->text),
           trend = parse_real(member(claim, "trend")->text);
    bool is_cost = equal(member(claim, "better")->text, "lower");
    if (cores < parse_real(member(claim, "cores")->text) ||
        (isnan(measured) && member(claim, "device")->key))
        return "needs hardware that is absent";
    if (isnan(measured))
        return "not run";
    bool has_trend = is_cost ? measured <= trend : measured > (isnan(trend) ? 1 : trend);
    if (is_cost ? measured <= published * SLACK : has_trend && measured >= published / SLACK)
        return "reproduced";
    return has_trend ? "same trend" : "not reproduced";
}

/* Gives NULL for a suite that is no paper's. */
static const Yaml *read_paper(Arena *arena, const char *suite, Error *error)
{
    const char *name = after(suite, "paper-"),
               *path = name && is_plain(name, "")
                           ? format(arena, "%s/papers/%s.yaml", data_folder(arena, "results"), name)
                           : "";
    Yaml *root = NEW(arena, Yaml, 1);
    error->status = STATUS_OK;
    return is_file(path) && yaml_read(arena, path, root, error) ? root : NULL;
}

static void add_claims(Arena *arena, const Yaml *paper, SeriesList list, View *view)
{
    const Yaml *claims = member(paper, "claims");
    const Series *first = list.at[0];
    for (const Yaml *claim = claims->items.at;
         claim && claim < claims->items.at + claims->items.count; claim++) {
        Strings designs = {0};
        double measured = measure_claim(arena, list, claim, &designs),
               cores = facet_number(first, F_CORES);
        const char *device = member(claim, "device")->text, *wanted = member(claim, "cores")->text;
        ADD_WORDS(
            arena, &view->sheet.cells, member(paper, "name")->text, member(claim, "text")->text,
            member(claim, "source")->text, member(claim, "published")->text,
            number_text(arena, measured), verdict_on(claim, measured, cores),
            designs.count ? format(arena, "%s, on %.0f cores of %s", join(arena, designs, ", "),
                                   cores, first->facets[F_PROCESSOR])
            : *device     ? format(arena, "needs %s", device)
            : *wanted     ? format(arena, "needs %s cores", wanted)
                          : "",
            format(arena, "%s, on %s", member(paper, "designs")->text,
                   member(paper, "hardware")->text),
            first->facets[F_LABEL]);
    }
}

static void add_figures(Arena *arena, const Yaml *paper, SeriesList list, View *view)
{
    const Yaml *tables = member(paper, "tables");
    (void)list;
    for (const Yaml *table = tables->items.at;
         table && table < tables->items.at + tables->items.count; table++) {
        const Yaml *rows = member(table, "rows"), *columns = member(table, "columns");
        for (const Yaml *row = rows->items.at; row && row < rows->items.at + rows->items.count;
             row++)
            for (uint32_t i = 0; i < MIN(row->items.count, columns->items.count); i++)
                ADD_WORDS(arena, &view->sheet.cells, member(paper, "name")->text, table->key,
                          row->key, columns->items.at[i].text, row->items.at[i].text,
                          member(paper, "hardware")->text, "published");
    }
}

/* Each label's latest run of each paper's suite; or that of one label, if it is `once`. */
static bool for_papers(Arena *arena, const Subject *subject, bool once,
                       void (*add)(Arena *, const Yaml *, SeriesList, View *), View *view,
                       Error *error)
{
    Strings suites = {0};
    for (uint32_t i = 0; i < subject->all.count; i++)
        add_once(arena, &suites, subject->all.at[i]->suite);
    for (uint32_t s = 0; s < suites.count; s++) {
        const Yaml *paper = read_paper(arena, suites.at[s], error);
        if (error->status != STATUS_OK)
            return false;
        SeriesList own = {0};
        for (uint32_t i = 0; paper && i < subject->all.count; i++)
            if (equal(subject->all.at[i]->suite, suites.at[s]) &&
                axes_of(arena, subject->all.at[i]))
                PUSH(arena, own, subject->all.at[i]);
        for (uint32_t l = 0, added = 0; paper && l < subject->labels.count && !(once && added);
             l++) {
            SeriesList list = latest_series(arena, own, subject->labels.at[l], CASE_FACETS);
            if (list.count)
                add(arena, paper, list, view), added++;
        }
    }
    return true;
}

bool view_claims(Arena *arena, const Subject *subject, View *view, Error *error)
{
    *view = (View){.name = "claims",
                   .title = "The papers' claims",
                   .text = "Each published figure beside ours. It is reproduced if ours is at most "
                           "a quarter worse, and has the same trend if "
                           "ours is on the same side of no effect. Ours are of cyclebench's own "
                           "implementation, not of the paper's program."};
    start_sheet(arena, view, "lllrrllll",
                "paper|claim|source|published|measured|verdict|ours is of|theirs is of|label");
    return for_papers(arena, subject, false, add_claims, view, error);
}

bool view_published(Arena *arena, const Subject *subject, View *view, Error *error)
{
    *view = (View){.name = "published",
                   .title = "Published tables",
                   .text = "Figures from the papers whose suites were run."};
    start_sheet(arena, view, "llllrll", "paper|source|case|quantity|value|hardware|basis");
    return for_papers(arena, subject, true, add_figures, view, error);
}
