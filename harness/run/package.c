/* pip does the download, with the user's own index and proxy settings, and checks the hash. Only a
 * wheel is accepted and it is only unzipped, so none of the package's code runs. */
#include "run/package.h"

#include "base/cache.h"
#include "base/file.h"
#include "base/process.h"

typedef struct {
    Arena *arena;
    const Package *package;
} Fetch;

static bool fill(void *context, const char *folder, Error *error)
{
    const Fetch *fetch = context;
    const Package *package = fetch->package;
    Arena *arena = fetch->arena;
    const char *python = find_tool(arena, (Tool){"python3", NULL, "python3-pip"}, error);
    const char *pin = format(arena, "%s==%s --hash=sha256:%s\n", package->name, package->version,
                             package->sha256);
    if (!python || !write_text(arena, folder, "pin.txt", pin, error))
        return false;
    fprintf(stderr, "Fetching %s %s\n", package->name, package->version);

    Command download = {.folder = folder}, unzip = {.folder = folder};
    ADD_WORDS(arena, &download.words, python, "-m", "pip", "download", "--quiet", "--no-deps",
              "--only-binary", ":all:", "--require-hashes", "-r", "pin.txt", "--dest", "wheel");
    const char *wheels = path_in(arena, folder, "wheel");
    Strings found =
        run_command(arena, &download, error) ? list_folder(arena, wheels) : (Strings){0};
    if (!found.count)
        return unavailable(error,
                           "cannot fetch %s %s, which needs pip (`apt-get install python3-pip`) "
                           "and a network:\n%s",
                           package->name, package->version, download.output);
    /* One level down and hidden, so that sealing the entry does not read all of it at each start.
     */
    ADD_WORDS(arena, &unzip.words, python, "-m", "zipfile", "--extract",
              path_in(arena, wheels, found.at[0]), ".files");
    bool ok = run_command(arena, &unzip, error);
    remove_tree(wheels);
    return ok;
}

const char *fetch_package(Arena *arena, const Package *package, Error *error)
{
    Key key = {0}; /* A new build of the program does not need a new download. */
    key_text(&key, package->name);
    key_text(&key, package->version);
    key_text(&key, package->sha256);
    const char *entry = cache_entry(arena, "packages", key, fill, &(Fetch){arena, package}, error);
    return entry ? path_in(arena, entry, ".files") : NULL;
}
