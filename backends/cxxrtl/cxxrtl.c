/* Yosys's own simulator as a peer, for designs with one clock. It reads Verilog for synthesis, so
 * it is there to be timed, and `check` leaves it out unless it is named. */
#include "base/embedded.h"
#include "base/file.h"
#include "base/host.h"
#include "front/yosys.h"
#include "peer/peer.h"

#define PROGRAM_FILE "model"
#define RUNTIME_FOLDER "pyosys/pyosys/share/include/backends/cxxrtl/runtime"

enum { YOSYS, COMPILER };

static bool find_programs(Arena *arena, Strings *tools, Error *error)
{
    const char *compiler = find_tool(arena, (Tool){"clang++", NULL, "clang"}, error);
    ADD_WORDS(arena, tools, data_folder(arena, "yosys"), compiler);
    return compiler &&
           (is_folder(data_folder(arena, RUNTIME_FOLDER)) ||
            unavailable(error, "CXXRTL comes with the pyosys wheel; run ./setup build"));
}

static bool compile(Arena *arena, const Build *build, const char *folder, Strings includes,
                    Error *error)
{
    const Strings *tools = build->context;
    const Design *design = &build->c->design;
    const Blank blanks[] = {
        {"FOLDER", folder},
        {"INCLUDES", join(arena, includes, " ")},
        {"LANGUAGE", design->system_verilog ? "-sv" : ""},
        {"WRAPPER", WRAPPER_MODULE},
        {"INPUTS", port_list(arena, design->inputs, "in")},
        {"OUTPUTS", port_list(arena, design->outputs, "out")},
        {"INPUT_WORDS", format(arena, "%u", build->c->job.inputs)},
        {"OUTPUT_WORDS", format(arena, "%u", build->c->job.outputs)},
    };
    Command translate = {.folder = files_folder(arena, design)}, link = {.folder = folder};
    ADD_WORDS(arena, &link.words, tools->at[COMPILER], "-O3", "-march=native", "-std=c++17", "-w",
              "-DNDEBUG", "-DCXXRTL_NDEBUG", "-I.", "-I", data_folder(arena, RUNTIME_FOLDER),
              "driver.cpp", "-o", PROGRAM_FILE);
    return write_driver_headers(arena, folder, error) &&
           write_text(arena, folder, "driver.cpp",
                      FILL(arena, embedded("backends/cxxrtl/driver.cpp.in"), blanks), error) &&
           run_script(arena, tools->at[YOSYS], folder,
                      FILL(arena, embedded("backends/cxxrtl/model.ys.in"), blanks), &translate,
                      error) &&
           !translate.status && run_command(arena, &link, error);
}

static bool probe(Arena *arena, Devices *devices, Error *error)
{
    PUSH(arena, *devices,
         (Device){.name = "host",
                  .arch = NATIVE_ARCH,
                  .description = "Yosys's CXXRTL, as a peer",
                  .lanes = 1});
    return find_programs(arena, &(Strings){0}, error);
}

static bool supports(const Case *c, Error *error)
{
    const Design *design = &c->design;
    bool is_plain_design = design->clocking.clocks.count == 1 && design->clocking.fall_is_idle &&
                           !design->hidden_words && !c->bench.loaded.count;
    for (uint32_t i = 0; i < design->inputs.count; i++)
        is_plain_design &= !design->inputs.at[i].is_inout;
    return is_plain_design ||
           unavailable(error,
                       "cxxrtl takes one rising clock, and no system tasks, images or inout ports");
}

static bool build(Arena *arena, Build *build, Error *error)
{
    Strings *tools = build->context = NEW(arena, Strings, 1);
    build->code_file = PROGRAM_FILE;
    return find_programs(arena, tools, error) &&
           build_peer(arena, build, *tools, &(Peer){"-V", compile}, error);
}

const Backend CXXRTL = {.name = "cxxrtl",
                        .probe = probe,
                        .supports = supports,
                        .build = build,
                        .run = run_peer_program,
                        .is_peer = true,
                        .must_be_named = true};
