/* A libFuzzer target for the parsers of what users write. The first byte chooses one.
 *
 *   CC=clang CFLAGS=-fsanitize=fuzzer-no-link cmake -S . -B build/fuzz -DCYCLEBENCH_SANITIZE=ON
 *   cmake --build build/fuzz --target fuzz
 *   build/fuzz/tests/fuzz -max_total_time=300 -close_fd_mask=2
 *
 * It only parses: nothing is fetched, built or written but its own scratch file. */
#include "base/file.h"
#include "base/table.h"
#include "cli/cli.h"
#include "run/catalogue.h"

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
    const Subcommand command = {.name = "run", .options = FOR_RUN};
    Arguments arguments = {0};
    Error error;
    Settings settings = default_settings();
    const char *words[] = {"-f", path};
    bool may_nest = strcasestr(text, "f") && strpbrk(text, "/$");
    if (!may_nest && parse_arguments(arena, &command, (Strings){words, 2, 0}, &arguments, &error))
        apply_settings(arena, &settings, arguments.flags, &error);
}

static void parse_verilog(Arena *arena, const char *path, const char *text)
{
    (void)text;
    locate_word(arena, (Strings){&path, 1, 0}, "m", "w");
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static Parse *const PARSERS[] = {parse_number, parse_table, parse_design, parse_list,
                                     parse_verilog};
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
