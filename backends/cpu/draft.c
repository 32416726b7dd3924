/* Drafts a kernel for a count of threads and a batch, and prices it by the cost model. What the
 * user leaves open is tried in rising order, for as long as the model gains clearly by it. */
#include "cpu/cpu.h"
#include "opt/pipeline.h"

#include <math.h>

/* The model is rough, so a step towards more threads or a longer batch must gain this much. */
static const double FIRST_GAIN = 1.3, LATER_GAIN = 1.1;
/* It knows only the average step. A share that is shorter than this many meetings varies too much.
 */
static const double SHORTEST_SHARE = 7;

/* Only a C compiler needs short functions, and it still gets those with rare operations. */
enum { ASSEMBLED_COST = 2000 };
/* A C compiler makes better scalar code of a small design, and takes only seconds for it. */
enum { FEWEST_SCALAR_NODES = 30000 };

/* The design for one batch, on one thread. */
typedef struct {
    Module *module;
    Profile profile;
    Share share;
    const double *work; /* by node */
    Cones cones;
} Whole;

struct Drafter {
    Arena *arena, scratch;
    const Build *build;
    const Terms *prices;
    bool has_assembler;
    Netlist netlist;
    Whole wholes[MOST_BATCHED + 1];
};

Drafter *new_drafter(Arena *arena, const Build *build, bool has_assembler, const Terms *prices)
{
    Drafter d = {.arena = arena, .build = build, .prices = prices, .has_assembler = has_assembler};
    return arena_copy(arena, &d, 1, sizeof d);
}

bool is_assembled(const Drafter *d)
{
    const Module *top = d->netlist.top;
    return d->has_assembler &&
           (d->build->device.lanes > 1 || (top && top->graph.nodes.count >= FEWEST_SCALAR_NODES));
}

void free_drafter(Drafter *d)
{
    netlist_free(&d->netlist);
    arena_free(&d->scratch);
}

bool skips_work(const Build *build)
{
    const Settings *settings = build->c->settings;
    return settings->skips && !settings->is_stepped;
}

/* `work` is optional. */
static Share plan_share(Drafter *d, const Module *module, Profile profile, const double **work)
{
    Arena arena = {0};
    uint32_t wanted = (uint32_t)d->build->c->settings->partition.value;
    if (!wanted && profile && is_assembled(d))
        wanted = ASSEMBLED_COST;
    Plan plan = {.module = module,
                 .weights = d->build->weights,
                 .partition_cost = wanted,
                 .profile = profile,
                 .is_masked = profile && d->build->device.lanes > 1,
                 .prices = d->prices};
    Share share = {.program = plan_program(&arena, &d->scratch, &plan)};
    if (work)
        *work =
            arena_copy(&d->scratch, plan.node_prices, module->graph.nodes.count, sizeof(double));
    /* The layout is taken out of the plan's arena through an archive. */
    Archive archive = {.data.arena = d->arena};
    archive_layout(&archive, &plan.layout);
    archive.reading = true;
    archive_layout(&archive, &share.layout);
    arena_free(&arena);
    return share;
}

static Whole *whole_for(Drafter *d, uint32_t batch, Error *error)
{
    const Case *c = d->build->c;
    Whole *whole = &d->wholes[batch];
    uint32_t lanes = d->build->device.lanes;
    bool skips = skips_work(d->build);
    Pipeline pipeline = {.is_for_vectors = d->build->device.is_vector_unit && skips,
                         .error = error};
    if (whole->module)
        return whole;
    if (!d->netlist.top && !(import_design(&c->design, &d->netlist, error) &&
                             lower(&pipeline, &d->netlist, c->design.clocking, &c->bench)))
        return NULL;
    Module *module = batched(&pipeline, &d->netlist, d->netlist.top, batch);

    /* For scalars the C compiler selects as well. */
    if (!module || ((lanes > 1 || !skips) && !finish(&pipeline, module, skips)))
        return NULL;
    whole->module = module;
    whole->profile = skips ? profile_case(&d->scratch, c, module, batch, lanes) : NULL;
    whole->share = plan_share(d, module, whole->profile, &whole->work);
    return whole;
}

static const Cones *cones_of(Drafter *d, Whole *whole)
{
    const Graph *graph = &whole->module->graph;
    if (whole->cones.count)
        return &whole->cones;
    double *ones = NEW(&d->scratch, double, graph->nodes.count);
    EACH_NODE (ref, graph)
        ones[ref] = graph->nodes.at[ref].count > 0;
    bool is_weighted = d->build->c->settings->is_weighted;
    whole->cones = find_cones(&d->scratch, whole->module, is_weighted ? whole->work : ones,
                              is_weighted ? d->prices->of[TERM_SHARED] : 0);
    return &whole->cones;
}

Terms share_terms(const Code *code, uint32_t share)
{
    Terms terms = code->shares.at[share].layout.terms;
    double sent = 0;
    for (uint32_t p = 0; p < code->shares.count; p++) {
        Routes routes = code->shares.at[p].routes;
        double words = 0;
        for (uint32_t i = 0; i < routes.count; i++)
            if (p == share || routes.at[i].owner == share)
                words +=
                    (double)routes.at[i].count / (routes.at[i].is_bit ? BITS_PER_SHARED_WORD : 1);
        terms.of[TERM_SHARED] += p == share ? words : 0;
        sent = fmax(sent, p == share ? 0 : words);
    }
    terms.of[TERM_SHARED] += sent;
    terms.of[TERM_MEETING] = log2(code->shares.count);
    return terms;
}

double cycle_price(const Code *code, const Terms *prices)
{
    double slowest = 0;
    for (uint32_t p = 0; p < code->shares.count; p++) {
        Terms terms = share_terms(code, p);
        slowest = fmax(slowest, price_of(&terms, prices, TERMS));
    }
    return slowest / code->batch;
}

static bool draft(Drafter *d, Form form, Code *code, Error *error)
{
    Whole *whole = whole_for(d, form.batch, error);
    if (!whole)
        return false;
    *code = (Code){.batch = form.batch};
    Division division = {0};
    double start = now_seconds();
    if (form.threads == 1)
        PUSH(d->arena, code->shares, whole->share);
    else if (!divide_module(&d->netlist, whole->module, whole->profile, cones_of(d, whole),
                            form.threads, &division, error))
        return false;
    code->quality = division.quality, code->dividing_seconds = now_seconds() - start;
    for (uint32_t p = 0; p < division.parts.count; p++) {
        const Part *part = &division.parts.at[p];
        Share share = plan_share(d, part->module, part->profile, NULL);
        for (uint32_t i = 0; i < part->routes.count; i++)
            PUSH(d->arena, share.routes, part->routes.at[i]);
        PUSH(d->arena, code->shares, share);
    }
    code->nanoseconds = cycle_price(code, d->prices);

    return true;
}

/* A longer batch saves only meetings, so it is tried only if those matter. */
static bool draft_best_batch(Drafter *d, Form form, Code *best, Error *error)
{
    if (!draft(d, (Form){form.threads, MAX(1, form.batch)}, best, error))
        return false;
    for (uint32_t batch = 2; !form.batch && batch <= MOST_BATCHED; batch *= 2) {
        double saved = d->prices->of[TERM_MEETING] * log2(best->shares.count) / batch;
        Code code;
        if ((best->nanoseconds - saved) * LATER_GAIN > best->nanoseconds)
            break;
        if (!draft(d, (Form){form.threads, batch}, &code, error))
            return false;
        if (code.nanoseconds * LATER_GAIN > best->nanoseconds)
            break;
        *best = code;
    }
    return true;
}

bool draft_code(Drafter *d, Form form, uint32_t cores, Code *best, Error *error)
{
    if (!draft_best_batch(d, (Form){MAX(1, form.threads), form.batch}, best, error))
        return false;
    double alone = best->nanoseconds;
    for (uint32_t threads = 1; !form.threads && threads < cores;) {
        double gain = threads == 1 ? FIRST_GAIN : LATER_GAIN;
        threads = MIN(2 * threads, cores);
        double ideal = alone / threads + d->prices->of[TERM_MEETING] * log2(threads);
        Code code;
        if (ideal * gain > best->nanoseconds ||
            alone / threads < SHORTEST_SHARE * d->prices->of[TERM_MEETING])
            break;
        if (!draft_best_batch(d, (Form){threads, form.batch}, &code, error))
            return false;
        if (code.nanoseconds * gain > best->nanoseconds)
            break;
        *best = code;
    }
    return true;
}
