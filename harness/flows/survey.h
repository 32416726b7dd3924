/* What a backend finds of flows and queues. Times are in microseconds, and NAN is unknown. */
#ifndef FLOWS_SURVEY_H
#define FLOWS_SURVEY_H

#include "flows/demand.h"

enum { MOST_KEPT_FLOWS = 1 << 22 };

typedef struct {
    float latency, round_trip, loss;
} FlowFigures;

typedef struct {
    double offered, utilization; /* as shares of its link's time */
    double wait, occupancy, loss;
} QueueFigures;

/* The mean wait of the packets of one class that go from one queue into the next. */
typedef struct {
    uint32_t from, to; /* ports; the first is NO_INDEX at a node */
    bool is_reply;
    double packets, wait;
} StreamWait;
typedef LIST(StreamWait) StreamWaits;

typedef struct {
    double latency, round_trip, loss; /* over all packets of data */
    uint32_t stride;                  /* Of very many flows, only every so many are kept. */
    FlowFigures *flows;
    QueueFigures *queues; /* by port */
    StreamWaits streams;  /* of a simulation */
    double packets;       /* likewise: those that were measured */
} FlowSurvey;

#endif
