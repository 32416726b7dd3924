/* An entry is filled under a temporary name, sealed, and renamed into place, so that it is whole
 * or absent whenever a run is killed. The seal is a hash of its files: an entry that was damaged
 * later is filled again. A lock only saves concurrent runs from doing the same work. */
#include "base/cache.h"

#include "base/file.h"
#include "base/host.h"
#include "base/process.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

/* Larger files are sealed by their size alone, to keep warm starts quick. */
enum { LARGEST_HASHED = 4 << 20 };

void key_bytes(Key *key, const void *bytes, size_t size)
{
    XXH128_hash_t part = XXH3_128bits(bytes, size);
    const uint64_t both[] = {key->low, key->high, part.low64, part.high64};
    XXH128_hash_t hash = XXH3_128bits(both, sizeof both);
    *key = (Key){hash.low64, hash.high64};
}

void key_text(Key *key, const char *text)
{
    key_bytes(key, text, text ? strlen(text) + 1 : 0);
}

void key_strings(Key *key, Strings strings)
{
    for (uint32_t i = 0; i < strings.count; i++)
        key_text(key, strings.at[i]);
    key_text(key, NULL);
}

void key_file(Key *key, const char *path)
{
    FILE *file = is_file(path) ? open_input(path) : NULL;
    key_text(key, file ? "file" : "absent");
    if (!file)
        return;
    char block[1 << 16];
    for (size_t size; (size = fread(block, 1, sizeof block, file));)
        key_bytes(key, block, size);
    fclose(file);
}

void key_tool(Key *key, const char *path)
{
    struct stat info = {0};
    stat(path, &info);
    const int64_t stamp[] = {info.st_size, info.st_mtim.tv_sec, info.st_mtim.tv_nsec};
    key_text(key, path);
    key_bytes(key, stamp, sizeof stamp);
}

static Key program_key;

static void hash_program(void)
{
    Arena arena = {0};
    key_file(&program_key, own_file(&arena));
    arena_free(&arena);
}

Key key_start(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, hash_program);
    return program_key;
}

const char *key_hex(Arena *arena, Key key)
{
    return format(arena, "%016" PRIx64 "%016" PRIx64, key.high, key.low);
}

static void seal_folder(Arena *arena, Key *seal, const char *folder)
{
    Strings names = list_folder(arena, folder);
    for (uint32_t i = 0; i < names.count; i++) {
        const char *path = path_in(arena, folder, names.at[i]);
        struct stat info = {0};
        lstat(path, &info);
        key_text(seal, names.at[i]);
        if (S_ISDIR(info.st_mode))
            seal_folder(arena, seal, path);
        else if (S_ISREG(info.st_mode) && info.st_size <= LARGEST_HASHED)
            key_file(seal, path);
        else
            key_bytes(seal, &info.st_size, sizeof info.st_size);
    }
}

static const char *seal_of(Arena *arena, const char *folder)
{
    Key seal = {0};
    seal_folder(arena, &seal, folder);
    return key_hex(arena, seal);
}

static bool is_sound(Arena *arena, const char *entry)
{
    Buffer seal = {.arena = arena};
    Error ignored;
    return read_file(path_in(arena, entry, ".seal"), &seal, &ignored) &&
           equal(buffer_text(&seal), seal_of(arena, entry));
}

const char *cache_folder(Arena *arena, const char *kind, Error *error)
{
    const char *root = getenv("CYCLEBENCH_CACHE"), *xdg = getenv("XDG_CACHE_HOME");
    const char *home = getenv("HOME");
    if (!root || !*root)
        root = xdg && *xdg == '/' ? path_in(arena, xdg, "cyclebench")
               : home && *home    ? path_in(arena, home, ".cache/cyclebench")
                                  : NULL;
    if (!root) {
        unavailable(error, "HOME is not set; name a cache folder in CYCLEBENCH_CACHE");
        return NULL;
    }
    const char *folder = path_in(arena, root, kind);
    if (make_folders(arena, folder, error))
        return path_real(arena, folder);
    unavailable(error, "cannot make the cache folder %s; name another in CYCLEBENCH_CACHE", root);
    return NULL;
}

/* On some shared file systems a lock holds only within one host, so each minds its own. */
static const char *partial_prefix(Arena *arena, const char *entry)
{
    char name[256] = "";
    Key key = {0};
    gethostname(name, sizeof name - 1), key_text(&key, name);
    return format(arena, "%s.partial-%016" PRIx64 "-", entry, key.low);
}

/* Removes what killed runs left of this entry. */
static void sweep(Arena *arena, const char *entry)
{
    const char *folder = path_folder(arena, entry);
    const char *prefix = path_name(partial_prefix(arena, entry));
    Strings names = list_folder(arena, folder);
    for (uint32_t i = 0; i < names.count; i++)
        if (after(names.at[i], prefix))
            remove_tree(path_in(arena, folder, names.at[i]));
}

static bool fill_entry(Arena *arena, const char *entry, CacheFill *fill, void *context,
                       Error *error)
{
    char *partial = format(arena, "%sXXXXXX", partial_prefix(arena, entry));
    if (!mkdtemp(partial))
        return unavailable(error, "cannot write to the cache at %s: %s; set CYCLEBENCH_CACHE",
                           path_folder(arena, entry), strerror(errno));
    double start = now_seconds();
    bool ok = fill(context, partial, error) &&
              write_text(arena, partial, ".microseconds",
                         format(arena, "%.0f", 1e6 * (now_seconds() - start)), error) &&
              write_text(arena, partial, ".seal", seal_of(arena, partial), error);
    if (ok && !is_sound(arena, entry)) {
        remove_tree(entry);
        if (rename(partial, entry) != 0 && !is_sound(arena, entry))
            ok = unavailable(error, "cannot add %s to the cache", entry);
    }
    remove_tree(partial);
    return ok;
}

const char *cache_entry(Arena *arena, const char *kind, Key key, CacheFill *fill, void *context,
                        Error *error)
{
    const char *folder = cache_folder(arena, kind, error);
    if (!folder)
        return NULL;
    const char *entry = path_in(arena, folder, key_hex(arena, key));
    if (is_sound(arena, entry))
        return entry;
    int lock = open(format(arena, "%s.lock", entry), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (lock >= 0 && flock(lock, LOCK_EX) == 0)
        sweep(arena, entry);
    bool ok = is_sound(arena, entry) || fill_entry(arena, entry, fill, context, error);
    if (lock >= 0)
        close(lock);
    return ok ? entry : NULL;
}

double entry_seconds(Arena *arena, const char *entry)
{
    return strtod(first_line(arena, path_in(arena, entry, ".microseconds")), NULL) / 1e6;
}

bool archive_load(Arena *arena, Archive *archive, const char *path, Error *error)
{
    *archive = (Archive){.data.arena = arena, .reading = true};
    return read_file(path, &archive->data, error);
}

bool archive_save(const Archive *archive, const char *path, Error *error)
{
    return write_file(path, archive->data.bytes, archive->data.size, error);
}

void archive_bytes(Archive *archive, void *bytes, size_t size)
{
    if (!archive->reading)
        append_bytes(&archive->data, bytes, size);
    else if (size && size <= archive->data.size - archive->position)
        memcpy(bytes, archive->data.bytes + archive->position, size), archive->position += size;
}

void archive_text(Archive *archive, const char **text)
{
    size_t size = !archive->reading && *text ? strlen(*text) + 1 : 0;
    ARCHIVE(archive, size);
    if (archive->reading) {
        *text = size ? archive->data.bytes + archive->position : NULL;
        archive->position += size;
    } else {
        append_bytes(&archive->data, *text, size);
    }
}

void archive_strings(Archive *archive, Strings *strings)
{
    ARCHIVE_COUNT(archive, *strings);
    for (uint32_t i = 0; i < strings->count; i++)
        archive_text(archive, &strings->at[i]);
}
