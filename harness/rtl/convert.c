/* A Yosys netlist in JSON becomes a Verilog source like any other. Yosys knows all of its own
 * cells, gates and merged memory ports among them, and the peers can read the result. */
#include "rtl/yosys.h"

#include "base/cache.h"
#include "base/embedded.h"
#include "base/file.h"
#include "rtl/json.h"

#include <string.h>

typedef struct {
    Arena *arena;
    const char *path, *verilog, *program;
    uint32_t modules;
} Conversion;

static bool count_module(void *context, JsonModule *module, Error *error)
{
    (void)module, (void)error;
    ((Conversion *)context)->modules++;
    return true;
}

static bool run_conversion(const Conversion *c, const char *stubs, Error *error)
{
    const Blank blanks[] = {{"STUBS", stubs}, {"VERILOG", c->verilog}};
    Command command = {0};
    Buffer json = {.arena = c->arena};
    if (!read_file(c->path, &json, error) ||
        !write_text(c->arena, stubs, "given.json", strchrnul(buffer_text(&json), '{'),
                    error) /* without a byte-order mark */
        || !run_script(c->arena, c->program, stubs,
                       FILL(c->arena, embedded("harness/rtl/json.ys.in"), blanks), &command, error))
        return false;
    const char *cause = strstr(command.output, "ERROR: ");
    cause = cause ? after(cause, "ERROR: ") : error_cause(error);
    return command.status == 0 ||
           bad_input(error, ((Where){c->path, 0}), "Yosys cannot read this netlist: %s",
                     substring(c->arena, cause, strcspn(cause, "\n")));
}

static bool fill(void *context, const char *folder, Error *error)
{
    Conversion *c = context;
    /* Yosys would give no line for a fault. */
    if (!read_json(c->path, count_module, c, error))
        return false;
    if (!c->modules)
        return bad_input(error, ((Where){c->path, 1}),
                         "this has no modules; is it from Yosys's write_json?");
    Stubs stubs;
    bool ok = open_stubs(c->arena, folder, &stubs, error) && run_conversion(c, stubs.name, error);
    close_stubs(&stubs);
    return ok;
}

bool convert_netlists(Arena *arena, Strings *files, Yosyses yosyses, Error *error)
{
    *files =
        (Strings){arena_copy(arena, files->at, files->count, sizeof *files->at), files->count, 0};
    for (uint32_t i = 0; i < files->count; i++) {
        if (!has_extension(files->at[i], "json"))
            continue;
        const char *name =
            is_plain(path_name(files->at[i]), "._-") ? path_name(files->at[i]) : "netlist";
        Conversion c = {arena, files->at[i], format(arena, "%s.v", name), yosyses.current, 0};
        Key key = key_start();
        key_file(&key, c.path);
        key_text(&key, c.verilog);
        key_tool(&key, c.program);
        const char *entry = cache_entry(arena, "netlists", key, fill, &c, error);
        if (!entry)
            return false;
        files->at[i] = path_in(arena, entry, c.verilog);
    }
    return true;
}
