/* zoltan FILE PARTS: cuts a weighted hypergraph in hMETIS's format with Zoltan's PHG, and prints
 * each vertex's part. It is one process, and MPI is told to open no connection. */
#include "base/arena.h"

#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zoltan.h>

typedef struct {
    unsigned edges, vertices;
    LIST(int) first_pin;
    LIST(ZOLTAN_ID_TYPE) pins;
    LIST(float) weights; /* of the edges, then of the vertices */
} Hypergraph;

static bool read_hypergraph(Arena *arena, FILE *file, Hypergraph *h)
{
    char *line = NULL;
    size_t room = 0;
    bool ok =
        getline(&line, &room, file) > 0 && sscanf(line, "%9u %9u", &h->edges, &h->vertices) == 2;
    for (unsigned i = 0; ok && i < h->edges + h->vertices && (ok = getline(&line, &room, file) > 0);
         i++) {
        char *rest;
        PUSH(arena, h->weights, strtof(line, &rest));
        PUSH(arena, h->first_pin, (int)h->pins.count);
        for (unsigned long pin; (pin = strtoul(rest, &rest, 10)); ok &= pin <= h->vertices)
            PUSH(arena, h->pins, (ZOLTAN_ID_TYPE)pin - 1);
    }
    free(line);
    return ok && h->pins.count;
}

/* NOLINTBEGIN(readability-non-const-parameter): Zoltan gives these their types. */
static int count_vertices(void *data, int *status)
{
    *status = ZOLTAN_OK;
    return (int)((const Hypergraph *)data)->vertices;
}

static void list_vertices(void *data, int id_size, int local_size, ZOLTAN_ID_PTR ids,
                          ZOLTAN_ID_PTR local_ids, int dimensions, float *weights, int *status)
{
    const Hypergraph *h = data;
    (void)id_size, (void)local_size, (void)dimensions;
    for (unsigned i = 0; i < h->vertices; i++)
        ids[i] = local_ids[i] = i, weights[i] = h->weights.at[h->edges + i];
    *status = ZOLTAN_OK;
}

static void count_pins(void *data, int *edges, int *pins, int *form, int *status)
{
    const Hypergraph *h = data;
    *edges = (int)h->edges, *pins = (int)h->pins.count;
    *form = ZOLTAN_COMPRESSED_EDGE, *status = ZOLTAN_OK;
}

static void list_pins(void *data, int id_size, int edges, int pins, int form, ZOLTAN_ID_PTR ids,
                      int *first_pin, ZOLTAN_ID_PTR pin_ids, int *status)
{
    const Hypergraph *h = data;
    (void)id_size, (void)form;
    for (int i = 0; i < edges; i++)
        ids[i] = (ZOLTAN_ID_TYPE)i, first_pin[i] = h->first_pin.at[i];
    memcpy(pin_ids, h->pins.at, (size_t)pins * sizeof *pin_ids);
    *status = ZOLTAN_OK;
}

static void count_edges(void *data, int *edges, int *status)
{
    *edges = (int)((const Hypergraph *)data)->edges, *status = ZOLTAN_OK;
}

static void list_edges(void *data, int id_size, int local_size, int edges, int dimensions,
                       ZOLTAN_ID_PTR ids, ZOLTAN_ID_PTR local_ids, float *weights, int *status)
{
    const Hypergraph *h = data;
    (void)id_size, (void)local_size, (void)dimensions;
    for (int i = 0; i < edges; i++)
        ids[i] = local_ids[i] = (ZOLTAN_ID_TYPE)i, weights[i] = h->weights.at[i];
    *status = ZOLTAN_OK;
}
/* NOLINTEND(readability-non-const-parameter) */

static bool partition(Arena *arena, Hypergraph *h, const char *parts)
{
    const char *const parameters[][2] = {
        {"DEBUG_LEVEL", "0"},
        {"LB_METHOD", "HYPERGRAPH"},
        {"LB_APPROACH", "PARTITION"},
        {"NUM_GLOBAL_PARTS", parts},
        {"OBJ_WEIGHT_DIM", "1"},
        {"EDGE_WEIGHT_DIM", "1"},
        {"IMBALANCE_TOL", "1.03"},
        {"PHG_CUT_OBJECTIVE", "CONNECTIVITY"},
        {"PHG_EDGE_SIZE_THRESHOLD", "1"},
        {"RETURN_LISTS", "PARTS"},
    };
    struct Zoltan_Struct *zoltan = Zoltan_Create(MPI_COMM_SELF);
    for (size_t i = 0; i < COUNT_OF(parameters); i++)
        Zoltan_Set_Param(zoltan, parameters[i][0], parameters[i][1]);
    Zoltan_Set_Num_Obj_Fn(zoltan, count_vertices, h);
    Zoltan_Set_Obj_List_Fn(zoltan, list_vertices, h);
    Zoltan_Set_HG_Size_CS_Fn(zoltan, count_pins, h);
    Zoltan_Set_HG_CS_Fn(zoltan, list_pins, h);
    Zoltan_Set_HG_Size_Edge_Wts_Fn(zoltan, count_edges, h);
    Zoltan_Set_HG_Edge_Wts_Fn(zoltan, list_edges, h);
    /* Of what comes in and what goes out; with "PARTS" the second has every vertex. */
    struct {
        int count, *processes, *parts;
        ZOLTAN_ID_PTR ids, local_ids;
    } in = {0}, out = {0};
    int ignored,
        status = Zoltan_LB_Partition(zoltan, &ignored, &ignored, &ignored, &in.count, &in.ids,
                                     &in.local_ids, &in.processes, &in.parts, &out.count, &out.ids,
                                     &out.local_ids, &out.processes, &out.parts);
    bool ok = (status == ZOLTAN_OK || status == ZOLTAN_WARN) && out.count == (int)h->vertices;
    int *part = NEW(arena, int, h->vertices);
    for (int i = 0; ok && i < out.count; i++)
        part[out.ids[i]] = out.parts[i];
    for (int i = 0; ok && i < out.count; i++)
        printf("%d\n", part[i]);
    Zoltan_LB_Free_Part(&out.ids, &out.local_ids, &out.processes, &out.parts);
    Zoltan_Destroy(&zoltan);
    return ok;
}

int main(int argc, char **argv)
{
    Arena arena = {0};
    Hypergraph h = {0};
    FILE *file = argc == 3 ? fopen(argv[1], "r") : NULL;
    bool ok = file && read_hypergraph(&arena, file, &h);
    if (file)
        fclose(file);
    if (!ok)
        fputs("Usage: zoltan FILE PARTS, for a weighted hypergraph in hMETIS's format\n", stderr);
    static const char *const ALONE[][2] = {{"OMPI_MCA_ess_singleton_isolated", "1"},
                                           {"OMPI_MCA_btl", "self"},
                                           {"OMPI_MCA_pml", "ob1"},
                                           {"OMPI_MCA_osc", "^ucx"},
                                           {"HWLOC_COMPONENTS", "-gl,-opencl"}};
    for (size_t i = 0; i < COUNT_OF(ALONE); i++)
        setenv(ALONE[i][0], ALONE[i][1], true);
    /* Inside a job, MPI would take itself for one of the job's ranks. */
    unsetenv("SLURM_NODELIST");
    if (ok && (ok = Zoltan_Initialize(argc, argv, &(float){0}) == ZOLTAN_OK)) {
        ok = partition(&arena, &h, argv[2]);
        MPI_Finalize();
    }
    arena_free(&arena);
    return ok && fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
