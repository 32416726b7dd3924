/* A libFuzzer target for the parsers of what users write. The first byte chooses one.
 *
 *   CC=clang CFLAGS=-fsanitize=fuzzer-no-link cmake -S . -B build/fuzz -DCYCLEBENCH_SANITIZE=ON
 *   cmake --build build/fuzz --target fuzz
 *   build/fuzz/tests/fuzz -max_total_time=300 -close_fd_mask=2
 *
 * It only parses: nothing is fetched, built or written but its own scratch file. */
#include "base/file.h"
#include "base/table.h"
#include "fpga/tools.h"
#include "ir/display.h"
#include "record/exchange.h"
#include "record/prices.h"
#include "record/record.h"
#include "record/series.h"
#include "run/arguments.h"
#include "run/case.h"
#include "run/catalogue.h"
#include "run/image_file.h"
#include "run/suite.h"
#include "run/waves.h"

typedef void Parse(Arena *arena, const char *path, const char *text);

static void parse_number(Arena *arena, const char *path, const char *text)
{
    (void)path;
    for (uint32_t width = 1; width < 100; width += 31) {
        Word *bits = NEW(arena, Word, words_for(width)),
             *again = NEW(arena, Word, words_for(width));
        if (bits_parse(bits, width, text))
            continue;
        if (bits_parse(again, width, bits_text(arena, bits, width)) ||
            memcmp(bits, again, words_for(width) * sizeof(Word)) != 0)
            abort();
    }
}

static void parse_table(Arena *arena, const char *path, const char *text)
{
    (void)text;
    Table table;
    Error error;
    bool ok = table_open(arena, &table, path, split(arena, "a b A in", " "), "input", &error);
    while (ok && table_next(&table, &error))
        if (table.cells.count != table.columns.count)
            abort();
    table_close(&table);
}

static void parse_design(Arena *arena, const char *path, const char *text)
{
    (void)text;
    Entry entry;
    Error error;
    Settings settings = default_settings();
    if (read_entry(arena, SHELF_DESIGNS, path, NULL, NOWHERE, &entry, &error))
        apply_settings(arena, &settings, entry.settings, &error);
}

/* A list may name further lists; without slashes and variables, none lies outside this folder. */
static void parse_list(Arena *arena, const char *path, const char *text)
{
    Arguments arguments = {.command = "run", .options = FOR_RUN};
    Error error;
    Settings settings = default_settings();
    const char *words[] = {"-f", path};
    bool may_nest = strcasestr(text, "f") && strpbrk(text, "/$");
    if (!may_nest && parse_arguments(arena, (Strings){words, 2, 0}, &arguments, &error))
        apply_settings(arena, &settings, arguments.flags, &error);
}

static void parse_format(Arena *arena, const char *path, const char *text)
{
    (void)path;
    SystemTask task = {.format = text, .scope = "m"};
    for (const char *c = text; (c = strchr(c, '%')); c++)
        PUSH(arena, task.values, (TaskValue){1 + (unsigned char)c[1] % 96U, (c - text) % 2});
    Word *data = NEW(arena, Word, 3 * task.values.count + 1);
    bits_fill(data, 0, true, 50 * task.values.count);
    render_task(&(Buffer){.arena = arena}, &task, data);
}

static void parse_waves(Arena *arena, const char *path, const char *text)
{
    Port ports[] = {{.name = "a", .width = 2}, {.name = "b", .width = 40}};
    Waves waves;
    Error error;
    bool ok = waves_open(arena, &waves, path, (Ports){ports, 2, 0},
                         strstr(text, "clk") ? "clk" : NULL, &error);
    for (const Word *inputs; ok && (inputs = waves_next(&waves, &error));)
        if (inputs[0] > 3 || inputs[2] > 0xff)
            abort();
    waves_close(&waves);
}

static void parse_image(Arena *arena, const char *path, const char *text)
{
    (void)text;
    for (uint32_t width = 5; width < 100; width += 27) {
        Memory memory = {.name = "m", .width = width, .depth = 20, .first_address = -2};
        Image image = {&memory, width % 2, 16,
                       NEW(arena, Word, (size_t)memory.depth * words_for(width)),
                       NEW(arena, bool, memory.depth)};
        read_image(path, &image, &(Error){0});
    }
}

static void parse_drive(Arena *arena, const char *path, const char *text)
{
    (void)path;
    Choices choices;
    for (uint32_t width = 1; width < 100; width += 21)
        if (!parse_choices(arena, text, width, &choices) &&
            choices.at[choices.count - 1].below != UINT64_C(1) << 32)
            abort();
}

static bool take_record(void *collection, Arena *arena, Json *record, Where where, Error *error)
{
    json_write(arena, record, JSON_CANONICAL);
    return check_record(record, where, error) &&
           collect_record(collection, arena, record, where, error);
}

static void parse_records(Arena *arena, const char *path, const char *text)
{
    (void)text;
    read_records(path, take_record, &(Collection){.arena = arena}, &(Error){0});
}

static void parse_suite(Arena *arena, const char *path, const char *text)
{
    (void)text;
    read_suite(arena, path, (SettingList){0}, &(Suite){0}, &(Error){0});
    read_prices(arena, path, &(Prices){0}, &(Error){0});
}

static void parse_xclbin(Arena *arena, const char *path, const char *text)
{
    (void)text;
    read_xclbin(arena, path, &(Kernel){0}, &(Target){0}, &(Error){0});
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static Parse *const PARSERS[] = {parse_number,  parse_table, parse_design, parse_list,
                                     parse_format,  parse_waves, parse_image,  parse_drive,
                                     parse_records, parse_suite, parse_xclbin};
    static int fd = -1;
    Error error;
    if (size == 0 || (fd < 0 && (fd = scratch_file(&error)) < 0))
        return 0;
    Arena arena = {0};
    const char *path = format(&arena, "/proc/self/fd/%d", fd);
    if (write_file(path, data + 1, size - 1, &error))
        PARSERS[data[0] % COUNT_OF(PARSERS)](&arena, path,
                                             substring(&arena, (const char *)data + 1, size - 1));
    arena_free(&arena);
    return 0;
}
