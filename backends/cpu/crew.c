/* A stage that is shared has a piece for each thread: the same range of each stretch in every
 * cycle, so that instances stay in one core's cache. Whoever is first takes a piece, and the leader
 * tries all after its own. So a helper that the system has put aside holds up nobody. */
#include "cpu/crew.h"

#include "base/file.h"
#include "cpu/threads.h"

/* In instructions. A stage that is smaller is not shared, and a stretch is not cut. A thread that
 * was not asked for needs far more, since the wires between pieces cross caches in every cycle. */
enum { SMALLEST_SHARED = 3000, SMALLEST_CUT = 400, SMALLEST_UNASKED = 50000 };

typedef struct {
    Numbers stretches;
    uint64_t cost; /* of those that can be cut */
} Stage;

struct Crew {
    Counter called; /* how many stages have been shared */
    struct {
        Counter taken, done; /* the last such stage */
    } pieces[LARGEST_TEAM];
    Stage stage;
    const State *state;
    uint32_t threads, joined;
    bool is_crowded, is_dismissed;
    Seats seats;
};

static bool can_be_cut(const Stretch *stretch)
{
    return !stretch->is_serial && stretch->end - stretch->first > BLOCK &&
           stretch->cost >= SMALLEST_CUT;
}

/* Takes the first stage off a list that is not empty. */
static Stage next_stage(const Roll *roll, Numbers *list)
{
    const Stretch *all = roll->stretches.at, *first = &all[*list->at];
    Stage stage = {.stretches.at = list->at};
    for (; list->count && all[*list->at].stage == first->stage; list->at++, list->count--)
        stage.cost += can_be_cut(&all[*list->at]) ? all[*list->at].cost : 0,
            stage.stretches.count++;
    return stage;
}

uint32_t useful_threads(const Kernel *kernel, uint32_t cores)
{
    uint64_t largest = 0;
    for (Numbers rest = kernel->cycle; rest.count;) {
        Stage stage = next_stage(kernel->roll, &rest);
        largest = MAX(largest, stage.cost);
    }
    return (uint32_t)MAX(1, MIN(MIN(cores, LARGEST_TEAM), largest / SMALLEST_UNASKED));
}

Crew *crew_open(const State *state, uint32_t threads, Error *error)
{
    Crew *crew = map_memory(-1, sizeof *crew, error);
    if (crew)
        crew->state = state, crew->threads = threads, crew->is_crowded = threads > allowed_cores();
    return crew;
}

void crew_close(Crew *crew)
{
    unmap_memory(crew, sizeof *crew);
}

/* The first piece also has all that is not cut. */
static void run_piece(const Crew *crew, Stage stage, uint64_t piece, uint32_t pieces)
{
    Banks banks = banks_of(crew->state);
    for (uint32_t i = 0; i < stage.stretches.count; i++) {
        Stretch s = crew->state->kernel->roll->stretches.at[stage.stretches.at[i]];
        if (can_be_cut(&s)) {
            uint32_t first = s.first,
                     unit = s.end - s.first >= PAGE_WORDS * pieces ? PAGE_WORDS : BLOCK;
            uint32_t units = (s.end - s.first + unit - 1) / unit;
            s.first = MIN(s.end, first + (uint32_t)(units * piece / pieces) * unit);
            s.end = MIN(s.end, first + (uint32_t)(units * (piece + 1) / pieces) * unit);
        } else if (piece) {
            continue;
        }
        run_stretch(crew->state, banks, s);
    }
}

/* The stage cannot end before a piece that is taken, so only then is it safe to look at. */
static void try_piece(Crew *crew, uint32_t piece, uint64_t call)
{
    uint64_t before = call - 1, *taken = &crew->pieces[piece].taken.value;
    if (__atomic_load_n(taken, __ATOMIC_RELAXED) != before ||
        !__atomic_compare_exchange_n(taken, &before, call, false, __ATOMIC_RELAXED,
                                     __ATOMIC_RELAXED))
        return;
    run_piece(crew, crew->stage, piece, crew->threads);
    __atomic_store_n(&crew->pieces[piece].done.value, call, __ATOMIC_RELEASE);
}

void crew_help(Crew *crew)
{
    uint32_t piece = __atomic_add_fetch(&crew->joined, 1, __ATOMIC_RELAXED);
    if (!crew->is_crowded)
        sit_down(&crew->seats);
    for (uint64_t call = 0;;) {
        wait_for(&crew->called.value, call + 1, crew->is_crowded);
        call = __atomic_load_n(&crew->called.value, __ATOMIC_ACQUIRE);
        if (__atomic_load_n(&crew->is_dismissed, __ATOMIC_RELAXED))
            break;
        try_piece(crew, piece, call);
    }
    stand_up();
}

static uint64_t call_helpers(Crew *crew)
{
    uint64_t call = __atomic_load_n(&crew->called.value, __ATOMIC_RELAXED) + 1;
    if (call == 1 && !crew->is_crowded)
        sit_down(&crew->seats);
    __atomic_store_n(&crew->called.value, call, __ATOMIC_RELEASE);
    return call;
}

void crew_run(Crew *crew, Numbers stretches)
{
    while (stretches.count) {
        Stage stage = next_stage(crew->state->kernel->roll, &stretches);
        if (stage.cost < SMALLEST_SHARED) {
            run_piece(crew, stage, 0, 1);
            continue;
        }
        crew->stage = stage;
        uint64_t call = call_helpers(crew);
        run_piece(crew, stage, 0, crew->threads);
        for (uint32_t piece = 1; piece < crew->threads; piece++)
            try_piece(crew, piece, call);
        for (uint32_t piece = 1; piece < crew->threads; piece++)
            wait_for(&crew->pieces[piece].done.value, call, crew->is_crowded);
    }
}

void crew_dismiss(Crew *crew)
{
    __atomic_store_n(&crew->is_dismissed, true, __ATOMIC_RELAXED);
    call_helpers(crew);
    stand_up();
}
