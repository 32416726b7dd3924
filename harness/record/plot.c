/* No text of the user's is in a script: names reach gnuplot as data, with all but letters written
 * as octal escapes, and are drawn without its markup. */
#include "record/plot.h"

#include "base/host.h"
#include "base/output.h"
#include "base/process.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_NAME = 56 };

/* NULL if there is no room for it. */
static Curve *curve_named(Arena *arena, Plot *plot, const char *name)
{
    uint32_t index = 0;
    while (index < plot->curves.count && !equal(plot->curves.at[index].name, name))
        index++;
    if (index == MOST_CURVES)
        return plot->is_cut = true, NULL;
    if (index == plot->curves.count)
        PUSH(arena, plot->curves, (Curve){.name = name});
    return &plot->curves.at[index];
}

void plot_tile(Arena *arena, Plot *plot, const char *curve, Tile tile)
{
    Curve *panel = curve_named(arena, plot, curve);
    if (panel)
        PUSH(arena, panel->tiles, tile);
}

void plot_point(Arena *arena, Plot *plot, const char *curve, double at, Estimate value)
{
    bool is_drawn =
        isfinite(value.middle) && isfinite(at) && (!plot->has_log_values || value.middle > 0);
    Curve *own = is_drawn ? curve_named(arena, plot, curve) : NULL;
    if (!own)
        return;
    value.low = isfinite(value.low) && value.low > 0 ? value.low : value.middle;
    value.high = isfinite(value.high) ? value.high : value.middle;
    PUSH(arena, own->points, (Point){at, value});
}

void plot_category(Arena *arena, Plot *plot, const char *curve, const char *category,
                   Estimate value)
{
    uint32_t index = find_string(plot->categories, category);
    plot->is_cut |= index == MOST_CATEGORIES;
    if (index == MOST_CATEGORIES || !isfinite(value.middle))
        return;
    add_once(arena, &plot->categories, category);
    plot_point(arena, plot, curve, index, value);
}

/* Digits are escaped too, or gnuplot would take one for part of the escape before it. It would also
 * pass `&#` into an SVG file as it is, so a zero-width space divides those. */
static void append_name(Buffer *out, const char *name)
{
    append(out, "\"");
    for (uint32_t count = 0; *name; name++) {
        unsigned char c = (unsigned char)*name;
        if ((c & 0xc0) != 0x80 && ++count > LONGEST_NAME) {
            append(out, "...");
            break;
        }
        append(out, isalpha(c) || c > 127 ? "%c" : "\\%03o", c < ' ' ? ' ' : c);
        append(out, "%s", c == '&' && name[1] == '#' ? "\xe2\x80\x8b" : "");
    }
    append(out, "\"");
}

static size_t name_length(const char *name)
{
    return MIN(strlen(name), LONGEST_NAME + 3);
}

static int by_place(const void *left, const void *right)
{
    const Point *a = left, *b = right;
    double order = a->at != b->at ? a->at - b->at : a->value.middle - b->value.middle;
    return (order > 0) - (order < 0);
}

typedef struct {
    Buffer data;
    double least, most, first, last; /* of the values, and of their places */
    size_t longest_category, longest_curve;
} Layout;

/* A block for each curve, under its name: place, value, low and high. A bar runs from low to high.
 * The categories are the last block. */
static Layout lay_out_data(Arena *arena, const Plot *plot)
{
    Layout l = {{.arena = arena},
                plot->marks_one ? 1 : INFINITY,
                plot->marks_one ? 1 : 0,
                INFINITY,
                0,
                0,
                0};
    double *stacked = NEW(arena, double, plot->categories.count + 1);
    for (const Curve *curve = plot->curves.at; curve < plot->curves.at + plot->curves.count;
         curve++) {
        append_name(&l.data, curve->name);
        l.longest_curve = MAX(l.longest_curve, name_length(curve->name));
        for (const Tile *t = curve->tiles.at; t && t < curve->tiles.at + curve->tiles.count; t++) {
            append(&l.data, "\n%.9g %.9g %.9g %.9g %.9g", t->x, t->y, t->half_width, t->half_height,
                   t->value);
            l.least = l.first = 0, l.most = fmax(l.most, t->value);
        }
        if (curve->points.count)
            qsort(curve->points.at, curve->points.count, sizeof(Point), by_place);
        for (const Point *p = curve->points.at; p && p < curve->points.at + curve->points.count;
             p++) {
            Estimate v = p->value;
            if (plot->kind == PLOT_BARS)
                v.low = stacked[(size_t)p->at], v.high = stacked[(size_t)p->at] += v.middle;
            append(&l.data, "\n%.9g %.9g %.9g %.9g", p->at, v.middle, v.low, v.high);
            l.least = fmin(l.least, v.low), l.most = fmax(l.most, v.high),
            l.first = fmin(l.first, p->at), l.last = fmax(l.last, p->at);
        }
        append(&l.data, "\n\n\n");
    }
    for (uint32_t i = 0; i < plot->categories.count; i++) {
        append(&l.data, "%u ", i);
        append_name(&l.data, plot->categories.at[i]);
        append(&l.data, "\n");
        l.longest_category = MAX(l.longest_category, name_length(plot->categories.at[i]));
    }
    return l;
}

/* The variables that plots/draw.gp lists. */
static const char *variables_text(Arena *arena, const Plot *plot, const Layout *l, const char *name)
{
    static const char *const KINDS[] = {"dots", "bars", "lines", "heat", "steps"};
    Buffer text = {.arena = arena};
    append(&text, "name = '%s'; kind = '%s'; value_title = '%s'; at_title = '%s'; ", name,
           KINDS[plot->kind], plot->value_title, plot->at_title ? plot->at_title : "");
    append(&text, "curves = %u; categories = %u; logarithmic = %d; marks_one = %d; even = %d; ",
           plot->curves.count, plot->categories.count, plot->has_log_values, plot->marks_one,
           plot->has_even_places);
    append(
        &text,
        "least = %e; most = %e; first = %e; last = %e; longest_category = %zu; longest_curve = %zu",
        l->least, fmax(l->most, 1e-9), l->first, l->last, l->longest_category, l->longest_curve);
    return text.bytes;
}

const char *draw_plot(Arena *arena, const Plot *plot, const char *folder, const char *name,
                      Error *error)
{
    const char *gnuplot = find_tool(arena, (Tool){"gnuplot", NULL, "gnuplot-nox"}, error);
    if (!gnuplot)
        return NULL;
    static const char *const WRITTEN[] = {"dat", "svg", "pdf"};
    for (size_t i = 0; i < COUNT_OF(WRITTEN); i++)
        if (!may_replace(path_in(arena, folder, format(arena, "%s.%s", name, WRITTEN[i])), error))
            return NULL;
    Layout layout = lay_out_data(arena, plot);
    const char *data = path_in(arena, folder, format(arena, "%s.dat", name));
    Command command = {.folder = folder};
    Numbers open_files = {0};
    const char *scripts = format(arena, "scripts = '%s'",
                                 plain_folder(arena, data_folder(arena, "plots"), &open_files));
    ADD_WORDS(arena, &command.words, gnuplot, "--default-settings", "-e", scripts, "-e",
              variables_text(arena, plot, &layout, name), "-e", "load scripts . '/draw.gp'");
    Buffer svg = {.arena = arena};
    bool ok = write_text(arena, NULL, data, layout.data.bytes, error) &&
              run_command(arena, &command, error) &&
              read_file(path_in(arena, folder, format(arena, "%s.svg", name)), &svg, error);
    remove(data);
    close_all(open_files);
    const char *element = ok ? strstr(buffer_text(&svg), "<svg") : NULL;
    if (ok && (!element || !strstr(element, "</svg>")))
        return unavailable(error, "gnuplot did not write all of %s.svg; is the disk full?", name),
               NULL;
    return element;
}
