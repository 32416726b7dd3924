/* A sample is an ordinary `cyclebench run`, so a crash or a hang costs one case, and any other
 * build of the program can take part. */
#include "record/bench.h"

#include "base/file.h"
#include "base/process.h"
#include "record/record.h"
#include "run/cores.h"

#include <signal.h>

static bool before_deadline(void *deadline, Error *error)
{
    return now_seconds() < *(const double *)deadline || unavailable(error, "timed out");
}

/* The last lines that are not warnings. */
static const char *complaint(Arena *arena, const Command *command)
{
    enum { MOST_LINES = 12 };
    Strings lines = split(arena, command->output, "\n"), kept = {0};
    for (uint32_t i = 0; i < lines.count && kept.count < MOST_LINES; i++) {
        const char *line = lines.at[i];
        bool is_summary = after(line, "design ") || after(line, "workload ") ||
                          after(line, "finished ") || after(line, "backend ") ||
                          after(line, "device ") || after(line, "build ") || after(line, "run ") ||
                          after(line, "digest ") || after(line, "Fetching ");
        if (!is_summary && !strstr(line, ": warning: "))
            PUSH(arena, kept, after(line, "cyclebench: ") ? after(line, "cyclebench: ") : line);
    }
    if (command->status > 128)
        PUSH(arena, kept, format(arena, "ended by a signal: %s", strsignal(command->status - 128)));
    return kept.count ? join(arena, kept, "\n")
                      : format(arena, "ended with status %d", command->status);
}

void run_trial(Arena *arena, Trial *trial)
{
    Error error;
    trial->probe = probe_speed();
    double start = now_seconds(), deadline = start + trial->timeout;
    Command command = {.watch = before_deadline,
                       .context = &deadline,
                       .result_file = memfd_create("record", MFD_CLOEXEC)};
    ADD_WORDS(arena, &command.words, trial->program, "run", "--json=-", "--log=/dev/null");
    add_strings(arena, &command.words, trial->words);
    bool ok = run_command(arena, &command, &error);
    trial->seconds = now_seconds() - start;
    double later = probe_speed();
    trial->was_killed = !command.was_stopped &&
                        (command.status == 128 + SIGKILL || command.status == 128 + SIGTERM);

    Buffer text = {.arena = arena};
    ok = ok && read_file(format(arena, "/proc/self/fd/%d", command.result_file), &text, &error);
    close(command.result_file);
    trial->record = ok ? json_parse(arena, buffer_text(&text)) : NULL;
    if (ok && check_record(trial->record, NOWHERE, &error)) {
        Json *metrics = json_member(trial->record, "metrics");
        json_put_real(arena, metrics, "process_seconds", trial->seconds);
        json_put_real(arena, metrics, "probe_before_seconds", trial->probe);
        json_put_real(arena, metrics, "probe_after_seconds", later);
        return;
    }
    trial->record = NULL;
    trial->trouble = command.was_stopped ? format(arena, "timed out after %g s", trial->timeout)
                     : command.status    ? complaint(arena, &command)
                                         : format(arena, "%s", error_cause(&error));
    /* That status also stands for a tool that is there but broke. */
    trial->is_absent =
        command.status == STATUS_UNAVAILABLE && !strstr(trial->trouble, " failed (") &&
        !strstr(trial->trouble, "internal error") && !strstr(trial->trouble, "cannot write") &&
        !strstr(trial->trouble, "out of memory");
}
