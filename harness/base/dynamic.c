/* Drivers keep threads of their own, so a library is never closed. */
#include "base/dynamic.h"

#include <dlfcn.h>
#include <string.h>

const char *load_library(const char *name, const Symbol *symbols, size_t count)
{
    void *library = dlopen(name, RTLD_NOW | RTLD_LOCAL);
    for (size_t i = 0; library && i < count; i++) {
        /* A preloaded tool, such as Oclgrind, comes first, as it would for a linked library. */
        void *function = dlsym(RTLD_DEFAULT, symbols[i].name);
        function = function ? function : dlsym(library, symbols[i].name);
        if (!function)
            return dlerror();
        memcpy(symbols[i].pointer, &function, sizeof function);
    }
    return library ? NULL : dlerror();
}
