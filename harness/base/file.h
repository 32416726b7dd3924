/* Paths, whole files, folders and mapped memory. */
#ifndef BASE_FILE_H
#define BASE_FILE_H

#include "base/error.h"
#include "base/text.h"

#include <stdio.h>

#define OPEN_FILES "/proc/self/fd/"

/* `name` as seen from `folder`, which may be NULL for the current one. */
const char *path_in(Arena *arena, const char *folder, const char *name);
const char *path_folder(Arena *arena, const char *path);
const char *path_name(const char *path);
/* The absolute path without links, or NULL if nothing is there. */
const char *path_real(Arena *arena, const char *path);
/* In any letter case. */
bool has_extension(const char *path, const char *extension);
bool is_file(const char *path);
bool is_folder(const char *path);

/* Every file that is read passes through one of these two, so that no result can replace it. */
FILE *open_input(const char *path);
void note_input(const char *path);
/* Whether this process has read the file, by any path or link. */
bool was_read(const char *path);

/* Appends the file's bytes. Failure is bad input. */
bool read_file(const char *path, Buffer *into, Error *error);
/* For files of our own making: failure means that the machine cannot do the work. */
bool write_file(const char *path, const void *bytes, size_t size, Error *error);
bool write_text(Arena *arena, const char *folder, const char *name, const char *text, Error *error);
bool copy_file(const char *from, const char *to, Error *error);
bool make_folders(Arena *arena, const char *path, Error *error);
void remove_tree(const char *path);
/* The names that do not start with a dot, in natural order. */
Strings list_folder(Arena *arena, const char *path);

/* A name for `folder` that other tools' scripts and variables will leave alone: its own if that is
 * plain, else one under /proc/self/fd, which holds in child processes until close_all(). */
const char *plain_folder(Arena *arena, const char *folder, Numbers *open_files);
/* Undoes that in a path that such a tool reports. */
const char *real_name(Arena *arena, const char *path);
void close_all(Numbers open_files);

/* A nameless file in TMPDIR, which child processes inherit. Returns -1 on failure. */
int scratch_file(Error *error);
/* Zeroed pages, shared through the file `fd` or, for -1, private. */
void *map_memory(int fd, size_t size, Error *error);
void unmap_memory(void *memory, size_t size);

#endif
