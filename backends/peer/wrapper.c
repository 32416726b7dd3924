/* The wrapper gives the ports plain names, so that no name from the design reaches C++. */
#include "peer/peer.h"

#include "base/embedded.h"
#include "base/file.h"

#include <string.h>

typedef struct {
    Buffer declared, pads, connected;
} Wrapper;

static void wrap_port(Wrapper *w, const char *direction, const char *outer, Port port)
{
    append(&w->declared, ",\n    %s wire [%u:0] %s", direction, port.width - 1, outer);
    if (port.is_inout && equal(direction, "output")) {
        append(&w->pads, "    assign %s = \\pad.%s ;\n", outer, port.name);
        return;
    }
    if (port.is_inout) {
        append(&w->pads, "    wire [%u:0] \\pad.%s ;\n    assign (weak0, weak1) \\pad.%s = %s;\n",
               port.width - 1, port.name, port.name, outer);
        outer = format(w->pads.arena, "\\pad.%s ", port.name);
    }
    append(&w->connected, "%s\n        .\\%s (%s)", w->connected.size ? "," : "", port.name, outer);
}

static const char *sources_text(Arena *arena, const Design *design, Numbers *open_files)
{
    Buffer text = {.arena = arena};
    append(&text, "%s", defines_text(arena, &design->sources));
    Strings files = {0};
    add_strings(arena, &files, design->sources.files);
    add_strings(arena, &files, design->libraries);
    for (uint32_t i = 0; i < files.count; i++) {
        const char *path = files.at[i];
        if (strchr(path, '$')) /* Verilator would take it for a variable. */
            path = path_in(arena, plain_folder(arena, path_folder(arena, path), open_files),
                           path_name(path));
        append(&text, "%s", include_text(arena, path));
    }
    return text.bytes;
}

/* Escapes each part of a hierarchical name, but not the index of a generated block. */
static const char *reference_to(Arena *arena, const char *name)
{
    Buffer text = {.arena = arena};
    Strings parts = split(arena, name, ".");
    for (uint32_t i = 0; i < parts.count; i++) {
        const char *part = parts.at[i], *index = strrchr(part, '[');
        if (!index || i + 1 == parts.count ||
            !equal(index + 1 + strspn(index + 1, "-0123456789"), "]"))
            index = strchr(part, '\0');
        append(&text, ".\\%.*s %s", (int)(index - part), part, index);
    }
    return buffer_text(&text);
}

static const char *loader_text(Arena *arena, const Case *c)
{
    Buffer stores = {.arena = arena};
    uint32_t widest = 0;
    for (uint32_t i = 0; i < c->bench.loaded.count; i++) {
        const Memory *memory = &c->design.memories.at[c->bench.loaded.at[i]];
        append(&stores, "\n                    %u: dut%s[row + %d] = data[%u:0];", i + 1,
               reference_to(arena, memory->name), memory->first_address, memory->width - 1);
        widest = MAX(widest, words_for(memory->width));
    }
    const Blank blanks[] = {{"WORDS", format(arena, "%u", widest)},
                            {"STORES", buffer_text(&stores)}};
    return widest ? FILL(arena, embedded("backends/peer/loader.v.in"), blanks) : "";
}

bool write_wrapper(Arena *arena, const Case *c, const char *folder, Numbers *open_files,
                   Error *error)
{
    const Design *design = &c->design;
    Wrapper w = {{.arena = arena}, {.arena = arena}, {.arena = arena}};
    append(&w.declared, "\n    input wire load");
    for (uint32_t i = 0; i < design->clocking.clocks.count; i++)
        wrap_port(&w, "input", format(arena, "clock%u", i),
                  (Port){.name = design->clocking.clocks.at[i].name, .width = 1});
    for (uint32_t i = 0; i < design->inputs.count; i++)
        wrap_port(&w, "input", format(arena, "in%u", i), design->inputs.at[i]);
    for (uint32_t i = 0; i < design->outputs.count; i++)
        wrap_port(&w, "output", format(arena, "out%u", i), design->outputs.at[i]);
    const Blank blanks[] = {
        {"SOURCES", sources_text(arena, design, open_files)},
        {"LOADER", loader_text(arena, c)},
        {"WRAPPER", WRAPPER_MODULE},
        {"PORTS", buffer_text(&w.declared)},
        {"PADS", buffer_text(&w.pads)},
        {"INSTANCE", instance_text(arena, &design->sources, design->top)},
        {"CONNECTIONS", buffer_text(&w.connected)},
    };
    return write_text(arena, folder, WRAPPED_FILE,
                      FILL(arena, embedded("backends/peer/wrapped.v.in"), blanks), error);
}
