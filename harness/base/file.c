/* Thin layers over POSIX that turn errno into messages. */
#include "base/file.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

const char *path_in(Arena *arena, const char *folder, const char *name)
{
    if (!folder || name[0] == '/' || equal(folder, "."))
        return name;
    return format(arena, "%s%s%s", folder, ends_with(folder, "/") ? "" : "/", name);
}

const char *path_folder(Arena *arena, const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? substring(arena, path, slash == path ? 1 : (size_t)(slash - path)) : ".";
}

const char *path_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

const char *path_real(Arena *arena, const char *path)
{
    char real[PATH_MAX];
    return realpath(path, real) ? format(arena, "%s", real) : NULL;
}

bool has_extension(const char *path, const char *extension)
{
    const char *dot = strrchr(path_name(path), '.');
    return dot && strcasecmp(dot + 1, extension) == 0;
}

bool is_file(const char *path)
{
    struct stat info;
    return stat(path, &info) == 0 && S_ISREG(info.st_mode);
}

bool is_folder(const char *path)
{
    struct stat info;
    return stat(path, &info) == 0 && S_ISDIR(info.st_mode);
}

static struct {
    pthread_mutex_t lock;
    Arena arena;
    Map identities;
} inputs = {.lock = PTHREAD_MUTEX_INITIALIZER};

static bool find_input(const char *path, bool adds)
{
    struct stat info;
    if (stat(path, &info) != 0 || !S_ISREG(info.st_mode))
        return false;
    char identity[48];
    snprintf(identity, sizeof identity, "%jx:%jx", (uintmax_t)info.st_dev, (uintmax_t)info.st_ino);
    uint32_t unused;
    pthread_mutex_lock(&inputs.lock);
    bool is_known = map_get(&inputs.identities, identity, &unused);
    if (adds && !is_known)
        map_put(&inputs.arena, &inputs.identities, format(&inputs.arena, "%s", identity), 0);
    pthread_mutex_unlock(&inputs.lock);
    return is_known;
}

void note_input(const char *path)
{
    find_input(path, true);
}

bool was_read(const char *path)
{
    return find_input(path, false);
}

FILE *open_input(const char *path)
{
    note_input(path);
    return fopen(path, "rbe");
}

bool read_file(const char *path, Buffer *into, Error *error)
{
    FILE *file = open_input(path);
    char block[1 << 16];
    for (size_t size; file && (size = fread(block, 1, sizeof block, file));)
        append_bytes(into, block, size);
    bool ok = file && !ferror(file);
    if (!ok)
        bad_input(error, ((Where){path, 0}), "cannot read: %s", strerror(errno));
    if (file)
        fclose(file);
    return ok;
}

bool write_file(const char *path, const void *bytes, size_t size, Error *error)
{
    FILE *file = fopen(path, "wbe");
    bool ok = file && (size == 0 || fwrite(bytes, size, 1, file) == 1);
    if (file && fclose(file) != 0)
        ok = false;
    return ok || unavailable(error, "cannot write %s: %s", path, strerror(errno));
}

bool write_text(Arena *arena, const char *folder, const char *name, const char *text, Error *error)
{
    return write_file(path_in(arena, folder, name), text, strlen(text), error);
}

bool copy_file(const char *from, const char *to, Error *error)
{
    Arena arena = {0};
    Buffer content = {.arena = &arena};
    bool ok =
        read_file(from, &content, error) && write_file(to, content.bytes, content.size, error);
    struct stat info;
    if (ok && stat(from, &info) == 0)
        chmod(to, (info.st_mode & 0777) | S_IWUSR);
    arena_free(&arena);
    return ok;
}

bool make_folders(Arena *arena, const char *path, Error *error)
{
    if (is_folder(path))
        return true;
    for (const char *end = path; *end;) {
        end = strchrnul(end + 1, '/');
        if (mkdir(substring(arena, path, (size_t)(end - path)), 0777) != 0 && errno != EEXIST)
            return unavailable(error, "cannot make the folder %s: %s", path, strerror(errno));
    }
    return is_folder(path) || unavailable(error, "%s is not a folder", path);
}

static int remove_entry(const char *path, const struct stat *info, int kind, struct FTW *walk)
{
    (void)info, (void)kind, (void)walk;
    remove(path);
    return 0;
}

void remove_tree(const char *path)
{
    nftw(path, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

Strings list_folder(Arena *arena, const char *path)
{
    Strings names = {0};
    DIR *folder = opendir(path);
    if (!folder)
        return names;
    for (const struct dirent *entry; (entry = readdir(folder));)
        if (entry->d_name[0] != '.')
            PUSH(arena, names, format(arena, "%s", entry->d_name));
    closedir(folder);
    sort_strings(names);
    return names;
}

const char *plain_folder(Arena *arena, const char *folder, Numbers *open_files)
{
    if (is_plain(folder, "/_-.,=@"))
        return folder;
    int fd = open(folder, O_RDONLY | O_DIRECTORY);
    if (fd >= 0)
        PUSH(arena, *open_files, (uint32_t)fd);
    return format(arena, OPEN_FILES "%d", fd);
}

const char *real_name(Arena *arena, const char *path)
{
    const char *rest = after(path, OPEN_FILES) ? strchrnul(after(path, OPEN_FILES), '/') : NULL;
    const char *folder =
        rest ? path_real(arena, substring(arena, path, (size_t)(rest - path))) : NULL;
    return folder ? format(arena, "%s%s", folder, rest) : path;
}

void close_all(Numbers open_files)
{
    for (uint32_t i = 0; i < open_files.count; i++)
        close((int)open_files.at[i]);
}

int scratch_file(Error *error)
{
    const char *folder = getenv("TMPDIR");
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/cyclebench-XXXXXX", folder && *folder ? folder : "/tmp");
    int fd = mkstemp(path);
    if (fd < 0)
        unavailable(error, "cannot make %s: %s; set TMPDIR", path, strerror(errno));
    else
        unlink(path);
    return fd;
}

void *map_memory(int fd, size_t size, Error *error)
{
    /* Blocks are reserved first, or a full disk would be a signal at the first store. */
    if (fd >= 0 && (errno = posix_fallocate(fd, 0, (off_t)size))) {
        unavailable(error, "no room for %zu bytes in TMPDIR: %s", size, strerror(errno));
        return NULL;
    }
    int flags = fd < 0 ? MAP_PRIVATE | MAP_ANONYMOUS : MAP_SHARED;
    void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, flags, fd, 0);
    if (memory != MAP_FAILED)
        return memory;
    unavailable(error, "cannot get %zu bytes of memory: %s", size, strerror(errno));
    return NULL;
}

void unmap_memory(void *memory, size_t size)
{
    if (memory)
        munmap(memory, size);
}
