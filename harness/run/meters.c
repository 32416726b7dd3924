/* Counters come from perf_event_open(2), for user code only, which needs no privilege. Energy comes
 * from the kernel's powercap files, which usually only root may read. */
#include "run/meters.h"

#include "base/file.h"
#include "base/host.h"
#include "base/process.h"

#include <linux/perf_event.h>
#include <math.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

const char *const COUNTER_NAMES[COUNTERS] = {"cpu_cycles", "cpu_instructions", "cpu_cache_misses",
                                             "cpu_branch_misses"};
static const uint64_t EVENTS[COUNTERS] = {PERF_COUNT_HW_CPU_CYCLES, PERF_COUNT_HW_INSTRUCTIONS,
                                          PERF_COUNT_HW_CACHE_MISSES, PERF_COUNT_HW_BRANCH_MISSES};

/* NAN unless the zone is a package: others, such as `psys`, hold those or lie within them. */
static double zone_value(const Meters *meters, uint32_t zone, const char *name)
{
    Arena arena = {0};
    const char *folder = format(&arena, "%s/intel-rapl:%u", meters->powercap, zone);
    const char *text = after(first_line(&arena, path_in(&arena, folder, "name")), "package")
                           ? first_line(&arena, path_in(&arena, folder, name))
                           : "";
    double value = *text ? strtod(text, NULL) : NAN;
    arena_free(&arena);
    return value;
}

static double cpu_seconds(void)
{
    struct timespec own;
    struct rusage children;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &own);
    getrusage(RUSAGE_CHILDREN, &children);
    return (double)own.tv_sec + 1e-9 * (double)own.tv_nsec + usage_seconds(&children);
}

void meters_start(Meters *meters, const char *powercap)
{
    meters->powercap = powercap;
    bool has_zones = is_folder(powercap);
    for (uint32_t zone = 0; zone < MOST_ZONES; zone++)
        meters->energy[zone] = has_zones ? zone_value(meters, zone, "energy_uj") : NAN;
    for (size_t i = 0; i < COUNTERS; i++) {
        struct perf_event_attr event = {.type = PERF_TYPE_HARDWARE,
                                        .size = sizeof event,
                                        .config = EVENTS[i],
                                        .read_format = PERF_FORMAT_TOTAL_TIME_ENABLED |
                                                       PERF_FORMAT_TOTAL_TIME_RUNNING,
                                        .inherit = 1,
                                        .exclude_kernel = 1,
                                        .exclude_hv = 1};
        meters->counters[i] =
            (int)syscall(SYS_perf_event_open, &event, 0, -1, -1, PERF_FLAG_FD_CLOEXEC);
    }
    meters->cpu_seconds = cpu_seconds();
}

/* A counter that had to take turns with others is scaled up to the whole time. */
static double read_counter(int fd)
{
    struct {
        uint64_t count, enabled, running;
    } reading;
    if (fd < 0)
        return NAN;
    bool ok = read(fd, &reading, sizeof reading) == sizeof reading && reading.running;
    close(fd);
    return ok ? (double)reading.count * (double)reading.enabled / (double)reading.running : NAN;
}

void meters_stop(Meters *meters, Usage *usage)
{
    usage->cpu_seconds += cpu_seconds() - meters->cpu_seconds;
    for (size_t i = 0; i < COUNTERS; i++)
        usage->counts[i] += read_counter(meters->counters[i]);
    double total = NAN;
    for (uint32_t zone = 0; zone < MOST_ZONES; zone++) {
        if (isnan(meters->energy[zone]))
            continue;
        double used = zone_value(meters, zone, "energy_uj") - meters->energy[zone];
        used += used < 0 ? zone_value(meters, zone, "max_energy_range_uj") : 0;
        total = isnan(total) ? used : total + used;
    }
    usage->energy_joules += total / 1e6;
}

void reset_peak_memory(void)
{
    write_file("/proc/self/clear_refs", "5", 1, &(Error){0});
}

uint64_t peak_memory_bytes(void)
{
    Arena arena = {0};
    uint64_t kibibytes = strtoull(proc_value(&arena, "/proc/self/status", "VmHWM", "0"), NULL, 10);
    arena_free(&arena);
    return kibibytes << 10;
}
