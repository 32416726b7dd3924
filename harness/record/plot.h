/* Plots, which gnuplot draws from the scripts in plots/. */
#ifndef RECORD_PLOT_H
#define RECORD_PLOT_H

#include "base/error.h"
#include "record/statistics.h"

/* More than these could not be read, so they are left to the tables. */
enum { MOST_CURVES = 8, MOST_CATEGORIES = 30 };

typedef enum {
    PLOT_DOTS,  /* a row for each category, and the values across */
    PLOT_BARS,  /* the same, as bars that are stacked */
    PLOT_LINES, /* values over numbers, or over categories */
    PLOT_HEAT,  /* a panel of tiles for each curve */
    PLOT_STEPS, /* percentages that rise over numbers */
} PlotKind;

typedef struct {
    double at;
    Estimate value;
} Point;

typedef struct {
    double x, y, half_width, half_height, value;
} Tile;

typedef struct {
    const char *name;
    LIST(Point) points;
    LIST(Tile) tiles;
} Curve;

typedef struct {
    PlotKind kind;
    const char *value_title, *at_title; /* our own words, never the user's */
    bool has_log_values, marks_one;
    bool has_even_places; /* Numbers are else on a logarithmic axis. */
    Strings categories;
    LIST(Curve) curves;
    bool is_cut; /* It has no room for all that was added. */
} Plot;

/* Curves and categories are made as they are first named. A value of NAN is left out. */
void plot_point(Arena *arena, Plot *plot, const char *curve, double at, Estimate value);
void plot_category(Arena *arena, Plot *plot, const char *curve, const char *category,
                   Estimate value);
void plot_tile(Arena *arena, Plot *plot, const char *curve, Tile tile);

/* Writes NAME.svg and NAME.pdf, and gives the SVG as an element for a page, or NULL. */
const char *draw_plot(Arena *arena, const Plot *plot, const char *folder, const char *name,
                      Error *error);

#endif
