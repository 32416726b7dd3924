/* cyclebench task: what a job of `bench --slurm` runs. */
#include "cli/cli.h"
#include "record/slurm.h"

static bool task(Arena *arena, const Arguments *arguments, Error *error)
{
    return arguments->operands.count == 1 ? run_task(arena, arguments->operands.at[0], error)
                                          : bad_input(error, NOWHERE, "`task` takes one file");
}

const Subcommand TASK_COMMAND = {
    "task",
    "what the jobs of `bench --slurm` run",
    "It is for those jobs alone, and its file may change in any version.",
    "FILE",
    FOR_TASK,
    task};
