/* MQL's model (Tong, dissertation, 2025, chapter 5): a network of GE/G/1/N queues.
 *
 * The paper follows each flow through each queue. Here all flows that come into a queue from one
 * other are a *stream*, so the queues cost the same for any number of flows; and all flows to one
 * destination are routed together. */
#ifndef FLOWS_MODEL_H
#define FLOWS_MODEL_H

#include "flows/paths.h"
#include "flows/survey.h"

/* Sums over packets in a microsecond: of 1, their size, its square, and their flow's burstiness
 * less 1. */
typedef struct {
    double rate, bytes, squares, excess;
} Moments;

typedef struct {
    Moments offered; /* if nothing were lost */
    double arrivals; /* its squared coefficient of variation */
    double wait;
} Stream;

typedef struct {
    double offered, arriving, leaving; /* packets: if none were lost; and those that do */
    double load;                       /* the utilization that the arriving ask for */
    double departures;                 /* their squared coefficient of variation */
    double wait;
    double finite_share; /* of the wait that it would have with no limit; 0 if it is overloaded */
} QueueState;

typedef struct {
    const Demand *demand;
    const Network *network;
    uint32_t classes; /* data and, under TCP, acknowledgements */
    Stream *streams;
    size_t *first_stream; /* by router: its streams lie by output, then input, then class */
    QueueState *queues;
} QueueModel;

/* The classes of the stream through a router from one of its ports to a fan. A node's own streams
 * go "from" its own end. The wide fan comes after the ports, as if it were one more. */
static inline Stream *streams_between(const QueueModel *m, uint32_t in, Fan out)
{
    uint32_t router = m->network->ports.at[in].router;
    const uint32_t *first = &m->network->first_port.at[router];
    size_t ports = first[1] - first[0], output = out.count > 1 ? ports : out.first - first[0];
    return &m->streams[m->first_stream[router] + (output * ports + in - first[0]) * m->classes];
}

/* A stream that feeds a queue, as that queue sees it. */
typedef struct {
    Stream *stream;
    uint32_t from; /* the queue before, or NO_INDEX */
    bool is_reply;
    double rate, service, variation; /* the last of its service time, squared */
} Inflow;
typedef LIST(Inflow) Inflows;

/* Those that have packets, with the classes of one input together. */
void list_inflows(Arena *arena, const QueueModel *model, uint32_t port, Inflows *inflows);

/* routing.c */
bool offer_flows(Arena *arena, const Demand *demand, QueueModel *model, Error *error);
/* Fills in the survey, which has its room. */
void sum_paths(Arena *arena, const QueueModel *model, FlowSurvey *survey);

/* entropy.c */
bool solve_queues(Arena *arena, QueueModel *model, Error *error);

#endif
