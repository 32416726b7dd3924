/* The case of a network: a backend is given one load at a time, and says what became of it. */
#ifndef RUN_LOADS_H
#define RUN_LOADS_H

#include "network/engine.h"
#include "run/backend.h"

/* The name of the model in docs/networks.md. */
#define PACKET_MODEL "packets"

typedef struct {
    const Build *build;
    Job *job;
    uint32_t threads;
    Course course; /* not yet started */
} Load;

/* The arena lasts for the one load. */
typedef bool Simulate(Arena *arena, const Load *load, Result *result, Error *error);

/* For a backend's run(): runs the case's load, or its sweep, and fills in the build's findings. */
bool run_loads(const Build *build, Job *job, uint32_t threads, Simulate *simulate, Error *error);
/* The load of a case, or the first of its sweep. */
double first_rate(const Spec *spec);

/* These also serve networks with flows. `utilization` is by port. */
void describe_network(Arena *arena, Case *c, const Network *network);
void report_links(Findings *found, const Network *network, const double *utilization);

/* For open_case(). */
bool open_network_case(Arena *arena, Case *c, Error *error);

#endif
