/* The best processors are one on each physical core, in the idlest package and idlest first. */
#include "run/cores.h"

#include "base/lines.h"
#include "base/process.h"

#include <hwloc.h>
#include <math.h>
#include <unistd.h>

enum { WATCH_MICROSECONDS = 200000, PROBE_ROUNDS = 1000000 };

typedef struct {
    uint32_t number, sibling, package;
    double load, core_load, package_load;
} Processor;

/* Adds `sign` times each processor's busy seconds to its load. */
static void add_busy_time(Processor *processors, uint32_t count, double sign)
{
    Arena arena = {0};
    Lines lines;
    Error ignored;
    bool is_open = lines_open(&arena, &lines, "/proc/stat", &ignored);
    while (is_open && lines_next(&lines, &ignored)) {
        /* cpuN user nice system idle iowait irq softirq steal */
        Strings words = split(&arena, buffer_text(&lines.line), " ");
        unsigned number;
        bool is_processor = words.count > 8 && sscanf(words.at[0], "cpu%9u", &number) == 1;
        for (uint32_t i = 0; is_processor && i < count; i++)
            for (uint32_t j = 1; processors[i].number == number && j <= 8; j++)
                processors[i].load += j == 4 || j == 5 ? 0
                                                       : sign * strtod(words.at[j], NULL) /
                                                             (double)sysconf(_SC_CLK_TCK);
    }
    if (is_open)
        lines_close(&lines);
    arena_free(&arena);
}

static int by_merit(const void *left, const void *right)
{
    const Processor *a = left, *b = right;
    /* Loads count in quarters, so that an idle machine gives the same choice each time. The first
     * processor comes last, as it takes the most interrupts. */
    const double differences[] = {
        (double)a->sibling - b->sibling, round(4 * a->package_load) - round(4 * b->package_load),
        (double)b->package - a->package, round(4 * a->core_load) - round(4 * b->core_load),
        (double)b->number - a->number};
    for (size_t i = 0; i < COUNT_OF(differences); i++)
        if (differences[i] != 0)
            return differences[i] > 0 ? 1 : -1;
    return 0;
}

static void rank(Cores *cores, Processor *processors, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        hwloc_obj_t own = hwloc_get_pu_obj_by_os_index(cores->topology, processors[i].number);
        hwloc_obj_t core = hwloc_get_ancestor_obj_by_type(cores->topology, HWLOC_OBJ_CORE, own);
        hwloc_obj_t package =
            hwloc_get_ancestor_obj_by_type(cores->topology, HWLOC_OBJ_PACKAGE, own);
        processors[i].package = package ? package->logical_index : 0;
        for (uint32_t j = 0; j < count; j++) {
            bool shares_core =
                core ? hwloc_bitmap_isset(core->cpuset, processors[j].number) : i == j;
            processors[i].sibling += shares_core && j < i;
            processors[i].core_load += shares_core ? processors[j].load : 0;
            processors[i].package_load +=
                package && hwloc_bitmap_isset(package->cpuset, processors[j].number)
                    ? processors[j].load
                    : 0;
        }
        cores->other_load += processors[i].load;
    }
    qsort(processors, count, sizeof *processors, by_merit);
}

bool cores_open(Arena *arena, Cores *cores, Error *error)
{
    *cores = (Cores){0};
    hwloc_bitmap_t allowed = hwloc_bitmap_alloc();
    bool ok = allowed && hwloc_topology_init(&cores->topology) == 0 &&
              hwloc_topology_load(cores->topology) == 0 &&
              hwloc_get_cpubind(cores->topology, allowed, HWLOC_CPUBIND_THREAD) == 0;
    LIST(Processor) processors = {0};
    for (hwloc_obj_t pu = NULL;
         ok && (pu = hwloc_get_next_obj_by_type(cores->topology, HWLOC_OBJ_PU, pu));)
        if (hwloc_bitmap_isset(allowed, pu->os_index))
            PUSH(arena, processors, (Processor){.number = pu->os_index});
    hwloc_bitmap_free(allowed);
    if (!processors.count)
        return unavailable(error, "hwloc cannot find this machine's processors");

    add_busy_time(processors.at, processors.count, -1e6 / WATCH_MICROSECONDS);
    usleep(WATCH_MICROSECONDS);
    add_busy_time(processors.at, processors.count, 1e6 / WATCH_MICROSECONDS);
    rank(cores, processors.at, processors.count);
    for (uint32_t i = 0; i < processors.count; i++)
        PUSH(arena, cores->order, processors.at[i].number);
    return true;
}

void cores_close(Cores *cores)
{
    if (cores->topology)
        hwloc_topology_destroy(cores->topology);
}

bool pin_to(const Cores *cores, uint32_t count)
{
    hwloc_bitmap_t set = hwloc_bitmap_alloc();
    for (uint32_t i = 0; set && i < MIN(count, cores->order.count); i++)
        hwloc_bitmap_set(set, cores->order.at[i]);
    bool ok = set && hwloc_set_cpubind(cores->topology, set, HWLOC_CPUBIND_THREAD) == 0;
    hwloc_bitmap_free(set);
    return ok;
}

/* In assembly and aligned, so that it takes the same time in every build. Its three chains keep
 * several units busy, as a kernel does. */
double probe_speed(void)
{
    uint64_t a = 1, b = 2, c = 3, d = 4, e = 5, f = 6, rounds = PROBE_ROUNDS;
    double start = now_seconds();
#if defined(__x86_64__)
    __asm__ volatile(".p2align 6\n1: add %1, %0\n add %3, %2\n add %5, %4\n xor %2, %1\n xor %4, "
                     "%3\n xor %0, %5\n dec %6\n jnz 1b"
                     : "+r"(a), "+r"(b), "+r"(c), "+r"(d), "+r"(e), "+r"(f), "+r"(rounds)
                     :
                     : "cc");
#elif defined(__aarch64__)
    __asm__ volatile(".p2align 6\n1: add %0, %0, %1\n add %2, %2, %3\n add %4, %4, %5\n eor %1, "
                     "%1, %2\n eor %3, %3, %4\n eor %5, %5, %0\n subs %6, %6, 1\n b.ne 1b"
                     : "+r"(a), "+r"(b), "+r"(c), "+r"(d), "+r"(e), "+r"(f), "+r"(rounds)
                     :
                     : "cc");
#else
    (void)a, (void)b, (void)c, (void)d, (void)e, (void)f;
#endif
    return rounds ? NAN : now_seconds() - start;
}
