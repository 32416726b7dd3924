/* A task's result is a map with its `records`, or with why the case is `absent` or in `trouble`. */
#include "base/output.h"
#include "record/record.h"
#include "record/slurm.h"

#include <math.h>
#include <stdlib.h>

bool run_task(Arena *arena, const char *path, Error *error)
{
    Buffer text = {.arena = arena};
    if (!read_file(path, &text, error))
        return false;
    const Json *task = json_parse(arena, buffer_text(&text)), *words = json_member(task, "words");
    if (!words || !(json_number(task, "samples") >= 0) || !(json_number(task, "timeout") > 0))
        return bad_input(error, ((Where){path, 0}), "this is not a task of `bench --slurm`");
    Json *result = json_put(arena, NULL, NULL, JSON_MAP, NULL),
         *records = json_put(arena, result, "records", JSON_LIST, NULL);
    for (bool is_warm = json_number(task, "warms") == 0;
         records->items.count < json_number(task, "samples"); is_warm = true) {
        Trial trial = {.program = json_text(task, "program"),
                       .timeout = json_number(task, "timeout")};
        for (uint32_t i = 0; i < words->items.count; i++)
            PUSH(arena, trial.words, words->items.at[i]->text ? words->items.at[i]->text : "");
        run_trial(arena, &trial);
        if (trial.was_killed)
            return unavailable(error, "%s", trial.trouble);
        if (!trial.record) {
            json_put_text(arena, result, trial.is_absent ? "absent" : "trouble", trial.trouble);
            break;
        }
        if (is_warm)
            PUSH(arena, records->items, trial.record);
    }
    Output output;
    return output_open(arena, &output, format(arena, "%s.out", path), error) &&
           (fputs(json_write(arena, result, JSON_COMPACT), output.stream),
            output_finish(&output, error));
}

static uint64_t count_at(const Json *record, const char *path)
{
    const Json *value = json_find(record, path);
    return value && value->text ? strtoull(value->text, NULL, 0) : 0;
}

/* A run's digest is a sum over its stimuli. Its time is that of one node doing all. Metrics that do
 * not add up are dropped. */
static Json *join_records(Arena *arena, Json *const *shards, uint32_t count)
{
    static const char *const SUMS[] = {"stimulus_cycles", "finished_stimuli", "failed_stimuli"};
    Json *whole = shards[0], *metrics = json_put(arena, NULL, NULL, JSON_MAP, NULL);
    uint64_t digest = 0, stimuli = 0;
    double seconds = 0, longest = 0;
    for (uint32_t i = 0; i < count; i++) {
        digest += count_at(shards[i], "digest"), stimuli += count_at(shards[i], "workload.stimuli");
        seconds += json_number(shards[i], "metrics.run_seconds"),
            longest = fmax(longest, json_number(shards[i], "metrics.run_seconds"));
        if (!equal(json_text(shards[i], "machine.processor"),
                   json_text(whole, "machine.processor")))
            json_member(json_member(whole, "machine"), "processor")->text = "several";
    }
    for (size_t k = 0; k < COUNT_OF(SUMS); k++) {
        uint64_t sum = 0;
        for (uint32_t i = 0; i < count; i++)
            sum += count_at(json_member(shards[i], "metrics"), SUMS[k]);
        json_put_count(arena, metrics, SUMS[k], sum);
    }
    json_put_real(arena, metrics, "run_seconds", seconds),
        json_put_real(arena, metrics, "longest_shard_seconds", longest);
    json_put_real(arena, metrics, "stimulus_cycles_per_second",
                  json_number(metrics, "stimulus_cycles") / seconds);
    json_put_count(arena, metrics, "shards", count);
    json_member(whole, "metrics")->items = metrics->items;
    json_put_text(arena, whole, "digest", digest_text(arena, digest));
    json_put_count(arena, json_member(whole, "workload"), "stimuli", stimuli);
    return whole;
}

void join_shards(Arena *arena, Json *const *results, uint32_t count, Errand *errand)
{
    for (uint32_t i = 0; i < count && !errand->trouble; i++) {
        errand->is_absent = *json_text(results[i], "absent");
        if (errand->is_absent || *json_text(results[i], "trouble"))
            errand->trouble = json_text(results[i], errand->is_absent ? "absent" : "trouble");
    }
    const Json *first = json_member(results[0], "records");
    Json **shards = NEW(arena, Json *, count),
         *records = json_put(arena, NULL, NULL, JSON_LIST, NULL);
    for (uint32_t sample = 0; !errand->trouble && first && sample < first->items.count; sample++) {
        Error error;
        for (uint32_t i = 0; i < count; i++) {
            const Json *own = json_member(results[i], "records");
            if (!own || own->items.count != first->items.count ||
                !check_record(shards[i] = own->items.at[sample], NOWHERE, &error))
                errand->trouble = "a task's result is damaged";
        }
        if (!errand->trouble)
            PUSH(arena, records->items, count > 1 ? join_records(arena, shards, count) : *shards);
    }
    errand->trouble =
        errand->trouble || records->items.count ? errand->trouble : "a task's result is empty";
    errand->records = errand->trouble ? NULL : records;
}
