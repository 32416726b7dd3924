/* cyclebench train: MQL's regression trees, from the stored records of a simulator. */
#include "base/output.h"
#include "base/process.h"
#include "cli/cli.h"
#include "flows/correct.h"
#include "record/store.h"
#include "run/surveys.h"

#include <math.h>

typedef struct {
    Arena *arena;
    Examples examples[TREES];
    Map seen; /* The samples of a case are equal. */
    uint32_t cases;
} Trainer;

static bool read_waits(Arena *arena, const Json *list, uint32_t ports, StreamWaits *waits)
{
    for (uint32_t i = 0; i < list->items.count; i++) {
        const Json *row = list->items.at[i];
        double v[5];
        for (uint32_t k = 0; k < COUNT_OF(v); k++)
            if (k >= row->items.count || row->items.at[k]->kind != JSON_NUMBER ||
                !((v[k] = parse_real(row->items.at[k]->text)) >= 0))
                return false;
        if (v[0] > NO_INDEX || v[1] >= ports || v[3] < 1)
            return false;
        PUSH(arena, *waits, (StreamWait){(uint32_t)v[0], (uint32_t)v[1], v[2] != 0, v[3], v[4]});
    }
    return true;
}

/* The features are not in the record: they come from the model, for the record's keys. */
static bool learn(void *context, Arena *scratch, Json *record, Where where, Error *error)
{
    Trainer *t = context;
    const Json *list = json_find(record, "findings.stream_waits"),
               *given = json_find(record, "design.keys");
    const char *name =
        format(scratch, "%s %s", json_text(record, "design.hash"), json_text(record, "digest"));
    if (!list || !given || !equal(json_text(record, "backend.model"), SIMULATED_FLOWS) ||
        map_get(&t->seen, name, &(uint32_t){0}))
        return true;
    map_put(t->arena, &t->seen, format(t->arena, "%s", name), 0);
    Bindings keys = {0};
    for (uint32_t i = 0; i < given->items.count; i++)
        PUSH(scratch, keys,
             (Binding){given->items.at[i]->key,
                       json_text(given, given->items.at[i]->key),
                       {where.file, 0}});
    Demand demand;
    QueueModel model;
    StreamWaits waits = {0};
    const Json *seed = json_find(record, "workload.seed");
    if (!open_flows(scratch, keys, strtoull(seed->text, NULL, 10), &demand, error) ||
        !offer_flows(scratch, &demand, &model, error) || !solve_queues(scratch, &model, error))
        return false;
    Key file = {0};
    if (demand.network->spec->trace &&
        (key_file(&file, demand.network->spec->trace),
         !equal(key_hex(scratch, file), json_text(record, "workload.hash"))))
        return bad_input(error, ((Where){demand.network->spec->trace, 0}),
                         "this has changed since it was simulated");
    if (!read_waits(scratch, list, demand.network->ports.count, &waits))
        return bad_input(error, where, "a record's stream_waits do not fit its network");
    add_examples(t->arena, &model, waits, t->examples);
    t->cases++;
    return true;
}

static uint32_t depth_from(const RegressionTree *tree, uint32_t node)
{
    if (node >= tree->nodes.count || tree->nodes.at[node].feature == FEATURES)
        return 0;
    uint32_t below = depth_from(tree, node + 1),
             above = depth_from(tree, tree->nodes.at[node].above);
    return 1 + MAX(below, above);
}

static bool train(Arena *arena, const Arguments *arguments, Error *error)
{
    Settings settings = default_settings();
    if (!apply_settings(arena, &settings, arguments->flags, error))
        return false;
    if (arguments->operands.count || !settings.out)
        return bad_input(error, NOWHERE,
                         "`train` takes its records from --store, and needs --out FILE");
    if (is_file(settings.out) && is_file(settings.store) &&
        equal(path_real(arena, settings.out), path_real(arena, settings.store)))
        return bad_input(error, ((Where){settings.out, 0}), "this is the store itself");
    Store store;
    Trainer t = {.arena = arena};
    bool ok = store_open(&store, settings.store, false, error) &&
              store_has_labels(&store, arena, settings.labels, error) &&
              store_read(&store, settings.labels, NULL, learn, &t, error);
    store_close(&store);
    Forest forest;
    Strings cells = split(arena, "tree examples leaves depth", " ");
    for (uint32_t i = 0; ok && i < TREES; i++) {
        const RegressionTree *tree = &forest.trees[i];
        forest.trees[i] = grow_tree(arena, t.examples[i]);
        if (tree->nodes.count)
            ADD_WORDS(arena, &cells, tree_name(arena, i), format(arena, "%u", t.examples[i].count),
                      format(arena, "%u", (tree->nodes.count + 1) / 2),
                      format(arena, "%u", depth_from(tree, 0)));
    }
    if (!ok || cells.count == 4)
        return ok && bad_input(error, ((Where){settings.store, 0}),
                               "no record is of a simulated fat tree; see the suite mql-training");
    Output output;
    if (!output_open(arena, &output, settings.out, error))
        return false;
    FILE *summary = output.stream == stdout ? stderr : stdout;
    fputs(forest_text(arena, &forest), output.stream);
    if (!output_finish(&output, error))
        return false;
    print_table(summary, "", "lrrr", cells);
    fprintf(summary, "From %s. Use it with --set model_file=%s\n",
            plural(arena, t.cases, "case", "cases"), shell_word(arena, settings.out));
    return true;
}

const Subcommand TRAIN_COMMAND = {
    "train",
    "make the trees that correct the mql backend, from records of ns-3",
    "Grows a regression tree for each type of queue from the store's records of ns-3, or those of "
    "--label.",
    "",
    FOR_TRAIN,
    train};
