/* cyclebench list: the catalogue. */
#include "base/process.h"
#include "cli/cli.h"
#include "run/catalogue.h"

static bool list_shelf(Arena *arena, Shelf shelf, const char *title, Error *error)
{
    Strings names = catalogue_names(arena, shelf), cells = {0};
    if (!names.count)
        return unavailable(
            error, "the catalogue is missing: it belongs in share/cyclebench, beside the program");
    for (uint32_t i = 0; i < names.count; i++) {
        Entry entry;
        if (!read_entry(arena, shelf, names.at[i], NULL, NOWHERE, &entry, error))
            return false;
        ADD_WORDS(arena, &cells, entry.name,
                  format(arena, "%s%s", entry.description, entry.package.name ? " (fetched)" : ""));
    }
    puts(title);
    print_table(stdout, "  ", "ll", cells);
    return true;
}

static bool list(Arena *arena, const Arguments *arguments, Error *error)
{
    (void)arguments;
    return list_shelf(arena, SHELF_DESIGNS, "Designs", error) &&
           list_shelf(arena, SHELF_WORKLOADS, "\nWorkloads", error);
}

const Subcommand LIST_COMMAND = {
    "list", "show the catalogue's designs and workloads",
    "Lists the designs and workloads that have names. A fetched design is downloaded on first use.",
    0, list};
