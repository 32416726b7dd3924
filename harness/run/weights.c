/* The file has a line of name and weight for each operation, so it outlasts a new build of the
 * program. Whatever it says, the results of a run are the same. */
#include "run/weights.h"

#include "base/file.h"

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
    Error ignored;
    const char *path = weights_path(arena, build, &ignored);
    Buffer text = {.arena = arena};
    if (!path || !read_file(path, &text, &ignored))
        return;
    Weights *weights = NEW(arena, Weights, 1);
    *weights = usual_weights();
    Strings words = split(arena, buffer_text(&text), " \t\r\n");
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
    if (!path || !output_open(arena, &output, path, error))
        return NULL;
    for (Op op = 0; op < OP_COUNT; op++)
        if (!op_is(op, IS_ABSTRACT))
            fprintf(output.stream, "%s %u\n", OPS[op].name, weights->of[op]);
    return output_finish(&output, error) ? path : NULL;
}
