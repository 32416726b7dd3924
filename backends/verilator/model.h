/* Compiling what Verilator has translated. */
#ifndef VERILATOR_MODEL_H
#define VERILATOR_MODEL_H

#include "base/error.h"
#include "base/text.h"

#define OBJECTS_FOLDER "objects"

enum { VERILATOR_TOOL, COMPILER_TOOL, MAKE_TOOL };
bool find_verilator(Arena *arena, Strings *tools, Error *error);

/* Runs Vmodel.mk in the folder's OBJECTS_FOLDER, and then removes that. `flags` are for all the
 * code, and `fast_flags` for what runs in each cycle. */
bool make_model(Arena *arena, Strings tools, const char *folder, const char *flags,
                const char *fast_flags, Error *error);

#endif
