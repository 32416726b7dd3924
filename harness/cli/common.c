/* What several commands print in the same way. */
#include "cli/cli.h"

#include <inttypes.h>

const char *build_label(Arena *arena, const Backend *backend, Device device)
{
    return equal(device.arch, NATIVE_ARCH) ? backend->name
                                           : format(arena, "%s (%s)", backend->name, device.arch);
}

const char *rate_text(Arena *arena, double per_second)
{
    const char *unit = " kMG";
    for (; per_second >= 999.5 && unit[1]; unit++)
        per_second /= 1000;
    return format(arena, "%.*f %c", per_second < 9.995 ? 2 : per_second < 99.95, per_second, *unit);
}

const char *plural(Arena *arena, uint64_t count, const char *one, const char *many)
{
    return format(arena, "%" PRIu64 " %s", count, count == 1 ? one : many);
}

void print_table(FILE *file, const char *margin, const char *alignment, Strings cells)
{
    Arena arena = {0};
    size_t columns = strlen(alignment), *widths = NEW(&arena, size_t, columns);
    for (uint32_t i = 0; i < cells.count; i++)
        widths[i % columns] = MAX(widths[i % columns], strlen(cells.at[i]));
    for (uint32_t i = 0; i < cells.count; i++) {
        size_t column = i % columns;
        bool is_last = column + 1 == columns;
        int width = alignment[column] == 'r' ? (int)widths[column]
                    : is_last                ? 0
                                             : -(int)widths[column];
        fprintf(file, "%s%*s%s", column ? "  " : margin, width, cells.at[i], is_last ? "\n" : "");
    }
    arena_free(&arena);
}

const char *failure_count(Arena *arena, const Measurement *m)
{
    return format(arena, "%s in %s", plural(arena, m->failures, "failure", "failures"),
                  plural(arena, m->failed, "stimulus", "stimuli"));
}
