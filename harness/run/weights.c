/* A file has a line of name and number for each operation or term, so it outlasts a new build of
 * the program. Whatever it says, the results of a run are the same. */
#include "run/weights.h"

#include "base/host.h"
#include "base/output.h"

#include <math.h>

/* The names and numbers in turn; none if there is no such file. */
static Strings saved_words(Arena *arena, const char *path)
{
    Buffer text = {.arena = arena};
    return path && read_file(path, &text, &(Error){0}) ? split(arena, buffer_text(&text), " \t\r\n")
                                                       : (Strings){0};
}

static const char *weights_path(Arena *arena, const Build *build, Error *error)
{
    const Sources *sources = &build->c->design.sources;
    const Settings *settings = build->c->settings;
    Key key = build->c->design.content;
    const char *facts[] = {build->c->design.top,
                           defines_text(arena, sources),
                           instance_text(arena, sources, ""),
                           build->backend->name,
                           build->device.arch,
                           build->device.description,
                           settings->schedule,
                           format(arena, "%u", (uint32_t)settings->partition.value)};
    key_strings(&key, (Strings){facts, COUNT_OF(facts), 0});
    const char *folder = cache_folder(arena, "weights", error);
    return folder ? path_in(arena, folder, key_hex(arena, key)) : NULL;
}

void recall_weights(Arena *arena, Build *build)
{
    Strings words = saved_words(arena, weights_path(arena, build, &(Error){0}));
    if (!words.count)
        return;
    Weights *weights = NEW(arena, Weights, 1);
    *weights = usual_weights();
    for (uint32_t i = 0; i + 1 < words.count; i += 2)
        for (Op op = 0; op < OP_COUNT; op++)
            if (equal(OPS[op].name, words.at[i]))
                weights->of[op] =
                    (uint32_t)MIN(HEAVIEST_WEIGHT, strtoul(words.at[i + 1], NULL, 10));
    build->weights = weights;
}

const char *save_weights(Arena *arena, const Build *build, const Weights *weights, Error *error)
{
    const char *path = weights_path(arena, build, error);
    Output output;
    if (!path || !output_open_in_cache(arena, &output, path, error))
        return NULL;
    for (Op op = 0; op < OP_COUNT; op++)
        if (!op_is(op, IS_ABSTRACT))
            fprintf(output.stream, "%s %u\n", OPS[op].name, weights->of[op]);
    return output_finish(&output, error) ? path : NULL;
}

static const char *prices_path(Arena *arena, Error *error)
{
    Key key = {0};
    key_text(&key, describe_host(arena).processor);
    const char *folder = cache_folder(arena, "prices", error);
    return folder ? path_in(arena, folder, key_hex(arena, key)) : NULL;
}

Terms recall_prices(Arena *arena)
{
    Terms prices = USUAL_PRICES;
    Strings words = saved_words(arena, prices_path(arena, &(Error){0}));
    for (uint32_t i = 0; i + 1 < words.count; i += 2) {
        double price = strtod(words.at[i + 1], NULL);
        for (Term term = 0; term < TERMS; term++)
            if (equal(TERM_NAMES[term], words.at[i]) && isnormal(price) && price > 0)
                prices.of[term] = fmin(price, 1e6);
    }
    return prices;
}

const char *save_prices(Arena *arena, const Terms *prices, Error *error)
{
    const char *path = prices_path(arena, error);
    Output output;
    if (!path || !output_open_in_cache(arena, &output, path, error))
        return NULL;
    for (Term term = 0; term < TERMS; term++)
        fprintf(output.stream, "%s %.4g\n", TERM_NAMES[term], prices->of[term]);
    return output_finish(&output, error) ? path : NULL;
}
