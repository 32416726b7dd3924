/* Yosys's script language cannot quote every path, so the script holds only plain ones: for each
 * source, it names a stub of ours that includes it. */
#include "rtl/yosys.h"

#include "base/file.h"
#include "rtl/import.h"

#include <string.h>

const Tool YOSYS = {"yosys", "CYCLEBENCH_YOSYS", "yosys"};

/* Returns the arguments of read_verilog, or NULL. */
static const char *write_stubs(Arena *arena, const Elaboration *run, const char *stubs,
                               Numbers *open_files, Error *error)
{
    const Sources *sources = run->sources;
    Buffer words = {.arena = arena};
    for (uint32_t i = 0; i < sources->include_folders.count; i++)
        append(&words, " -I%s", plain_folder(arena, sources->include_folders.at[i], open_files));
    bool ok = write_text(arena, stubs, "defines.v", defines_text(arena, sources), error);
    append(&words, " %s/defines.v", stubs);
    for (uint32_t i = 0; ok && i < sources->files.count; i++) {
        const char *name = format(arena, "source%u.v", i);
        ok = write_text(arena, stubs, name, include_text(arena, sources->files.at[i]), error);
        append(&words, " %s/%s", stubs, name);
    }
    if (ok && run->top) {
        const char *text =
            format(arena, "module " WRAPPER_MODULE ";\n(* keep *) %s();\nendmodule\n",
                   instance_text(arena, sources, run->top));
        ok = write_text(arena, stubs, "wrapper.v", text, error);
        append(&words, " %s/wrapper.v", stubs);
    }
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
    /* Without parallel_case, the first case that matches wins, as it does in a simulator. */
    const char *script =
        format(arena,
               "read_verilog -noblackbox%s%s%s; hierarchy -check%s; attrmap -remove parallel_case; "
               "proc -noopt; opt_clean; write_json %s/../" NETLIST_FILE,
               run->system_verilog ? " -sv" : "", run->top ? " -defer" : "", files,
               run->top ? " -top " WRAPPER_MODULE : "", stubs);
    Command command = {0};
    ADD_WORDS(arena, &command.words, run->program, "-q", "-l", path_in(arena, stubs, "log"), "-E",
              path_in(arena, stubs, "rule"), "-p", script);
    run_command(arena, &command, error);
    return read_messages(arena, run, &command, stubs, error) &&
           read_dependencies(arena, run, stubs, error);
}

static bool has_system_verilog_file(const Sources *sources)
{
    for (uint32_t i = 0; i < sources->files.count; i++)
        if (ends_with(sources->files.at[i], ".sv"))
            return true;
    return false;
}

bool elaborate(Arena *arena, Elaboration *run, Error *error)
{
    const char *folder = path_in(arena, run->folder, "stubs");
    if (!make_folders(arena, folder, error))
        return false;
    Numbers open_files = {0};
    const char *stubs = plain_folder(arena, folder, &open_files);
    const char *files = write_stubs(arena, run, stubs, &open_files, error);

    /* Verilog files often hold some SystemVerilog, and older ones use its keywords as names. */
    run->system_verilog = true;
    bool ok = files && run_yosys(arena, run, stubs, files, error);
    if (!ok && files && strstr(error->text, "syntax error") &&
        !has_system_verilog_file(run->sources)) {
        Error second;
        run->system_verilog = false;
        ok = run_yosys(arena, run, stubs, files, &second);
        if (!ok && !strstr(second.text, "syntax error"))
            *error = second;
    }
    close_all(open_files);
    remove_tree(folder);
    return ok;
}
