/* Verilator as a peer, with the settings that made it fastest on the catalogue; see
 * docs/performance.md. A batch runs as one single-threaded process for each core. */
#include "base/embedded.h"
#include "base/file.h"
#include "peer/peer.h"
#include "rtl/import.h"
#include "verilator/model.h"

#define PROGRAM_FILE "model"

/* Warnings that sources switch off in comments, and whose names Verilator 5.006 would refuse. */
static const char LATER_CODES[] = "ASCRANGE GENUNNAMED MISINDENT PROCASSINIT SIDEEFFECT UNUSEDLOOP "
                                  "WIDTHEXPAND WIDTHTRUNC WIDTHXZEXPAND";

static bool translate(Arena *arena, const Design *design, const char *program, const char *folder,
                      Strings includes, Error *error)
{
    Command command = {.folder = files_folder(arena, design)};
    ADD_WORDS(arena, &command.words, program, "--cc", "-O3", "--inline-mult", "2000", "--x-assign",
              "0", "--x-initial", "0", "--noassert", "--no-timing", "--relative-includes",
              "--no-MMD", "-Wno-fatal", "-Wno-lint", "-Wno-BLKANDNBLK", "-Wno-style", "--prefix",
              "Vmodel", "--top-module", WRAPPER_MODULE, "--exe", "driver.cpp", "-o",
              path_in(arena, "..", PROGRAM_FILE), "--Mdir", path_in(arena, folder, OBJECTS_FOLDER));
    Strings codes = split(arena, LATER_CODES, " ");
    for (uint32_t i = 0; i < codes.count; i++)
        PUSH(arena, command.words, format(arena, "-Wfuture-%s", codes.at[i]));
    if (!design->system_verilog)
        ADD_WORDS(arena, &command.words, "--default-language", "1364-2005");
    add_strings(arena, &command.words, includes);
    PUSH(arena, command.words, path_in(arena, folder, WRAPPED_FILE));
    if (run_command(arena, &command, error))
        return true;
    /* A loop that writes to an array must be unrolled, which would slow other designs. */
    ADD_WORDS(arena, &command.words, "--unroll-count", "65536", "--unroll-stmts", "10000000");
    return command.output && strstr(command.output, "BLKLOOPINIT") &&
           run_command(arena, &command, error);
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
    };
    const char *driver = FILL(arena, embedded("backends/verilator/driver.cpp.in"), blanks);
    if (!write_driver_headers(arena, folder, error) ||
        !write_text(arena, folder, "driver.cpp", driver, error) ||
        !write_text(arena, folder, "printf.h", embedded("backends/verilator/printf.h.in"), error) ||
        !translate(arena, design, tools->at[VERILATOR_TOOL], folder, includes, error))
        return false;

    return make_model(arena, *tools, folder, "-include printf.h", "-O3 -march=native", error);
}

static void write_call(Buffer *out, const char *notice, Strings values)
{
    append(out, "$write(");
    write_format(out, notice, values);
    append(out, ")");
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

static bool build(Arena *arena, Build *build, Error *error)
{
    Strings *tools = build->context = NEW(arena, Strings, 1);
    build->code_file = PROGRAM_FILE;
    return find_verilator(arena, tools, error) &&
           build_peer(arena, build, *tools, &(Peer){"--version", write_call, compile}, error);
}

const Backend VERILATOR = {.name = "verilator",
                           .probe = probe,
                           .supports = supports,
                           .build = build,
                           .run = run_peer_program,
                           .is_peer = true};
