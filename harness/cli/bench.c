/* cyclebench bench: measures a suite into the store. */
#include "record/bench.h"
#include "cli/cli.h"

static bool bench(Arena *arena, const Arguments *arguments, Error *error)
{
    Suite suite;
    if (arguments->operands.count != 1)
        return bad_input(
            error, NOWHERE,
            "`bench` takes one suite: a YAML file, or one that `cyclebench list` shows");
    if (!read_suite(arena, arguments->operands.at[0], arguments->flags, &suite, error))
        return false;
    Strings labels = suite.settings.labels;
    if (!labels.count)
        return bad_input(error, NOWHERE,
                         "`bench` needs --label L, to name these results in the store");
    Store store;
    bool ok = store_open(&store, suite.settings.store, true, error) &&
              bench_suite(arena, &suite, labels, &store, stdout, error);
    store_close(&store);
    return ok;
}

const Subcommand BENCH_COMMAND = {"bench",
                                  "measure a suite into the store",
                                  "Samples each case of the suite in turn until its time is known "
                                  "or its budget ends, and prints\n"
                                  "TAP. The same command resumes a run that was killed.",
                                  "SUITE --label L",
                                  FOR_BENCH,
                                  bench};
