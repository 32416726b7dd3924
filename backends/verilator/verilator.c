/* Verilator as a peer, with the settings that made it fastest on the catalogue; see
 * docs/performance.md. A batch runs as one single-threaded process for each core. */
#include "base/embedded.h"
#include "base/file.h"
#include "peer/peer.h"
#include "peer/scan.h"
#include "verilator/model.h"

#define PROGRAM_FILE "model"
#define PLAIN_FILE "plain.v"

/* Warnings that sources switch off in comments, and whose names Verilator 5.006 would refuse. */
static const char LATER_CODES[] = "ASCRANGE GENUNNAMED MISINDENT PROCASSINIT SIDEEFFECT UNUSEDLOOP "
                                  "WIDTHEXPAND WIDTHTRUNC WIDTHXZEXPAND";

/* The first version that can leave out the checks of `unique case` and keep the assertions. */
enum { FIRST_WITHOUT_CASE_CHECKS = 5024 };

/* As 5006 for `Verilator 5.006`. */
static unsigned long version_number(const char *version)
{
    char *rest;
    unsigned long major = strtoul(version + strcspn(version, "0123456789"), &rest, 10);
    return 1000 * major + (*rest == '.' ? strtoul(rest + 1, NULL, 10) : 0);
}

/* Verilator with the options that say how to read the sources. */
static Command reader(Arena *arena, const Build *build, Strings options)
{
    const Strings *tools = build->context;
    const Design *design = &build->c->design;
    Command command = {.folder = files_folder(arena, design)};
    ADD_WORDS(arena, &command.words, tools->at[VERILATOR_TOOL], "--no-timing",
              "--relative-includes", "--no-MMD", "-Wno-fatal", "-Wno-lint", "-Wno-BLKANDNBLK",
              "-Wno-style");
    Strings codes = split(arena, LATER_CODES, " ");
    for (uint32_t i = 0; i < codes.count; i++)
        PUSH(arena, command.words, format(arena, "-Wfuture-%s", codes.at[i]));
    if (!design->system_verilog)
        ADD_WORDS(arena, &command.words, "--default-language", "1364-2005");
    add_strings(arena, &command.words, options);
    return command;
}

static bool preprocess(Arena *arena, const Build *build, const char *folder, Strings includes,
                       Buffer *text, Error *error)
{
    Command command = reader(arena, build, includes);
    ADD_WORDS(arena, &command.words, "-E", path_in(arena, folder, WRAPPED_FILE));
    command.result_file = scratch_file(error);
    if (command.result_file < 0)
        return false;
    bool ok = run_command(arena, &command, error) &&
              read_file(format(arena, OPEN_FILES "%d", command.result_file), text, error);
    close(command.result_file);
    return ok;
}

static bool has_immediate_assertions(const char *text)
{
    for (Lexeme word = first_lexeme(text); *word.start; word = first_lexeme(word.end))
        if (lexeme_is(word, "assert assume") && *first_lexeme(word.end).start == '(')
            return true;
    return false;
}

static bool translate_file(Arena *arena, const Build *build, const char *folder, Strings options,
                           const char *file, Error *error)
{
    Command command = reader(arena, build, options);
    ADD_WORDS(arena, &command.words, "--cc", "-O3", "--inline-mult", "2000", "--x-assign", "0",
              "--x-initial", "0", "--prefix", "Vmodel", "--top-module", WRAPPER_MODULE, "--exe",
              "driver.cpp", "-o", path_in(arena, "..", PROGRAM_FILE), "--Mdir",
              path_in(arena, folder, OBJECTS_FOLDER), path_in(arena, folder, file));
    if (run_command(arena, &command, error))
        return true;
    /* A loop that writes to an array must be unrolled, which would slow other designs. */
    ADD_WORDS(arena, &command.words, "--unroll-count", "65536", "--unroll-stmts", "10000000");
    return command.output && strstr(command.output, "BLKLOOPINIT") &&
           run_command(arena, &command, error);
}

static bool translate(Arena *arena, const Build *build, const char *folder, Strings includes,
                      Error *error)
{
    const Design *design = &build->c->design;
    Strings options = {0};
    add_strings(arena, &options, includes);
    /* With one unit everywhere, no module scales the time that the driver sets. */
    if (design->tasks.count)
        ADD_WORDS(arena, &options, "--timescale-override", "1ns/1ns");

    /* Assertions slow a model. A task in the `else` of one looks like any other task, so only the
     * text can tell whether they are needed. */
    Buffer text = {.arena = arena};
    if (design->tasks.count && design->system_verilog &&
        !preprocess(arena, build, folder, includes, &text, error))
        return false;
    bool has_assertions = has_immediate_assertions(buffer_text(&text));
    PUSH(arena, options, has_assertions ? "--assert" : "--noassert");
    if (has_assertions && version_number(build->tool) >= FIRST_WITHOUT_CASE_CHECKS)
        PUSH(arena, options, "--no-assert-case");
    if (translate_file(arena, build, folder, options, WRAPPED_FILE, error))
        return true;

    if (!design->system_verilog ||
        (!text.size && !preprocess(arena, build, folder, includes, &text, &(Error){0})))
        return false;
    const char *plain = with_plain_assertions(arena, buffer_text(&text), "@(posedge 1'b0) 1'b1");
    return plain && write_text(arena, folder, PLAIN_FILE, plain, error) &&
           translate_file(arena, build, folder, options, PLAIN_FILE, error);
}

static bool compile(Arena *arena, const Build *build, const char *folder, Strings includes,
                    Error *error)
{
    const Strings *tools = build->context;
    const Design *design = &build->c->design;
    Buffer clocks = {.arena = arena};
    for (uint32_t i = 0; i < design->clocking.clocks.count; i++)
        append(&clocks, " DO(%u)", i);
    const Blank blanks[] = {
        {"INPUTS", port_list(arena, design->inputs, "in")},
        {"OUTPUTS", port_list(arena, design->outputs, "out")},
        {"INPUT_WORDS", format(arena, "%u", build->c->job.inputs)},
        {"OUTPUT_WORDS", format(arena, "%u", build->c->job.outputs)},
        {"CLOCKS", buffer_text(&clocks)},
        {"FALL_IS_IDLE", design->clocking.fall_is_idle ? "true" : "false"},
        {"HAS_TASKS", design->tasks.count ? "true" : "false"},
        {"WRAPPER", WRAPPER_MODULE},
    };
    const char *driver = FILL(arena, embedded("backends/verilator/driver.cpp.in"), blanks);
    const char *messages = FILL(arena, embedded("backends/verilator/messages.h.in"), blanks);
    if (!write_driver_headers(arena, folder, error) ||
        !write_text(arena, folder, "driver.cpp", driver, error) ||
        !write_text(arena, folder, "messages.h", messages, error) ||
        !write_text(arena, folder, "printf.h", embedded("backends/verilator/printf.h.in"), error) ||
        !translate(arena, build, folder, includes, error))
        return false;

    return make_model(arena, *tools, folder, "-include printf.h", "-O3 -march=native", error);
}

static bool probe(Arena *arena, Devices *devices, Error *error)
{
    PUSH(arena, *devices,
         (Device){.name = "host",
                  .arch = NATIVE_ARCH,
                  .description = "Verilator, tuned, as a peer",
                  .lanes = 1});
    return find_verilator(arena, &(Strings){0}, error);
}

static bool supports(const Case *c, Error *error)
{
    for (uint32_t i = 0; i < c->design.inputs.count; i++)
        if (c->design.inputs.at[i].is_inout)
            return unavailable(error,
                               "Verilator cannot drive the inout port '%s' weakly; use icarus",
                               c->design.inputs.at[i].name);
    return true;
}

static bool has_prints(const Design *design)
{
    for (uint32_t i = 0; i < design->tasks.count; i++)
        if (design->tasks.at[i].format[1] == NOTICE_PRINT)
            return true;
    return false;
}

static bool build(Arena *arena, Build *build, Error *error)
{
    /* Verilator does not say where a print stands, so the driver can only keep all or none. */
    if (build->c->design.has_ignored_tasks && has_prints(&build->c->design))
        warn((Where){0}, "verilator's text may include that of the tasks which cyclebench ignores");
    Strings *tools = build->context = NEW(arena, Strings, 1);
    build->code_file = PROGRAM_FILE;
    return find_verilator(arena, tools, error) &&
           build_peer(arena, build, *tools, &(Peer){"--version", compile}, error);
}

const Backend VERILATOR = {.name = "verilator",
                           .probe = probe,
                           .supports = supports,
                           .build = build,
                           .run = run_peer_program,
                           .is_peer = true};
