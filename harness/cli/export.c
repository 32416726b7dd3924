/* cyclebench export: the store's records as JSON or CSV. */
#include "base/output.h"
#include "cli/cli.h"
#include "record/exchange.h"

static bool export(Arena *arena, const Arguments *arguments, Error *error)
{
    Settings settings = default_settings();
    if (!apply_settings(arena, &settings, arguments->flags, error))
        return false;
    if (arguments->operands.count > !settings.out)
        return bad_input(error, NOWHERE, "`export` writes one file");
    const char *path = arguments->operands.count ? arguments->operands.at[0]
                       : settings.out            ? settings.out
                                                 : "-";
    const char *kind = settings.format              ? settings.format
                       : has_extension(path, "csv") ? "csv"
                                                    : "json";
    if (!equal(kind, "csv") && !equal(kind, "json"))
        return bad_input(error, NOWHERE, "--format: '%s' is neither json nor csv", kind);

    Store store;
    Output output = {0};
    bool ok = store_open(&store, settings.store, false, error) &&
              store_has_labels(&store, arena, settings.labels, error) &&
              output_open(arena, &output, path, error) &&
              (equal(kind, "csv") ? export_csv : export_json)(&store, settings.labels,
                                                              output.stream, error) &&
              output_finish(&output, error);
    output_abandon(&output);
    store_close(&store);
    return ok;
}

const Subcommand EXPORT_COMMAND = {
    "export",
    "write the store's records as JSON or CSV",
    "Writes every record, or those of --label, to FILE or to standard output.",
    "[FILE]",
    FOR_EXPORT,
    export};
