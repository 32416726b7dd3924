/* A stage that is shared has a piece for each thread: the same range of each stretch in every
 * cycle, so that instances stay in one core's cache. Whoever is first takes a piece, and the leader
 * tries all after its own. So a helper that the system has put aside holds up nobody. */
#include "cpu/crew.h"

#include "base/file.h"
#include "cpu/threads.h"

/* In instructions: a piece that is smaller is not worth a meeting, or worth cutting. */
enum { SMALLEST_PIECE = 3000, SMALLEST_CUT = 400 };

typedef struct {
    uint32_t first, end; /* stretches */
    bool is_shared;
} Stage;

struct Crew {
    Counter called; /* how many stages have been shared */
    struct {
        Counter taken, done; /* the last such stage */
    } pieces[LARGEST_TEAM];
    const Stage *stage;
    const State *state;
    uint32_t threads, joined;
    bool is_crowded, is_dismissed;
    Seats seats;
    Arena arena;
    LIST(Stage) stages;
};

static bool can_be_cut(const Stretch *stretch)
{
    return !stretch->is_serial && stretch->end - stretch->first > BLOCK &&
           stretch->cost >= SMALLEST_CUT;
}

/* Gives the cost of what can be cut in the stage that starts at `first`, and where it ends. */
static uint64_t cost_to_share(const Roll *roll, uint32_t first, uint32_t *end)
{
    const Stretch *all = roll->stretches.at;
    uint64_t cost = 0;
    for (*end = first; *end < roll->stretches.count && all[*end].stage == all[first].stage; ++*end)
        cost += can_be_cut(&all[*end]) ? all[*end].cost : 0;
    return cost;
}

uint32_t useful_threads(const Roll *roll, uint32_t cores)
{
    uint64_t largest = 0;
    for (uint32_t first = 0, end; first < roll->stretches.count; first = end) {
        uint64_t cost = cost_to_share(roll, first, &end);
        largest = MAX(largest, cost);
    }
    return (uint32_t)MAX(1, MIN(MIN(cores, LARGEST_TEAM), largest / SMALLEST_PIECE / 2));
}

Crew *crew_open(const State *state, uint32_t threads, Error *error)
{
    Crew *crew = map_memory(-1, sizeof *crew, error);
    if (!crew)
        return NULL;
    const Roll *roll = state->kernel->roll;
    crew->state = state, crew->threads = threads, crew->is_crowded = threads > allowed_cores();
    for (uint32_t first = 0, end; first < roll->stretches.count; first = end) {
        bool is_shared = cost_to_share(roll, first, &end) >= SMALLEST_PIECE;
        PUSH(&crew->arena, crew->stages, (Stage){first, end, is_shared});
    }
    return crew;
}

void crew_close(Crew *crew)
{
    arena_free(&crew->arena);
    unmap_memory(crew, sizeof *crew);
}

/* The leader's piece also has all that is not cut. */
static void run_piece(const Crew *crew, const Stage *stage, uint64_t piece)
{
    Banks banks = banks_of(crew->state);
    for (uint32_t i = stage->first; i < stage->end; i++) {
        Stretch s = crew->state->kernel->roll->stretches.at[i];
        if (stage->is_shared && can_be_cut(&s)) {
            uint32_t first = s.first, blocks = (s.end - s.first + BLOCK - 1) / BLOCK;
            s.first = first + (uint32_t)(blocks * piece / crew->threads) * BLOCK;
            s.end = MIN(s.end, first + (uint32_t)(blocks * (piece + 1) / crew->threads) * BLOCK);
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
    run_piece(crew, crew->stage, piece);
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

void crew_cycle(Crew *crew)
{
    for (const Stage *stage = crew->stages.at; stage < crew->stages.at + crew->stages.count;
         stage++) {
        if (!stage->is_shared) {
            run_piece(crew, stage, 0);
            continue;
        }
        crew->stage = stage;
        uint64_t call = call_helpers(crew);
        run_piece(crew, stage, 0);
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
