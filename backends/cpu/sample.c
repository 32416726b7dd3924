/* Feeds a profile with the case's first stimuli. However few cycles the case has, the profile goes
 * on for as long as it wants; vectors are then repeated. */
#include "cpu/cpu.h"

typedef struct {
    const Case *c;
    uint32_t batch;
    Lane lane;
} Sampler;

static void put_row(const void *context, uint32_t handle, size_t row, Word value)
{
    const Machine *vm = context;
    for (uint32_t i = 0; i < vm->module->memories.count; i++)
        if (vm->module->memories.at[i].handle == handle)
            vm->memories[i][row] = value;
}

static void start(Sampler *s, const Machine *vm)
{
    Arena arena = {0};
    Job *job = s->lane.job;
    Word *values = NEW(&arena, Word, STREAM_HANDLE + 2 * job->inputs);
    values[RUNNING_HANDLE] = 1;
    for (uint32_t i = 0, handle = STREAM_HANDLE; i < job->inputs; i++)
        if (job_feeds(job)[i].kind <= FEED_CHOICE)
            values[handle++] = s->lane.streams[i].a, values[handle++] = s->lane.streams[i].b;
    for (uint32_t i = 0; i < vm->module->registers.count; i++)
        if (vm->module->registers.at[i].handle)
            *vm->registers[i] = values[vm->module->registers.at[i].handle];
    each_image_word(s->c, &s->lane, put_row, vm);
    arena_free(&arena);
}

static void stimulate(void *context, const Machine *vm, uint32_t stimulus, uint64_t step)
{
    Sampler *s = context;
    Job *job = s->lane.job;
    uint64_t index =
        job->table_file >= 0 || job->image_file >= 0 ? stimulus % s->c->job.count : stimulus;
    if (step == 0)
        lane_start(&s->lane, index), start(s, vm);
    for (size_t k = 0; k < s->batch; k++, s->lane.cycle++) {
        if (job->table_file >= 0 && s->lane.cycle == job->cycles)
            lane_start(&s->lane, index);
        lane_read(&s->lane);
        for (uint32_t i = 0; i < job->inputs; i++)
            if (job_feeds(job)[i].kind >= FEED_STEP)
                vm->inputs[k * job->inputs + i] = lane_value(&s->lane, &job_feeds(job)[i]);
    }
}

Profile profile_case(Arena *arena, const Case *c, const Module *module, uint32_t batch,
                     uint32_t lanes)
{
    Job head = c->job;
    head.count = SAMPLED_STIMULI;
    Job *job = arena_alloc(arena, 1, job_size(&head));
    start_job(c, &head, job);
    Sampler sampler = {c, batch, lane_open(job)};
    Profile profile = job->failure ? NULL : take_profile(arena, module, lanes, stimulate, &sampler);
    lane_close(&sampler.lane);
    return profile;
}
