/* Written with YAJL, which does the escaping. */
#include "record/record.h"

#include "base/host.h"

#include <inttypes.h>
#include <time.h>
#include <yajl/yajl_gen.h>

typedef struct {
    Arena *arena;
    yajl_gen json;
} Writer;

const char *digest_text(Arena *arena, uint64_t digest)
{
    return format(arena, "0x%016" PRIx64, digest);
}

/* A name that is not UTF-8 keeps its ASCII characters. */
static void put_string(const Writer *w, const char *text)
{
    if (yajl_gen_string(w->json, (const unsigned char *)text, strlen(text)) !=
        yajl_gen_invalid_string)
        return;
    char *ascii = format(w->arena, "%s", text);
    for (char *c = ascii; *c; c++)
        if ((unsigned char)*c > 127)
            *c = '?';
    put_string(w, ascii);
}

/* Left out if `text` is NULL. */
static void put_text(const Writer *w, const char *key, const char *text)
{
    if (text) {
        put_string(w, key);
        put_string(w, text);
    }
}

static void put_number(const Writer *w, const char *key, const char *digits)
{
    put_string(w, key);
    yajl_gen_number(w->json, digits, strlen(digits));
}

static void put_count(const Writer *w, const char *key, uint64_t count)
{
    put_number(w, key, format(w->arena, "%" PRIu64, count));
}

static void put_real(const Writer *w, const char *key, double value)
{
    put_number(w, key, format(w->arena, "%.6g", value));
}

static void put_flag(const Writer *w, const char *key, bool value)
{
    put_string(w, key);
    yajl_gen_bool(w->json, value);
}

static void open_object(const Writer *w, const char *key)
{
    put_string(w, key);
    yajl_gen_map_open(w->json);
}

static void put_bindings(const Writer *w, const char *key, Bindings bindings)
{
    open_object(w, key);
    for (uint32_t i = 0; i < bindings.count; i++) {
        put_string(w, bindings.at[i].name);
        if (bindings.at[i].value)
            put_string(w, bindings.at[i].value);
        else
            yajl_gen_null(w->json);
    }
    yajl_gen_map_close(w->json);
}

static void put_images(const Writer *w, const Settings *settings)
{
    put_string(w, "images");
    yajl_gen_array_open(w->json);
    for (uint32_t i = 0; i < settings->images.count; i++) {
        const ImageSetting *image = &settings->images.at[i];
        yajl_gen_map_open(w->json);
        put_text(w, "memory", image->memory);
        put_text(w, "path", image->path);
        put_text(w, "base", image->has_base ? format(w->arena, "0x%" PRIx64, image->base) : NULL);
        yajl_gen_map_close(w->json);
    }
    yajl_gen_array_close(w->json);
}

static void put_case(const Writer *w, const Case *c)
{
    open_object(w, "design");
    put_text(w, "name", c->name);
    put_text(w, "kind", "rtl");
    put_text(w, "top", c->design.top);
    put_string(w, "clocks");
    yajl_gen_array_open(w->json);
    for (const Clock *clock = c->design.clocking.clocks.at;
         clock < c->design.clocking.clocks.at + c->design.clocking.clocks.count; clock++) {
        yajl_gen_map_open(w->json);
        put_text(w, "name", clock->name);
        put_number(w, "period", format(w->arena, "%.10g", (double)clock->period / PERIOD_SCALE));
        yajl_gen_map_close(w->json);
    }
    yajl_gen_array_close(w->json);
    put_bindings(w, "parameters", c->design.sources.parameters);
    put_bindings(w, "defines", c->design.sources.defines);
    put_text(w, "frontend", c->design.yosys_version);
    yajl_gen_map_close(w->json);

    open_object(w, "workload");
    put_text(w, "name", c->settings->workload_name);
    put_count(w, "seed", c->settings->seed.value);
    put_count(w, "first", c->job.first);
    put_count(w, "stimuli", c->job.count);
    put_count(w, "cycles", c->job.cycles);
    put_text(w, "vectors", c->settings->vectors);
    const Binding *until = &c->settings->until;
    put_text(w, "until",
             until->value ? format(w->arena, "%s=%s", until->name, until->value) : until->name);
    put_images(w, c->settings);
    open_object(w, "inputs");
    for (uint32_t i = 0; i < c->design.inputs.count; i++)
        put_text(w, c->design.inputs.at[i].name, c->driven_by.at[i]);
    yajl_gen_map_close(w->json);
    yajl_gen_map_close(w->json);
}

static void put_platform(const Writer *w, const Build *build, const Measurement *m)
{
    open_object(w, "backend");
    put_text(w, "name", build->backend->name);
    put_text(w, "device", build->device.name);
    put_text(w, "arch", build->device.arch);
    put_count(w, "lanes", build->device.lanes);
    put_count(w, "threads", m->threads);
    put_text(w, "tool", build->tool);
    put_flag(w, "cached", build->was_cached);
    yajl_gen_map_close(w->json);

    Host host = describe_host(w->arena);
    open_object(w, "machine");
    put_text(w, "processor", host.processor);
    put_text(w, "architecture", host.architecture);
    put_text(w, "system", host.system);
    put_count(w, "cores", host.cores);
    put_count(w, "memory_bytes", host.memory_bytes);
    yajl_gen_map_close(w->json);
}

static void put_metrics(const Writer *w, const Build *build, const Measurement *m)
{
    open_object(w, "metrics");
    put_real(w, "frontend_seconds", build->c->frontend_seconds);
    put_real(w, "compile_seconds", build->seconds);
    put_real(w, "run_seconds", m->seconds);
    put_count(w, "stimulus_cycles", m->cycles);
    put_count(w, "finished_stimuli", m->stopped);
    put_count(w, "failed_stimuli", m->failed);
    put_real(w, "stimulus_cycles_per_second", stimulus_cycles_per_second(m));
    yajl_gen_map_close(w->json);
}

static void print(void *file, const char *text, size_t length)
{
    fwrite(text, 1, length, file);
}

void write_record(Arena *arena, FILE *file, const Build *build, const Measurement *m)
{
    Writer w = {arena, yajl_gen_alloc(NULL)};
    yajl_gen_config(w.json, yajl_gen_beautify, 1);
    yajl_gen_config(w.json, yajl_gen_validate_utf8, 1);
    yajl_gen_config(w.json, yajl_gen_print_callback, print, file);
    char date[32];
    struct tm parts;
    strftime(date, sizeof date, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&(time_t){time(NULL)}, &parts));

    yajl_gen_map_open(w.json);
    put_count(&w, "schema", RECORD_SCHEMA);
    put_text(&w, "version", CYCLEBENCH_VERSION);
    put_text(&w, "date", date);
    put_case(&w, build->c);
    put_platform(&w, build, m);
    put_text(&w, "digest", digest_text(arena, m->digest));
    put_text(&w, "basis", "measured");
    put_metrics(&w, build, m);
    yajl_gen_map_close(w.json);
    yajl_gen_free(w.json);
}
