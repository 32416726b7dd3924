/* One YAML document as a tree whose nodes know their lines. Scalars stay text. */
#ifndef BASE_YAML_H
#define BASE_YAML_H

#include "base/error.h"

enum { DEEPEST_YAML = 16 };

typedef struct Yaml {
    enum { YAML_TEXT, YAML_LIST, YAML_MAP } kind;
    Where where;
    const char *key;  /* in a map */
    const char *text; /* empty for a null */
    LIST(struct Yaml) items;
} Yaml;

/* The file must hold one map without repeated keys, or nothing. */
bool yaml_read(Arena *arena, const char *path, Yaml *root, Error *error);

#endif
