/* cyclebench report: the store as a page, tables and plots. */
#include "record/report.h"
#include "cli/cli.h"

static bool report(Arena *arena, const Arguments *arguments, Error *error)
{
    Settings settings = default_settings();
    if (!apply_settings(arena, &settings, arguments->flags, error))
        return false;
    if (!settings.out || arguments->operands.count)
        return bad_input(error, NOWHERE, "`report` needs --out DIR, and takes labels with --label");
    Prices prices;
    if (settings.prices && !read_prices(arena, settings.prices, &prices, error))
        return false;

    Store store;
    Collection collection = {.arena = arena};
    bool ok = store_open(&store, settings.store, false, error) &&
              store_has_labels(&store, arena, settings.labels, error) &&
              store_read(&store, settings.labels, NULL, collect_record, &collection, error);
    store_close(&store);
    if (ok && !collection.all.count)
        return bad_input(error, ((Where){settings.store, 0}), "the store has no records");
    Subject subject = {.all = collection.all,
                       .labels = settings.labels,
                       .baseline = settings.baseline,
                       .prices = settings.prices ? &prices : NULL};
    ok = ok && write_report(arena, &subject, settings.out, error);
    if (ok)
        printf("%s/index.html\n", settings.out);
    return ok;
}

const Subcommand REPORT_COMMAND = {"report",
                                   "write a page, tables and plots from the store",
                                   "Writes DIR/index.html, which needs no other file, and beside "
                                   "it each table as Markdown, CSV and\n"
                                   "LaTeX and each plot as PDF and SVG. It shows each machine's "
                                   "latest results, or those of --label.",
                                   "--out DIR",
                                   FOR_REPORT,
                                   report};
