/* A metric that was not measured is left out, never written as 0. */
#include "record/record.h"

#include "base/host.h"
#include "schedule/parts.h"

#include <inttypes.h>
#include <math.h>
#include <sys/stat.h>
#include <time.h>

enum { LONGEST_LABEL = 200 };

const char *const PHASE_KEYS[PHASES] = {"thread_evaluate_seconds", "thread_wait_seconds",
                                        "thread_update_seconds"};

const char *digest_text(Arena *arena, uint64_t digest)
{
    return format(arena, "0x%016" PRIx64, digest);
}

const char *basis_of_build(const Build *build)
{
    return build->device.is_estimated || build->semantics.is_estimate ? "estimated"
           : build->device.is_emulated                                ? "emulated"
                                                                      : "measured";
}

static double if_any(double amount)
{
    return amount > 0 ? amount : NAN;
}

static void put_bindings(Arena *arena, Json *parent, const char *key, Bindings bindings)
{
    Json *map = json_put(arena, parent, key, JSON_MAP, NULL);
    for (uint32_t i = 0; i < bindings.count; i++)
        json_put(arena, map, bindings.at[i].name, bindings.at[i].value ? JSON_TEXT : JSON_NULL,
                 bindings.at[i].value);
}

static void put_all(Arena *arena, Json *map, const Json *facts)
{
    for (uint32_t i = 0; i < facts->items.count; i++)
        PUSH(arena, map->items, facts->items.at[i]);
}

static void put_design(Arena *arena, Json *map, const Case *c)
{
    json_put_text(arena, map, "name", c->name);
    json_put_text(arena, map, "kind", KIND_NAMES[c->settings->kind]);
    if (c->design_facts) {
        Bindings typed = {0};
        for (uint32_t i = 0; i < c->settings->keys.count; i++)
            if (!c->settings->keys.at[i].where.file)
                PUSH(arena, typed, c->settings->keys.at[i]);
        put_bindings(arena, map, "parameters", typed);
        put_all(arena, map, c->design_facts);
        return;
    }
    json_put_text(arena, map, "top", c->design.top);
    Json *clocks = json_put(arena, map, "clocks", JSON_LIST, NULL);
    for (uint32_t i = 0; i < c->design.clocking.clocks.count; i++) {
        const Clock *clock = &c->design.clocking.clocks.at[i];
        Json *item = json_put(arena, clocks, NULL, JSON_MAP, NULL);
        json_put_text(arena, item, "name", clock->name);
        json_put(arena, item, "period", JSON_NUMBER,
                 format(arena, "%.10g", (double)clock->period / PERIOD_SCALE));
    }
    put_bindings(arena, map, "parameters", c->design.sources.parameters);
    put_bindings(arena, map, "defines", c->design.sources.defines);
    json_put_text(arena, map, "frontend", c->design.frontend);
    json_put_text(arena, map, "hash", key_hex(arena, c->design.content));
}

static void put_workload(Arena *arena, Json *map, const Case *c)
{
    const Settings *settings = c->settings;
    if (c->workload_facts) {
        put_all(arena, map, c->workload_facts);
        return;
    }
    json_put_text(arena, map, "name", settings->workload_name);
    json_put_count(arena, map, "seed", settings->seed.value);
    json_put_count(arena, map, "first", c->job.first);
    json_put_count(arena, map, "stimuli", c->job.count);
    json_put_count(arena, map, "cycles", c->job.cycles);
    json_put_text(arena, map, "vectors", settings->vectors);
    json_put_text(arena, map, "until",
                  settings->until.value
                      ? format(arena, "%s=%s", settings->until.name, settings->until.value)
                      : settings->until.name);
    Json *images = settings->images.count ? json_put(arena, map, "images", JSON_LIST, NULL) : NULL;
    for (uint32_t i = 0; i < settings->images.count; i++) {
        const ImageSetting *image = &settings->images.at[i];
        Json *item = json_put(arena, images, NULL, JSON_MAP, NULL);
        json_put_text(arena, item, "memory", image->memory);
        json_put_text(arena, item, "path", image->path);
        json_put_text(arena, item, "base",
                      image->has_base ? format(arena, "0x%" PRIx64, image->base) : NULL);
    }
    Json *inputs = json_put(arena, map, "inputs", JSON_MAP, NULL);
    for (uint32_t i = 0; i < c->design.inputs.count; i++)
        json_put(arena, inputs, NULL, JSON_TEXT, c->driven_by.at[i])->key =
            c->design.inputs.at[i].name;

    Key files = {0};
    const int32_t packed[] = {c->job.table_file, c->job.image_file};
    for (size_t i = 0; i < COUNT_OF(packed); i++)
        if (packed[i] >= 0)
            key_file(&files, format(arena, "/proc/self/fd/%d", packed[i]));
    json_put_text(arena, map, "hash", settings->vectors || images ? key_hex(arena, files) : NULL);
}

static bool has_timeline(const Build *build, const Measurement *m)
{
    return build->team.count > 1 && m->busy.phases[0][PHASE_EVALUATE] > 0 &&
           !build->device.is_estimated;
}

static void put_families(Arena *arena, Json *list, const Build *build)
{
    for (uint32_t i = 0; i < build->roll->families.count; i++) {
        const Family *family = &build->roll->families.at[i];
        Json *item = json_put(arena, list, NULL, JSON_MAP, NULL);
        json_put_text(arena, item, "module", family->name);
        json_put_count(arena, item, "instances", family->instances);
        json_put_count(arena, item, "operations", family->operations);
        if (build->is_split)
            json_put_text(arena, item, "side", family->is_on_device ? "device" : "host");
    }
}

static void put_backend(Arena *arena, Json *map, const Build *build, const Measurement *m)
{
    json_put_text(arena, map, "name", build->backend->name);
    json_put_text(arena, map, "device", build->device.name);
    json_put_text(arena, map, "arch", build->device.arch);
    json_put_count(arena, map, "lanes", build->device.lanes);
    json_put_count(arena, map, "threads", m->threads);
    json_put_text(arena, map, "tool", build->tool);
    json_put_text(arena, map, "description",
                  build->backend->has_devices ? build->device.description : NULL);
    json_put_text(arena, map, "driver", build->device.driver);
    json_put_text(arena, map, "mode", build->mode);
    json_put_text(arena, map, "model", build->semantics.name);
    if (build->semantics.name && !build->semantics.is_repeatable)
        json_put(arena, map, "repeatable", JSON_FLAG, "false");
    if (build->roll)
        put_families(arena, json_put(arena, map, "placement", JSON_LIST, NULL), build);
    if (build->weights)
        json_put(arena, map, "tuned", JSON_FLAG, "true");
    json_put(arena, map, "cached", JSON_FLAG, build->was_cached ? "true" : "false");
    Json *busy = json_put(arena, map, "thread_busy_seconds", JSON_LIST, NULL);
    for (uint32_t i = 0; i < m->busy.thread_count && !build->device.is_estimated; i++)
        json_put_real(arena, busy, NULL, m->busy.threads[i]);
    for (Phase phase = 0; phase < PHASES && has_timeline(build, m); phase++) {
        Json *list = json_put(arena, map, PHASE_KEYS[phase], JSON_LIST, NULL);
        for (uint32_t i = 0; i < build->team.count; i++)
            json_put_real(arena, list, NULL, m->busy.phases[i][phase]);
    }
}

Json *machine_record(Arena *arena)
{
    Host host = describe_host(arena);
    Json *map = json_put(arena, NULL, NULL, JSON_MAP, NULL);
    json_put_text(arena, map, "processor", host.processor);
    json_put_text(arena, map, "architecture", host.architecture);
    json_put_text(arena, map, "system", host.system);
    json_put_count(arena, map, "cores", host.cores);
    json_put_count(arena, map, "memory_bytes", host.memory_bytes);
    json_put_text(arena, map, "governor", *host.governor ? host.governor : NULL);
    return map;
}

/* Counts keep all their digits. */
static void put_figures(Arena *arena, Json *map, Figures figures)
{
    for (const Figure *f = figures.at; f && f < figures.at + figures.count; f++) {
        if (f->value >= 0 && f->value < 1e18 && f->value == floor(f->value))
            json_put_count(arena, map, f->name, (uint64_t)f->value);
        else
            json_put_real(arena, map, f->name, f->value);
    }
}

static void put_metrics(Arena *arena, Json *map, const Build *build, const Measurement *m)
{
    const Case *c = build->c;
    json_put_real(arena, map, "frontend_seconds", c->frontend_seconds);
    json_put_real(arena, map, "compile_seconds", build->seconds);
    json_put_real(arena, map, "cold_frontend_seconds",
                  build->backend->is_peer ? NAN
                  : c->design.entry       ? entry_seconds(arena, c->design.entry)
                                          : c->frontend_seconds);
    json_put_real(arena, map, "cold_compile_seconds",
                  build->folder ? build->earlier_seconds + entry_seconds(arena, build->folder)
                                : build->seconds);
    json_put_real(arena, map, "transfer_seconds", if_any(m->busy.transfers));
    json_put_real(arena, map, "run_seconds", m->seconds);
    json_put_count(arena, map, "stimulus_cycles", m->cycles);
    json_put_real(arena, map, "stimulus_cycles_per_second", stimulus_cycles_per_second(m));
    json_put_real(arena, map, "cycles_per_second",
                  stimulus_cycles_per_second(m) / (double)m->count);
    json_put_count(arena, map, "finished_stimuli", m->stopped);
    json_put_count(arena, map, "failed_stimuli", m->failed);
    put_figures(arena, map, build->figures);
    put_figures(arena, map, build->findings->figures);
}

/* What the run took of this machine, which says nothing of an estimated one. */
static void put_usage(Arena *arena, Json *map, const Build *build, const Measurement *m)
{
    struct stat code;
    if (build->code_file &&
        stat(format(arena, "%s/%s", build->folder, build->code_file), &code) == 0)
        json_put_count(arena, map, "code_bytes", (uint64_t)code.st_size);
    json_put_count(arena, map, "peak_memory_bytes", m->peak_memory_bytes);
    double busy = m->usage.cpu_seconds;
    json_put_real(arena, map, "cpu_seconds", busy);
    json_put_real(arena, map, "cpu_utilization_percent",
                  MIN(100, 100 * busy / m->threads / m->seconds));
    json_put_real(arena, map, "device_busy_seconds", if_any(m->busy.device));
    json_put_real(arena, map, "host_busy_seconds", if_any(m->busy.host));
    json_put_real(arena, map, "overlap_seconds", m->busy.host > 0 ? m->busy.overlap : NAN);
    json_put_real(arena, map, "device_utilization_percent", if_any(100 * m->busy.device_share));
    json_put_real(arena, map, "device_energy_joules", if_any(m->busy.device_joules));
    if (m->busy.clocks) {
        json_put_count(arena, map, "kernel_active_clocks", m->busy.active_clocks);
        json_put_count(arena, map, "kernel_stalled_clocks", m->busy.clocks - m->busy.active_clocks);
    }
    if (m->busy.moved_bytes)
        json_put_count(arena, map, "transfer_bytes", m->busy.moved_bytes);
    if (has_timeline(build, m)) {
        double evaluating[LARGEST_TEAM];
        for (uint32_t i = 0; i < build->team.count; i++)
            evaluating[i] = m->busy.phases[i][PHASE_EVALUATE];
        json_put_real(arena, map, "imbalance_measured_percent",
                      100 * imbalance_of(evaluating, build->team.count));
        json_put_real(arena, map, "alone_percent",
                      100 * (double)m->busy.steps_alone / (double)m->busy.steps);
    }
    for (size_t i = 0; i < COUNTERS; i++)
        json_put_real(arena, map, COUNTER_NAMES[i], m->usage.counts[i]);
    json_put_real(arena, map, "energy_joules", m->usage.energy_joules);
}

static void put_findings(Arena *arena, Json *record, const Findings *findings)
{
    if (!findings->details->items.count && !findings->yardsticks.count)
        return;
    Json *map = json_put(arena, record, "findings", JSON_MAP, NULL),
         *names = json_put(arena, map, "yardsticks", JSON_LIST, NULL);
    for (uint32_t i = 0; i < findings->yardsticks.count; i++)
        json_put(arena, names, NULL, JSON_TEXT, findings->yardsticks.at[i].name);
    put_all(arena, map, findings->details);
}

Json *make_record(Arena *arena, const Build *build, const Measurement *m)
{
    char *date = NEW(arena, char, 32);
    struct tm parts;
    strftime(date, 32, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&(time_t){time(NULL)}, &parts));

    Json *record = json_put(arena, NULL, NULL, JSON_MAP, NULL);
    json_put_count(arena, record, "schema", RECORD_SCHEMA);
    json_put_text(arena, record, "version", CYCLEBENCH_VERSION);
    json_put_text(arena, record, "build", key_hex(arena, key_start()));
    json_put_text(arena, record, "date", date);
    put_design(arena, json_put(arena, record, "design", JSON_MAP, NULL), build->c);
    put_workload(arena, json_put(arena, record, "workload", JSON_MAP, NULL), build->c);
    put_backend(arena, json_put(arena, record, "backend", JSON_MAP, NULL), build, m);
    json_put(arena, record, "machine", JSON_MAP, NULL)->items = machine_record(arena)->items;
    json_put_text(arena, record, "digest", digest_text(arena, m->digest));
    json_put_text(arena, record, "basis", basis_of_build(build));
    Json *metrics = json_put(arena, record, "metrics", JSON_MAP, NULL);
    put_metrics(arena, metrics, build, m);
    if (!build->device.is_estimated)
        put_usage(arena, metrics, build, m);
    put_findings(arena, record, build->findings);
    return record;
}

bool check_label(const char *label, Where where, Error *error)
{
    for (const char *c = label; *c; c++)
        if ((unsigned char)*c < ' ' || *c == 127)
            return bad_input(error, where, "a label cannot hold a control character");
    return (is_utf8(label) && *label && strlen(label) <= LONGEST_LABEL) ||
           bad_input(error, where, "a label needs from 1 to %d bytes of UTF-8", LONGEST_LABEL);
}

static bool has_fields(const Json *record, Where where, Error *error)
{
    static const struct {
        const char *path;
        JsonKind kind;
    } REQUIRED[] = {
        {"version", JSON_TEXT},
        {"date", JSON_TEXT},
        {"design.name", JSON_TEXT},
        {"design.kind", JSON_TEXT},
        {"workload.name", JSON_TEXT},
        {"workload.seed", JSON_NUMBER},
        {"backend.name", JSON_TEXT},
        {"backend.device", JSON_TEXT},
        {"backend.arch", JSON_TEXT},
        {"backend.threads", JSON_NUMBER},
        {"machine.processor", JSON_TEXT},
        {"machine.architecture", JSON_TEXT},
        {"machine.system", JSON_TEXT},
        {"machine.cores", JSON_NUMBER},
        {"machine.memory_bytes", JSON_NUMBER},
        {"digest", JSON_TEXT},
        {"basis", JSON_TEXT},
        {"metrics.run_seconds", JSON_NUMBER},
    };
    for (size_t i = 0; i < COUNT_OF(REQUIRED); i++) {
        const Json *field = json_find(record, REQUIRED[i].path);
        if (!field || field->kind != REQUIRED[i].kind)
            return bad_input(error, where, "the record needs %s as '%s'",
                             REQUIRED[i].kind == JSON_TEXT ? "text" : "a number", REQUIRED[i].path);
    }
    return true;
}

bool check_record(const Json *record, Where where, Error *error)
{
    double schema = json_number(record, "schema");
    if (schema > RECORD_SCHEMA)
        return bad_input(error, where, "the record has schema %g, and needs a later cyclebench",
                         schema);
    if (schema != RECORD_SCHEMA)
        return bad_input(error, where, "this is no record of cyclebench: it lacks \"schema\": %d",
                         RECORD_SCHEMA);
    if (!has_fields(record, where, error))
        return false;
    const char *basis = json_text(record, "basis"), *digest = json_text(record, "digest"),
               *date = json_text(record, "date");
    if (!equal(basis, "measured") && !equal(basis, "emulated") && !equal(basis, "estimated") &&
        !equal(basis, "published"))
        return bad_input(error, where,
                         "the basis '%.40s' is not measured, emulated, estimated or published",
                         basis);
    if (!after(digest, "0x") || strlen(digest) != 18 ||
        strspn(digest + 2, "0123456789abcdef") != 16)
        return bad_input(error, where,
                         "the digest '%.40s' is not 0x and 16 small hexadecimal digits", digest);
    const char *rest = strptime(date, "%Y-%m-%dT%H:%M:%SZ", &(struct tm){0});
    if (!rest || *rest || strlen(date) != 20)
        return bad_input(error, where, "the date '%.40s' is not like 2026-01-31T23:59:00Z", date);
    const Json *metrics = json_member(record, "metrics");
    for (uint32_t i = 0; i < metrics->items.count; i++) {
        const Json *metric = metrics->items.at[i];
        double value = json_real(metric);
        if (!isfinite(value) || value < 0 || (value == 0 && equal(metric->key, "run_seconds")))
            return bad_input(error, where, "'%.40s' cannot be the metric '%.40s'", metric->text,
                             metric->key);
    }
    return true;
}
