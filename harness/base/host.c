/* Read from /proc and uname. */
#include "base/host.h"

#include "base/file.h"
#include "base/lines.h"
#include "base/process.h"

#include <dlfcn.h>
#include <link.h>
#include <string.h>
#include <sys/utsname.h>
#include <unistd.h>

const char *proc_value(Arena *arena, const char *path, const char *key, const char *otherwise)
{
    Lines lines;
    Error ignored;
    const char *value = NULL;
    if (!lines_open(arena, &lines, path, &ignored))
        return otherwise;
    while (!value && lines_next(&lines, &ignored)) {
        const char *rest = after(buffer_text(&lines.line), key);
        if (rest && (rest = after(rest + strspn(rest, " \t"), ":")))
            value = trim(arena, rest, strlen(rest));
    }
    lines_close(&lines);
    return value ? value : otherwise;
}

const char *first_line(Arena *arena, const char *path)
{
    Buffer text = {.arena = arena};
    read_file(path, &text, &(Error){0});
    return substring(arena, buffer_text(&text), strcspn(buffer_text(&text), "\n"));
}

Host describe_host(Arena *arena)
{
    struct utsname names = {0};
    uname(&names);
    Host host = {.architecture = format(arena, "%s", names.machine),
                 .system = format(arena, "%s %s", names.sysname, names.release),
                 .cores = allowed_cores(),
                 .memory_bytes =
                     (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE)};
    host.processor = proc_value(arena, "/proc/cpuinfo", "model name", host.architecture);
    host.features = proc_value(arena, "/proc/cpuinfo",
                               equal(names.machine, "x86_64") ? "flags" : "Features", "");
    host.governor = first_line(arena, "/sys/devices/system/cpu/cpu0/cpufreq/scaling_governor");
    return host;
}

uint64_t second_level_bytes(void)
{
    enum { COMMON_BYTES = 512 << 10 };
    long bytes = sysconf(_SC_LEVEL2_CACHE_SIZE);
    return bytes > 0 ? (uint64_t)bytes : COMMON_BYTES;
}

const char *own_file(Arena *arena)
{
    static const char INSIDE[] = "/proc/self/exe";
    Dl_info info;
    struct link_map *object = NULL;
    dladdr1(INSIDE, &info, (void **)&object, RTLD_DL_LINKMAP);
    return object && *object->l_name ? format(arena, "%s", object->l_name) : INSIDE;
}

const char *data_folder(Arena *arena, const char *name)
{
    const char *program = path_real(arena, own_file(arena));
    /* It is beside a build, and one folder up from an installed program or library. */
    const char *home = path_folder(arena, program ? program : "."),
               *beside = path_in(arena, home, "share/cyclebench"),
               *folder = format(
                   arena, "%s/%s",
                   is_folder(beside) ? beside : path_in(arena, home, "../share/cyclebench"), name);
    const char *real = path_real(arena, folder);
    return real ? real : folder;
}
