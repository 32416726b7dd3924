/* Other people's designs, as pinned Python wheels that hold their Verilog. */
#ifndef RUN_PACKAGE_H
#define RUN_PACKAGE_H

#include "base/error.h"

typedef struct {
    const char *name, *version, *sha256;
} Package;

/* The folder of the unpacked wheel, which is fetched into the cache the first time. */
const char *fetch_package(Arena *arena, const Package *package, Error *error);

#endif
