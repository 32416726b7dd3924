/* Whether a case runs its instances as lanes, and what every backend that does so needs. */
#ifndef RUN_INSTANCES_H
#define RUN_INSTANCES_H

#include "run/backend.h"

/* Whether rolling would pay for one stimulus, and whether the case is to be rolled. */
bool is_mostly_repeated(const Case *c);
bool wants_rolling(const Case *c);

/* Rolls the design for vectors of `lanes`, if the build wants that. *roll stays NULL if it does
 * not, or if the design cannot be rolled and the user has not insisted. */
bool roll_build(Arena *arena, const Build *build, uint32_t lanes, WriteFunctions *write,
                Roll **roll, Error *error);
/* `roll` may be NULL. */
void archive_any_roll(Archive *archive, Roll **roll);

/* Sets the build's `roll`, and adds to its mode and its notes. */
void describe_roll(Arena *arena, Build *build, const Roll *roll);

#endif
