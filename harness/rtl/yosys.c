/* Yosys's script language cannot quote every path, so the script holds only plain ones: for each
 * source, it names a stub of ours that includes it. */
#include "rtl/yosys.h"

#include "base/embedded.h"
#include "base/file.h"
#include "rtl/import.h"
#include "rtl/json.h"
#include "rtl/limits.h"
#include "rtl/statements.h"

#include <ctype.h>
#include <string.h>

static const char SLANG_FLAGS[] =
    "--single-unit --allow-use-before-declare --relax-enum-conversions "
    "--ignore-assertions --ignore-timing --timescale 1ns/1ps --unroll-limit 1000000 "
    "--diag-abs-paths "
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

bool open_stubs(Arena *arena, const char *parent, Stubs *stubs, Error *error)
{
    *stubs = (Stubs){.folder = path_in(arena, parent, "stubs")};
    return make_folders(arena, stubs->folder, error) &&
           (stubs->name = plain_folder(arena, stubs->folder, &stubs->open_files));
}

void close_stubs(Stubs *stubs)
{
    close_all(stubs->open_files);
    remove_tree(stubs->folder);
}

const char *include_options(Arena *arena, const Sources *sources, Stubs *stubs)
{
    Buffer words = {.arena = arena};
    for (uint32_t i = 0; i < sources->include_folders.count; i++)
        append(&words, " -I%s",
               plain_folder(arena, sources->include_folders.at[i], &stubs->open_files));
    return buffer_text(&words);
}

static const char *rewritten_text(Arena *arena, Elaboration *run)
{
    Rewriting rewriting = {.write_call = write_token_call,
                           .has_assertions = run->reader != READ_VERILOG};
    const char *text = run->repeated ? run->repeated : run->expansion.text;
    if (run->expansion.text)
        text = rewrite_tasks(arena, text, &rewriting);
    run->warnings = rewriting.warnings;
    run->warnings.count = MIN(run->warnings.count, MOST_WARNINGS);
    return run->reader == READ_SLANG ? with_line_directives(arena, text) : text;
}

/* Returns the arguments of read_verilog, or NULL. */
static const char *write_stubs(Arena *arena, Elaboration *run, Stubs *folder, Error *error)
{
    const Sources *sources = run->sources;
    const char *stubs = folder->name;
    Buffer words = {.arena = arena};
    append(&words, "%s %s/defines.v", include_options(arena, sources, folder), stubs);
    bool ok = write_text(arena, stubs, "buffer.v",
                         "module " BUFFER_MODULE "(input A, output Y); endmodule\n", error) &&
              write_text(arena, stubs, "defines.v", defines_text(arena, sources), error);
    bool is_expanded = run->expansion.text || run->repeated;
    for (uint32_t i = is_expanded ? sources->files.count - 1 : 0; ok && i < sources->files.count;
         i++) {
        const char *name = format(arena, "source%u.v", i);
        ok = write_text(arena, stubs, name,
                        is_expanded ? rewritten_text(arena, run)
                                    : include_text(arena, sources->files.at[i]),
                        error);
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
    add_strings(arena, &run->files_read, run->expansion.files);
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

bool run_script(Arena *arena, const char *program, const char *stubs, const char *script,
                Command *command, Error *error)
{
    if (!write_text(arena, stubs, "script.ys", script, error))
        return false;

    ADD_WORDS(arena, &command->words, program, "-q", "-l", path_in(arena, stubs, "log"), "-E",
              path_in(arena, stubs, "rule"), "-s", path_in(arena, stubs, "script.ys"));
    run_command(arena, command, error);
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
        {"TOO_WIDE", format(arena, "%d:%d", WIDEST_NET + 1, INT32_MAX)},
        {"NETLIST", NETLIST_FILE},
        {"SLANG", SLANG_FLAGS},
        {"IF_PARAMETERS", run->top && run->sources->parameters.count ? "" : "#"},
    };
    const char *script = FILL(arena,
                              embedded(run->reader == READ_SLANG ? "harness/rtl/slang.ys.in"
                                                                 : "harness/rtl/verilog.ys.in"),
                              blanks);
    LimitWatch watch = {path_in(arena, stubs, "log"), run->sources,
                        .deadline = run->patience > 0 ? now_seconds() + run->patience : 0};
    Command command = {.watch = watch_limits, .context = &watch};
    if (!run_script(arena, run->program, stubs, script, &command, error))
        return false;
    run->is_late = watch.is_late, run->is_past_limit = command.was_stopped && !watch.is_late;
    if (command.was_stopped || !read_messages(arena, run, &command, stubs, error))
        return false;
    if (run->reader != READ_SLANG)
        return read_dependencies(arena, run, stubs, error);
    run->files_read = run->survey.files; /* slang does not say. */
    return true;
}

bool elaborate(Arena *arena, Elaboration *run, Error *error)
{
    Stubs stubs;
    run->warnings = (Bindings){0};
    const char *files = open_stubs(arena, run->folder, &stubs, error)
                            ? write_stubs(arena, run, &stubs, error)
                            : NULL;
    bool ok = files && run_yosys(arena, run, stubs.name, files, error);
    close_stubs(&stubs);
    return ok;
}
