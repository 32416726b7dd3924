/* A Yosys netlist in JSON becomes a Verilog source like any other. Yosys knows all of its own
 * cells, gates and merged memory ports among them, and the peers can read the result. */
#include "front/yosys.h"

#include "base/cache.h"
#include "base/embedded.h"
#include "base/file.h"
#include "base/host.h"

#include <string.h>
#include <yajl/yajl_parse.h>

typedef struct {
    Arena *arena;
    const char *path, *verilog, *program;
} Conversion;

bool run_script(Arena *arena, const char *program, const char *folder, const char *script,
                Command *command, Error *error)
{
    if (!write_text(arena, folder, "script.ys", script, error))
        return false;
    ADD_WORDS(arena, &command->words, program, "-q", "-l", path_in(arena, folder, "log"), "-s",
              path_in(arena, folder, "script.ys"));
    run_command(arena, command, error);
    return true;
}

/* Yosys gives no line for a fault in the JSON itself. */
static bool check_syntax(const char *path, const char *text, Error *error)
{
    yajl_handle parser = yajl_alloc(NULL, NULL, NULL);
    yajl_config(parser, yajl_dont_validate_strings, 1);
    yajl_status status = yajl_status_ok;
    Where where = {path, 0};
    for (size_t length; status == yajl_status_ok && *text; text += length) {
        length = strcspn(text, "\n");
        length += text[length] != '\0';
        status = yajl_parse(parser, (const unsigned char *)text, length);
        where.line++;
    }
    if (status == yajl_status_ok)
        status = yajl_complete_parse(parser);
    if (status != yajl_status_ok) {
        unsigned char *cause = yajl_get_error(parser, 0, NULL, 0);
        bad_input(error, where, "%.*s", (int)strcspn((char *)cause, "\n"), cause);
        yajl_free_error(parser, cause);
    }
    yajl_free(parser);
    return status == yajl_status_ok;
}

/* Yosys's script language cannot quote every path, so the netlist is copied to a plain one. */
static bool convert(const Conversion *c, const char *folder, Error *error)
{
    const Blank blanks[] = {{"STUBS", folder}, {"VERILOG", c->verilog}};
    Command command = {0};
    Buffer json = {.arena = c->arena};
    if (!read_file(c->path, &json, error))
        return false;
    const char *text = buffer_text(&json);
    text = after(text, "\xef\xbb\xbf") ? after(text, "\xef\xbb\xbf") : text;
    if (!strstr(text, "\"ports\""))
        return check_syntax(c->path, text, error) &&
               bad_input(error, ((Where){c->path, 1}),
                         "this has no modules; is it from Yosys's write_json?");
    const char *script = FILL(c->arena, embedded("harness/front/json.ys.in"), blanks);
    if (!write_text(c->arena, folder, "given.json", text, error) ||
        !run_script(c->arena, c->program, folder, script, &command, error))
        return false;
    if (command.status == 0)
        return true;
    const char *cause = strstr(command.output, "ERROR: ");
    cause = cause ? after(cause, "ERROR: ") : error_cause(error);
    cause = substring(c->arena, cause, strcspn(cause, "\n"));
    return check_syntax(c->path, text, error) &&
           bad_input(error, ((Where){c->path, 0}), "Yosys cannot read this netlist: %s", cause);
}

static bool fill(void *context, const char *entry, Error *error)
{
    const Conversion *c = context;
    const char *folder = path_in(c->arena, entry, "work");
    Numbers open_files = {0};
    bool ok = make_folders(c->arena, folder, error) &&
              convert(c, plain_folder(c->arena, folder, &open_files), error);
    close_all(open_files);
    remove_tree(folder);
    return ok;
}

/* The one that ./setup installs is newer than Debian's, and so knows more cells. */
static const char *find_yosys(Arena *arena, Error *error)
{
    if (is_file(path_in(arena, data_folder(arena, "pyosys"), "pyosys/libyosys.so")))
        return data_folder(arena, "yosys");
    return find_tool(arena, (Tool){"yosys", "CYCLEBENCH_YOSYS", "yosys"}, error);
}

bool convert_netlists(Arena *arena, Strings *files, Error *error)
{
    *files =
        (Strings){arena_copy(arena, files->at, files->count, sizeof *files->at), files->count, 0};
    for (uint32_t i = 0; i < files->count; i++) {
        if (!has_extension(files->at[i], "json"))
            continue;
        const char *name =
            is_plain(path_name(files->at[i]), "._-") ? path_name(files->at[i]) : "netlist";
        Conversion c = {arena, files->at[i], format(arena, "%s.v", name), find_yosys(arena, error)};
        if (!c.program)
            return false;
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
