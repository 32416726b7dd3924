/* Hypergraphs are cut by a small program around a library (see tools/), since Zoltan starts MPI and
 * Mt-KaHyPar comes as a Python wheel. It is run as `PROGRAM FILE PARTS`, reads hMETIS's format, and
 * prints each vertex's part. */
#include "base/file.h"
#include "base/host.h"
#include "base/process.h"
#include "schedule/parts.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Weights are whole numbers whose sum is about this, so that 32 bits hold them. */
static const double TOTAL_WEIGHT = 1e7;

const char *find_partitioner(Arena *arena, Error *error)
{
    const char *named = getenv("CYCLEBENCH_PARTITIONER"), *zoltan = data_folder(arena, "zoltan");
    if (named && *named)
        return find_tool(arena, (Tool){named, "CYCLEBENCH_PARTITIONER", "libtrilinos-zoltan-dev"},
                         error);
    if (is_folder(data_folder(arena, "mtkahypar")))
        return data_folder(arena, "kahypar");
    if (is_file(zoltan))
        return zoltan;
    unavailable(error, "threads can share a stimulus only with a hypergraph partitioner; install "
                       "libtrilinos-zoltan-dev and libopenmpi-dev and build again");
    return NULL;
}

static void write_hypergraph(Buffer *out, const Hypergraph *graph)
{
    double edges = 0, vertices = 0;
    for (uint32_t i = 0; i < graph->edges.count; i++)
        edges += graph->edges.at[i].weight;
    for (uint32_t i = 0; i < graph->vertices; i++)
        vertices += graph->weights[i];
    append(out, "%u %u 11\n", graph->edges.count, graph->vertices);
    for (const Edge *edge = graph->edges.at; edge < graph->edges.at + graph->edges.count; edge++) {
        append(out, "%.0f", ceil(edge->weight / edges * TOTAL_WEIGHT));
        for (uint32_t i = 0; i < edge->pins.count; i++)
            append(out, " %u", edge->pins.at[i] + 1);
        append(out, "\n");
    }
    for (uint32_t i = 0; i < graph->vertices; i++)
        append(out, "%.0f\n", fmax(1, graph->weights[i] / vertices * TOTAL_WEIGHT));
}

static bool read_parts(const char *text, uint32_t parts, uint32_t *part, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        char *end;
        unsigned long number = strtoul(text, &end, 10);
        if (end == text || number >= parts)
            return false;
        part[i] = (uint32_t)number, text = end;
    }
    return !text[strspn(text, " \n")];
}

uint32_t *cut_hypergraph(Arena *arena, const Hypergraph *graph, uint32_t parts, Error *error)
{
    uint32_t *part = NEW(arena, uint32_t, graph->vertices);
    if (graph->vertices <= parts || !graph->edges.count) {
        for (uint32_t i = 0; i < graph->vertices; i++)
            part[i] = i % parts;
        return part;
    }
    Arena scratch = {0};
    const char *program = find_partitioner(&scratch, error);
    int files[] = {scratch_file(error), scratch_file(error)};
    const char *input = format(&scratch, "/proc/self/fd/%d", files[0]);
    Command command = {.result_file = files[1]};
    Buffer text = {.arena = &scratch}, result = {.arena = &scratch};
    write_hypergraph(&text, graph);
    ADD_WORDS(&scratch, &command.words, program, input, format(&scratch, "%u", parts));
    bool ok = program && files[0] >= 0 && files[1] >= 0 &&
              write_file(input, text.bytes, text.size, error) &&
              run_command(&scratch, &command, error) &&
              read_file(format(&scratch, "/proc/self/fd/%d", files[1]), &result, error) &&
              (read_parts(buffer_text(&result), parts, part, graph->vertices) ||
               unavailable(error, "%s did not give one of %u parts for each of %u vertices",
                           program, parts, graph->vertices));
    for (size_t i = 0; i < COUNT_OF(files); i++)
        if (files[i] >= 0)
            close(files[i]);
    arena_free(&scratch);
    return ok ? part : NULL;
}
