/* cyclebench import: adds records to the store, all of them or none. */
#include "cli/cli.h"
#include "record/exchange.h"
#include "record/record.h"

#include <inttypes.h>

typedef struct {
    Store store;
    const char *label; /* NULL keeps each record's own */
    uint64_t seen, added;
} Importer;

static bool take_record(void *context, Arena *arena, Json *record, Where where, Error *error)
{
    Importer *im = context;
    json_put_text(arena, record, "label", im->label);
    const Json *label = json_member(record, "label");
    if (!check_record(record, where, error))
        return false;
    if (!label || label->kind != JSON_TEXT)
        return bad_input(error, where, "the record has no label; give one with --label");
    im->seen++;
    return check_label(label->text, where, error) &&
           store_add(&im->store, arena, record, &im->added, error);
}

static bool import(Arena *arena, const Arguments *arguments, Error *error)
{
    Settings settings = default_settings();
    if (!apply_settings(arena, &settings, arguments->flags, error))
        return false;
    if (!arguments->operands.count || settings.labels.count > 1)
        return bad_input(error, NOWHERE,
                         "`import` takes files of records, and at most one --label");
    Importer im = {.label = settings.labels.count ? settings.labels.at[0] : NULL};
    bool ok = store_open(&im.store, settings.store, true, error) && store_begin(&im.store, error);
    for (uint32_t i = 0; ok && i < arguments->operands.count; i++)
        ok = read_records(arguments->operands.at[i], take_record, &im, error);
    ok = ok && store_commit(&im.store, error);
    store_close(&im.store);
    if (ok)
        printf("%s added, %" PRIu64 " already there\n",
               plural(arena, im.added, "record", "records"), im.seen - im.added);
    return ok;
}

const Subcommand IMPORT_COMMAND = {
    "import",
    "add exported records to the store",
    "Reads what `export` or `run --json` wrote. A record that the store has is not added again, "
    "and\n"
    "if any is bad, none is added. --label replaces the records' labels.",
    "FILE...",
    FOR_IMPORT,
    import};
