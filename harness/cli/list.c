/* cyclebench list: the catalogue. */
#include "base/process.h"
#include "cli/cli.h"
#include "run/catalogue.h"
#include "run/suite.h"

static bool list_shelf(Arena *arena, Shelf shelf, const char *title, Error *error)
{
    Strings names = catalogue_names(arena, shelf), cells = {0};
    if (!names.count)
        return unavailable(
            error, "the catalogue is missing: it belongs in share/cyclebench, beside the program");
    for (uint32_t i = 0; i < names.count; i++) {
        Entry entry = {0};
        Suite suite;
        if (shelf == SHELF_SUITES
                ? !read_suite(arena, names.at[i], (SettingList){0}, &suite, error)
                : !read_entry(arena, shelf, names.at[i], NULL, NOWHERE, &entry, error))
            return false;
        if (shelf == SHELF_SUITES)
            entry = (Entry){.name = suite.name, .description = suite.description};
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
           list_shelf(arena, SHELF_WORKLOADS, "\nWorkloads", error) &&
           list_shelf(arena, SHELF_SUITES, "\nSuites", error);
}

const Subcommand LIST_COMMAND = {
    "list",
    "show the catalogue's designs, workloads and suites",
    "Lists all that has a name. A fetched design is downloaded on first use.",
    "",
    0,
    list};
