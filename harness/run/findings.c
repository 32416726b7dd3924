#include "run/findings.h"

#include <math.h>

void add_figure(Findings *findings, const char *name, double value)
{
    if (isfinite(value))
        PUSH(findings->arena, findings->figures, (Figure){name, value});
}

double find_figure(Figures figures, const char *name)
{
    for (uint32_t i = 0; i < figures.count; i++)
        if (equal(figures.at[i].name, name))
            return figures.at[i].value;
    return NAN;
}
