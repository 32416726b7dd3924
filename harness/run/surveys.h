/* The case of a network with flows: a backend fills in a survey, which is reported alike for all.
 */
#ifndef RUN_SURVEYS_H
#define RUN_SURVEYS_H

#include "flows/survey.h"
#include "run/backend.h"

/* The name of the model whose records `train` learns from. */
#define SIMULATED_FLOWS "ns-3"

/* The survey has room for its flows and queues. The arena lasts until it is reported. */
typedef bool FillSurvey(Arena *arena, const Build *build, Job *job, FlowSurvey *survey,
                        Error *error);

/* For a backend's run(). */
bool run_survey(const Build *build, Job *job, FillSurvey *fill, Error *error);

/* From the keys alone. */
bool open_flows(Arena *arena, Bindings keys, uint64_t seed, Demand *demand, Error *error);
/* For open_case(). */
bool open_flows_case(Arena *arena, Case *c, Error *error);

#endif
