/* Designs, workloads and suites as YAML files, the shipped ones by name. */
#ifndef RUN_CATALOGUE_H
#define RUN_CATALOGUE_H

#include "base/yaml.h"
#include "run/package.h"
#include "run/settings.h"

typedef enum { SHELF_DESIGNS, SHELF_WORKLOADS, SHELF_SUITES } Shelf;

typedef struct {
    const char *name, *description;
    DesignKind kind;
    const char *foreign_file;
    Package package; /* no name if there is none */
    SettingList settings;
} Entry;

Strings catalogue_names(Arena *arena, Shelf shelf);
/* `name` is a shipped entry's, or the path from `folder` of a YAML file or a design's folder. */
bool read_shelved(Arena *arena, Shelf shelf, const char *name, const char *folder, Where where,
                  Yaml *root, const char **title, Error *error);
/* Adds the uses of an option that a key's value stands for. */
bool read_uses(Arena *arena, const Yaml *node, Setting setting, SettingList *list, Error *error);
/* Of a design or a workload, which may also be another simulator's file or a trace. */
bool read_entry(Arena *arena, Shelf shelf, const char *name, const char *folder, Where where,
                Entry *entry, Error *error);
/* Whether a word on the command line stands for an entry and not for a source file. */
bool names_design(Arena *arena, const char *word);

/* The design's file, then its workload's, then the flags. `design` may be NULL. */
bool gather_settings(Arena *arena, const char *design, SettingList flags, Settings *settings,
                     Error *error);

#endif
