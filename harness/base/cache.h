/* The build cache: immutable folders, each named by a hash of all that went into it. */
#ifndef BASE_CACHE_H
#define BASE_CACHE_H

#include "base/error.h"
#include "base/text.h"

typedef struct {
    uint64_t low, high;
} Key;

/* A key that already depends on this build of the program. */
Key key_start(void);
void key_bytes(Key *key, const void *bytes, size_t size);
void key_text(Key *key, const char *text);
void key_strings(Key *key, Strings strings);
/* The file's content, or its absence. */
void key_file(Key *key, const char *path);
/* An installed program, by its place, size and date: asking for its version would slow every
 * warm start. */
void key_tool(Key *key, const char *path);
const char *key_hex(Arena *arena, Key key);

/* The folder for entries of a kind, which is made if need be, or NULL. */
const char *cache_folder(Arena *arena, const char *kind, Error *error);

/* Writes an entry's files into the empty `folder`, which is renamed afterwards. */
typedef bool CacheFill(void *context, const char *folder, Error *error);

/* The absolute path of an entry, filled now unless a sound one exists. Concurrent callers wait
 * for one of them to fill it. */
const char *cache_entry(Arena *arena, const char *kind, Key key, CacheFill *fill, void *context,
                        Error *error);

/* How long it took to fill. */
double entry_seconds(Arena *arena, const char *entry);

#define FACTS_SUFFIX ".facts"

/* Facts that one run leaves in an entry for the next. Only the same build of the program reads
 * them, from a sealed entry, so one function describes a layout for both directions. */
typedef struct {
    Buffer data;
    size_t position;
    bool reading;
} Archive;

bool archive_load(Arena *arena, Archive *archive, const char *path, Error *error);
bool archive_save(const Archive *archive, const char *path, Error *error);
void archive_bytes(Archive *archive, void *bytes, size_t size);
void archive_text(Archive *archive, const char **text);
void archive_strings(Archive *archive, Strings *strings);
#define ARCHIVE(archive, field) archive_bytes(archive, &(field), sizeof(field))
/* Transfers a list's count and, when reading, makes room for its items. */
#define ARCHIVE_COUNT(archive, list)                                                               \
    do {                                                                                           \
        ARCHIVE(archive, (list).count);                                                            \
        if ((archive)->reading)                                                                    \
            (list).at = NEW((archive)->data.arena, __typeof__(*(list).at), (list).count);          \
    } while (0)
/* A list whose items hold no pointers. */
#define ARCHIVE_LIST(archive, list)                                                                \
    do {                                                                                           \
        ARCHIVE_COUNT(archive, list);                                                              \
        archive_bytes(archive, (list).at, (list).count * sizeof *(list).at);                       \
    } while (0)

#endif
