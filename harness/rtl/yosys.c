/* Yosys's script language cannot quote every path, so the script holds only plain ones: for each
 * source, it names a stub of ours that includes it. */
#include "rtl/yosys.h"

#include "base/embedded.h"
#include "base/file.h"
#include "rtl/import.h"
#include "rtl/json.h"

#include <ctype.h>
#include <string.h>

static const char SLANG_FLAGS[] =
    "--single-unit --allow-use-before-declare --relax-enum-conversions "
    "--ignore-timing --timescale 1ns/1ps --unroll-limit 1000000 --diag-abs-paths "
    "-Wno-range-oob -Wno-index-oob -Wno-range-width-oob";

/* In slang's option files, a backslash takes the meaning from the next character. */
static void append_option(Buffer *options, const char *option, const char *value)
{
    append(options, "%s ", option);
    for (; *value; value++)
        append(options, isalnum((unsigned char)*value) ? "%c" : "\\%c", *value);
    append(options, "\n");
}

static const char *slang_options(Arena *arena, const Elaboration *run)
{
    Buffer options = {.arena = arena};
    Bindings parameters = run->sources->parameters;
    if (run->top)
        append_option(&options, "--top", run->top);
    for (uint32_t i = 0; run->top && i < parameters.count; i++)
        append_option(&options, "-G",
                      format(arena, "%s=%s", parameters.at[i].name, parameters.at[i].value));
    return buffer_text(&options);
}

/* Returns the arguments of read_verilog, or NULL. */
static const char *write_stubs(Arena *arena, const Elaboration *run, const char *stubs,
                               Numbers *open_files, Error *error)
{
    const Sources *sources = run->sources;
    Buffer words = {.arena = arena};
    for (uint32_t i = 0; i < sources->include_folders.count; i++)
        append(&words, " -I%s", plain_folder(arena, sources->include_folders.at[i], open_files));
    bool ok = write_text(arena, stubs, "buffer.v",
                         "module " BUFFER_MODULE "(input A, output Y); endmodule\n", error) &&
              write_text(arena, stubs, "defines.v", defines_text(arena, sources), error);
    append(&words, " %s/defines.v", stubs);
    for (uint32_t i = 0; ok && i < sources->files.count; i++) {
        const char *name = format(arena, "source%u.v", i);
        ok = write_text(arena, stubs, name, include_text(arena, sources->files.at[i]), error);
        append(&words, " %s/%s", stubs, name);
    }
    if (ok && run->top) {
        const char *text = format(
            arena, "module " WRAPPER_MODULE ";\n(* keep, keep_hierarchy *) %s();\nendmodule\n",
            instance_text(arena, sources, run->top));
        ok = write_text(arena, stubs, "wrapper.v", text, error);
    }
    ok = ok && write_text(arena, stubs, "options", slang_options(arena, run), error);
    if (run->top && run->reader != READ_SLANG)
        append(&words, " %s/wrapper.v", stubs);
    return ok ? words.bytes : NULL;
}

/* The file is a Makefile rule, in which only spaces are escaped. */
static bool read_dependencies(Arena *arena, Elaboration *run, const char *stubs, Error *error)
{
    Buffer rule = {.arena = arena};
    if (!read_file(path_in(arena, stubs, "rule"), &rule, error))
        return unavailable(error, "%s did not list the files that it read; is it Yosys?",
                           run->program);
    const char *text = strchrnul(buffer_text(&rule), ':');
    run->files_read = (Strings){0};
    while (*text && *++text) {
        Buffer name = {.arena = arena};
        for (; *text && *text != ' ' && *text != '\n'; text++) {
            text += text[0] == '\\' && text[1] == ' ';
            append_bytes(&name, text, 1);
        }
        const char *path = buffer_text(&name);
        if (*path && !after(path, stubs))
            PUSH(arena, run->files_read, real_name(arena, path));
    }
    return true;
}

static bool run_yosys(Arena *arena, Elaboration *run, const char *stubs, const char *files,
                      Error *error)
{
    const Blank blanks[] = {
        {"STUBS", stubs},
        {"FILES", files},
        {"LANGUAGE", run->reader == READ_VERILOG ? "" : "-sv"},
        {"DEFER", run->top ? "-defer" : ""},
        {"TOP", run->top ? "-top " WRAPPER_MODULE : ""},
        {"WRAPPER", WRAPPER_MODULE},
        {"BUFFER", BUFFER_MODULE},
        {"IF_FLAT", run->flatten ? "" : "#"},
        {"NETLIST", NETLIST_FILE},
        {"SLANG", SLANG_FLAGS},
        {"IF_PARAMETERS", run->top && run->sources->parameters.count ? "" : "#"},
    };
    const char *script = FILL(arena,
                              embedded(run->reader == READ_SLANG ? "harness/rtl/slang.ys.in"
                                                                 : "harness/rtl/verilog.ys.in"),
                              blanks);
    if (!write_text(arena, stubs, "script.ys", script, error))
        return false;
    Command command = {0};
    ADD_WORDS(arena, &command.words, run->program, "-q", "-l", path_in(arena, stubs, "log"), "-E",
              path_in(arena, stubs, "rule"), "-s", path_in(arena, stubs, "script.ys"));
    run_command(arena, &command, error);
    return read_messages(arena, run, &command, stubs, error) &&
           (run->reader == READ_SLANG /* which does not say what it has read */
                ? find_quoted_files(arena, run->sources, &run->files_read, error)
                : read_dependencies(arena, run, stubs, error));
}

bool elaborate(Arena *arena, Elaboration *run, Error *error)
{
    const char *folder = path_in(arena, run->folder, "stubs");
    if (!make_folders(arena, folder, error))
        return false;
    Numbers open_files = {0};
    const char *stubs = plain_folder(arena, folder, &open_files);
    const char *files = write_stubs(arena, run, stubs, &open_files, error);

    bool ok = files && run_yosys(arena, run, stubs, files, error);
    close_all(open_files);
    remove_tree(folder);
    return ok;
}
