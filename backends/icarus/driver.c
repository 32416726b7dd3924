/* The VPI module behind bench.v: takes one stimulus from the job and runs it. It makes Icarus's
 * four states look like two: state that is x at the start becomes 0, and so does an x or z output.
 */
#include "icarus/tasks.h"
#include "peer/attach.h"

static Job *job;
static Lane lane;
static uint64_t now;
static bool has_stimulus, in_cycle;
static uint32_t *words;
static s_vpi_vecval *vector;

static vpiHandle argument(void)
{
    vpiHandle arguments = vpi_iterate(vpiArgument, vpi_handle(vpiSysTfCall, NULL));
    vpiHandle first = vpi_scan(arguments);
    vpi_free_object(arguments);
    return first;
}

static void clear_unknown_bits(vpiHandle variable)
{
    s_vpi_value value = {.format = vpiVectorVal};
    vpi_get_value(variable, &value);
    bool unknown = false;
    for (int i = 0; i < (vpi_get(vpiSize, variable) + 31) / 32; i++) {
        s_vpi_vecval *word = &value.value.vector[i];
        unknown |= word->bval != 0;
        *word = (s_vpi_vecval){word->aval & ~word->bval, 0};
    }
    if (unknown)
        vpi_put_value(variable, &value, NULL, vpiNoDelay);
}

static void for_each(int kind, vpiHandle owner, void (*visit)(vpiHandle))
{
    vpiHandle all = vpi_iterate(kind, owner);
    for (vpiHandle item; all && (item = vpi_scan(all));)
        visit(item);
}

static void clear_variable(vpiHandle variable)
{
    int type = vpi_get(vpiType, variable);
    if (type == vpiReg || type == vpiIntegerVar || type == vpiMemoryWord)
        clear_unknown_bits(variable);
    else if (type == vpiMemory)
        for_each(vpiMemoryWord, variable, clear_variable);
}

static void clear_scope(vpiHandle scope)
{
    if (vpi_get(vpiAutomatic, scope) == 1)
        return;
    for_each(vpiReg, scope, clear_variable);
    for_each(vpiVariables, scope, clear_variable);
    for_each(vpiMemory, scope, clear_variable);
    for_each(vpiInternalScope, scope, clear_scope);
}

static PLI_INT32 start(PLI_BYTE8 *unused)
{
    (void)unused;
    s_vpi_vlog_info info;
    vpi_get_vlog_info(&info);
    job = attach_job(info.argc, info.argv);
    sites = read_sites(job, info.argc, info.argv);
    lane = lane_open(job);
    words = lane_memory(job, (size_t)job->inputs + job->outputs, sizeof *words);
    vector = lane_memory(job, job->inputs, sizeof *vector);
    uint64_t index;
    has_stimulus = job_claim(job, 1, &index);
    if (has_stimulus)
        lane_start(&lane, index);
    clear_scope(argument());
    return 0;
}

static void give_result(PLI_INT32 result)
{
    s_vpi_value value = {.format = vpiIntVal, .value.integer = result};
    vpi_put_value(vpi_handle(vpiSysTfCall, NULL), &value, NULL, vpiNoDelay);
}

static void set_argument(s_vpi_vecval *bits)
{
    s_vpi_value value = {.format = vpiVectorVal, .value.vector = bits};
    vpi_put_value(argument(), &value, NULL, vpiNoDelay);
}

/* A function: whether there is another cycle. */
static PLI_INT32 put_inputs(PLI_BYTE8 *unused)
{
    (void)unused;
    if (in_cycle)
        lane_next(&lane);
    in_cycle = lane.cycle < lane.end;
    running = in_cycle ? &lane : NULL;
    give_result(in_cycle);
    if (has_stimulus && !in_cycle)
        lane_finish(&lane, words + job->inputs);
    if (in_cycle) {
        lane_inputs(&lane, words, job->inputs);
        for (uint32_t i = 0; i < job->inputs; i++)
            vector[i].aval = (PLI_INT32)words[i];
        set_argument(vector);
    }
    return 0;
}

/* A function: whether a clock changes before the cycle ends. */
static PLI_INT32 put_clocks(PLI_BYTE8 *unused)
{
    (void)unused;
    give_result(now < cycle_start(&job->clocks, lane.cycle + 1));
    if (now < cycle_start(&job->clocks, lane.cycle + 1)) {
        now = next_change(&job->clocks, now);
        set_argument(&(s_vpi_vecval){(PLI_INT32)levels_at(&job->clocks, now), 0});
    }
    return 0;
}

static PLI_INT32 get_outputs(PLI_BYTE8 *unused)
{
    (void)unused;
    s_vpi_value value = {.format = vpiVectorVal};
    vpi_get_value(argument(), &value);
    for (uint32_t i = 0; i < job->outputs; i++)
        words[job->inputs + i] =
            (uint32_t)(value.value.vector[i].aval & ~value.value.vector[i].bval);
    lane_outputs(&lane, words + job->inputs, job->outputs);
    return 0;
}

/* The bench cannot use $finish, which now only ends a stimulus. */
static PLI_INT32 finish(PLI_BYTE8 *unused)
{
    (void)unused;
    vpi_control(vpiFinish, 0);
    return 0;
}

/* A function: the next word of the images. */
static PLI_INT32 give_word(PLI_BYTE8 *unused)
{
    (void)unused;
    give_result(lane.image ? (PLI_INT32)*lane.image++ : 0);
    return 0;
}

static void register_tasks(void)
{
    static s_vpi_systf_data tasks[] = {
        {.type = vpiSysTask, .tfname = "$cyclebench_start", .calltf = start},
        {vpiSysFunc, vpiIntFunc, .tfname = "$cyclebench_inputs", .calltf = put_inputs},
        {vpiSysFunc, vpiIntFunc, .tfname = "$cyclebench_clocks", .calltf = put_clocks},
        {vpiSysFunc, vpiIntFunc, .tfname = "$cyclebench_word", .calltf = give_word},
        {.type = vpiSysTask, .tfname = "$cyclebench_finish", .calltf = finish},
        {.type = vpiSysTask, .tfname = "$cyclebench_outputs", .calltf = get_outputs},
    };
    for (size_t i = 0; i < sizeof tasks / sizeof *tasks; i++)
        vpi_register_systf(&tasks[i]);
}

void (*vlog_startup_routines[])(void) = {register_tasks, replace_system_tasks, NULL};
