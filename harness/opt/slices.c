/* Brings slices and concatenations into the normal form of ir/slices.c. */
#include "opt/passes.h"

void tidy_slices(Module *module)
{
    rewrite(module, (Rule *const[]){fold_rule, slices_rule, NULL}, NULL, NULL);
}
