/* The host's work for one group of stimuli on a device: filling in its inputs, and reading its
 * reports. */
#ifndef DEVICE_GROUP_H
#define DEVICE_GROUP_H

#include "device/program.h"

typedef struct {
    const Case *c;
    const DeviceProgram *program;
    Job *job;
    Word *inputs;
    const Word *reports;
    uint32_t stride;      /* the lanes that there is room for */
    uint32_t most_cycles; /* of a launch, for which there is room */
    Lane *lanes;
    Word *outputs; /* of one lane */

    uint32_t count, running; /* lanes */
    uint64_t cycle;          /* at which the launch starts */
    uint32_t cycles;         /* of the launch */
} Group;

/* Each of these two fills in `inputs`, and returns how many bytes of it. */
size_t start_group(Group *g, uint64_t first, uint32_t count);
size_t prepare_launch(Group *g);

/* The bytes of `reports` that the launch is sure to fill and, once those are there, that it has
 * filled. */
size_t certain_reports(const Group *g);
size_t actual_reports(const Group *g);
void take_reports(Group *g);

#endif
