/* Chooses the series to show, and writes each view's files and its part of the page. */
#include "record/report.h"

#include "base/host.h"
#include "base/lines.h"
#include "base/output.h"

#include <math.h>
#include <string.h>

enum { MOST_PAGE_ROWS = 200, MOST_OPEN_ROWS = 16 };

static MakeView *const VIEWS[] = {
    view_claims,    view_speedups,      view_value,    view_nightly,  view_programs,
    view_errors,    view_distributions, view_latency,  view_links,    view_throughput,
    view_threads,   view_partitions,    view_timeline, view_stimuli,  view_break_even,
    view_breakdown, view_utilization,   view_history,  view_machines, view_published};

const char *name_of(Arena *arena, const Subject *subject, const Series *series, uint32_t dropped)
{
    return series_name(arena, series, subject->naming & ~dropped);
}

const char *plot_name(Arena *arena, const Subject *subject, const Series *series, uint32_t dropped)
{
    const char *name = name_of(arena, subject, series, dropped), *basis = series->facets[F_BASIS];
    return equal(basis, "measured") ? name : format(arena, "(%s) %s", basis, name);
}

double build_seconds(const Series *series)
{
    return fmax(0, median_of(series, M_FRONTEND)) + median_of(series, M_COMPILE);
}

void start_sheet(Arena *arena, View *view, const char *alignment, const char *header)
{
    view->sheet = (Sheet){alignment, split(arena, header, "|")};
}

/* Those with prices or, of each machine, that of its latest sample. */
static Strings latest_labels(Arena *arena, const Subject *subject)
{
    SeriesList latest = latest_series(arena, subject->all, NULL, MACHINE_FACETS);
    Strings labels = {0};
    for (uint32_t i = 0; !subject->prices && i < latest.count; i++)
        add_once(arena, &labels, latest.at[i]->facets[F_LABEL]);
    for (uint32_t i = 0; subject->prices && i < subject->prices->offers.count; i++)
        add_once(arena, &labels, subject->prices->offers.at[i].label);
    return labels;
}

static void choose_series(Arena *arena, Subject *subject)
{
    if (!subject->labels.count)
        subject->labels = latest_labels(arena, subject);
    for (uint32_t i = 0; i < subject->labels.count; i++) {
        SeriesList own = latest_series(arena, subject->all, subject->labels.at[i],
                                       CASE_FACETS | MACHINE_FACETS | FACET(F_BASIS));
        for (uint32_t j = 0; j < own.count; j++)
            PUSH(arena, subject->shown, own.at[j]);
    }
    subject->naming = varying_facets(arena, subject->shown);
}

typedef struct {
    Arena *arena;
    const char *folder;
    Buffer headlines, contents, sections;
    Error *error;
} Page;

static const char *file_of(const Page *page, const View *view, const char *extension)
{
    return path_in(page->arena, page->folder, format(page->arena, "%s.%s", view->name, extension));
}

static bool save(Arena *arena, const char *path, const char *text, Error *error)
{
    Output output;
    return output_open(arena, &output, path, error) &&
           (fputs(text, output.stream), output_finish(&output, error));
}

static bool add_view(Page *page, const View *view)
{
    Arena *arena = page->arena;
    Sheet sheet = filled_columns(arena, view->sheet);
    size_t rows = sheet.cells.count / strlen(sheet.alignment) - 1;
    if (!rows)
        return true;
    const char *svg = view->plot.curves.count
                          ? draw_plot(arena, &view->plot, page->folder, view->name, page->error)
                          : "";
    if (!svg ||
        !save(arena, file_of(page, view, "md"), sheet_markdown(arena, sheet), page->error) ||
        !save(arena, file_of(page, view, "csv"), sheet_csv(arena, sheet), page->error) ||
        !save(arena, file_of(page, view, "tex"), sheet_latex(arena, sheet), page->error))
        return false;

    const char *name = view->name, *title = html_text(arena, view->title);
    if (view->headline)
        append(&page->headlines, "<li>%s</li>\n", html_text(arena, view->headline));
    append(&page->contents, "<a href=\"#%s\">%s</a>\n", name, title);
    append(&page->sections, "<section id=\"%s\">\n<h2>%s</h2>\n<p>%s</p>\n", name, title,
           html_text(arena, view->text));
    if (*svg)
        append(&page->sections, "<figure>%s</figure>\n%s", svg,
               view->plot.is_cut
                   ? "<p class=\"note\">The plot has room for only some of the table.</p>\n"
                   : "");
    append(&page->sections,
           "<details%s><summary>Table, %s</summary><div class=\"table\">%s</div></details>\n",
           rows <= MOST_OPEN_ROWS ? " open" : "", plural(arena, rows, "row", "rows"),
           sheet_html(arena, sheet, MOST_PAGE_ROWS));
    append(&page->sections, "<p class=\"note\">Beside this page: %s.md, .csv%s</p>\n</section>\n",
           name, *svg ? ", .tex, .pdf and .svg" : " and .tex");
    return true;
}

bool write_report(Arena *arena, Subject *subject, const char *folder, Error *error)
{
    choose_series(arena, subject);
    View *views = NEW(arena, View, COUNT_OF(VIEWS));
    for (size_t i = 0; i < COUNT_OF(VIEWS); i++)
        if (!VIEWS[i](arena, subject, &views[i], error))
            return false;
    Page page = {arena, folder, {.arena = arena}, {.arena = arena}, {.arena = arena}, error};
    const char *template =
        read_text(arena, path_in(arena, data_folder(arena, "plots"), "report.html"), error);
    if (!template || !make_folders(arena, folder, error))
        return false;
    for (size_t i = 0; i < COUNT_OF(VIEWS); i++)
        if (views[i].name && !add_view(&page, &views[i]))
            return false;
    const Blank blanks[] = {
        {"LABELS", html_text(arena, join(arena, subject->labels, ", "))},
        {"HEADLINES", buffer_text(&page.headlines)},
        {"CONTENTS", buffer_text(&page.contents)},
        {"SECTIONS", buffer_text(&page.sections)},
        {"VERSION", CYCLEBENCH_VERSION},
    };
    return save(arena, path_in(arena, folder, "index.html"), FILL(arena, template, blanks), error);
}
