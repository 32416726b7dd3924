/* The hybrid backend: one design shared between the cpu backend and a device of another. */
#ifndef HYBRID_HYBRID_H
#define HYBRID_HYBRID_H

#include "cpu/cpu.h"
#include "device/scheduler.h"

#include <pthread.h>

typedef struct {
    Build host, device;
    Partner partner;

    /* Of the job that is running. */
    pthread_mutex_t lock;
    Busy *busy;
    Error error; /* the first */
} Hybrid;

/* link.c */
extern const Partner DEVICE_PARTNER;

#endif
