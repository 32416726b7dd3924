#include "run/findings.h"

#include <math.h>

void add_figure(Findings *findings, const char *name, double value)
{
    if (isfinite(value))
        PUSH(findings->arena, findings->figures, (Figure){name, value});
}

double find_figure(const Findings *findings, const char *name)
{
    for (uint32_t i = 0; i < findings->figures.count; i++)
        if (equal(findings->figures.at[i].name, name))
            return findings->figures.at[i].value;
    return NAN;
}
