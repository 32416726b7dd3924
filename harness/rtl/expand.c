/* Yosys has no command that only preprocesses, but it can log the text that it is about to parse.
 * That text starts with a stray bracket here, so the run ends there. */
#include "rtl/yosys.h"

#include "base/file.h"
#include "rtl/tokens.h"

#include <string.h>

#define STRAY "\n)\n"
#define LAST_LINES POP_MARK "\n-- END OF DUMP --"

static const char *all_sources(Arena *arena, const Sources *sources)
{
    Buffer text = {.arena = arena};
    append(&text, STRAY "%s%s", sources->needs_slang ? "`undef YOSYS\n" : "",
           defines_text(arena, sources));
    for (uint32_t i = 0; i < sources->files.count; i++)
        append(&text, "%s`default_nettype wire\n", include_text(arena, sources->files.at[i]));
    return text.bytes;
}

/* Gives files their real names, and drops their byte-order marks. */
static Expansion take_dump(Arena *arena, const char *text)
{
    Expansion expansion = {0};
    Buffer out = {.arena = arena};
    for (const char *mark; (mark = strstr(text, PUSH_MARK));) {
        const char *name = after(mark, PUSH_MARK);
        const char *file = real_name(arena, substring(arena, name, strcspn(name, "\"\n")));
        append_bytes(&out, text, (size_t)(name - text));
        append(&out, "%s\"\n", file);
        add_once(arena, &expansion.files, file);
        text = strchrnul(name, '\n');
        text =
            after(text, "\n\xef\xbb\xbf") ? after(text, "\n\xef\xbb\xbf") : text + (*text != '\0');
    }
    append(&out, "%s", text);
    expansion.text = out.bytes;
    return expansion;
}

Expansion expand_sources(Arena *arena, const char *program, const Sources *sources,
                         const char *folder)
{
    Expansion expansion = {0};
    Stubs stubs;
    Error ignored;
    Buffer log = {.arena = arena};
    if (open_stubs(arena, folder, &stubs, &ignored) &&
        write_text(arena, stubs.name, "all.v", all_sources(arena, sources), &ignored) &&
        run_script(arena, program, stubs.name,
                   format(arena, "read_verilog -sv -ppdump%s %s/all.v\n",
                          include_options(arena, sources, &stubs), stubs.name),
                   &(Command){0}, &ignored) &&
        read_file(path_in(arena, stubs.name, "log"), &log, &ignored)) {
        const char *start = strstr(buffer_text(&log), STRAY),
                   *end = start ? strstr(start, LAST_LINES) : NULL;
        if (end)
            expansion = take_dump(
                arena, substring(arena, after(start, STRAY), (size_t)(end - after(start, STRAY))));
    }
    close_stubs(&stubs);
    return expansion;
}
