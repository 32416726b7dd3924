/* Finds the command, prints help, and turns an error into a message and an exit status. */
#include "base/process.h"
#include "cli/cli.h"

#include <signal.h>

static const Subcommand *const COMMANDS[] = {
    &RUN_COMMAND,    &CHECK_COMMAND, &BUILD_COMMAND,   &TUNE_COMMAND,   &FIT_COMMAND,
    &TRAIN_COMMAND,  &BENCH_COMMAND, &COMPARE_COMMAND, &REPORT_COMMAND, &EXPORT_COMMAND,
    &IMPORT_COMMAND, &LIST_COMMAND,  &DEVICES_COMMAND, &TASK_COMMAND};

static const char INTRODUCTION[] =
    "cyclebench simulates a hardware design, proves that every cycle agrees between backends,\n"
    "and measures how fast each one was.\n\n"
    "Usage: cyclebench COMMAND [DESIGN] [options]\n\n";

static const char CONCLUSION[] =
    "\nExamples:\n"
    "  cyclebench run rv32 --stimuli 1024\n"
    "  cyclebench check rv32 --stimuli 1024 --backend cpu --against verilator\n"
    "  cyclebench run alu.v top.v --reset rst_n=0 --vectors in.csv --outputs out.csv\n"
    "  cyclebench run mesh --workload transpose --set sweep=0.05\n"
    "  cyclebench bench smoke --label today && cyclebench report --out report\n\n"
    "`cyclebench COMMAND --help` lists a command's options.\n"
    "Exit status: 0 success, 1 a mismatch or failure, 2 bad input, 3 something is not installed.\n";

static void print_overview(Arena *arena, FILE *file)
{
    Strings cells = {0};
    for (size_t i = 0; i < COUNT_OF(COMMANDS); i++)
        ADD_WORDS(arena, &cells, COMMANDS[i]->name, COMMANDS[i]->summary);
    fputs(INTRODUCTION, file);
    print_table(file, "  ", "ll", cells);
    fputs(CONCLUSION, file);
}

static void print_help(Arena *arena, const Subcommand *command)
{
    printf("Usage: cyclebench %s%s%s%s\n\n%s\n", command->name, command->options ? " " : "",
           command->operands, command->options ? " [options]" : "", command->details);
    if (!command->options)
        return;
    Strings cells = {0};
    for (const Option *option = OPTIONS; option < OPTIONS + OPTION_COUNT; option++) {
        const char *letter = option->letter ? format(arena, "-%c, ", option->letter) : "";
        if (option->commands & command->options)
            ADD_WORDS(arena, &cells,
                      format(arena, "%s--%s %s", letter, option->name, option->argument),
                      option->help);
    }
    if (command->options & FOR_DESIGNS) {
        ADD_WORDS(arena, &cells, "-f LIST, -F LIST",
                  "more of these from a file; -F's paths start at the file");
        puts("\nDESIGN is a name from `cyclebench list`, a design.yaml, Verilog files, or a "
             "BookSim or CNSim\n"
             "file. Each option is also a key of design and workload files.");
    }
    puts("");
    print_table(stdout, "  ", "ll", cells);
}

static bool dispatch(Arena *arena, const char *program, Strings words, Error *error)
{
    const char *name = words.at[0];
    bool wants_help = equal(name, "help") || equal(name, "--help") || equal(name, "-h");
    if (equal(name, "--version")) {
        puts("cyclebench " CYCLEBENCH_VERSION);
        return true;
    }
    if (wants_help && words.count == 1) {
        print_overview(arena, stdout);
        return true;
    }
    name = words.at[wants_help];
    words.at += 1 + wants_help, words.count -= 1U + wants_help;
    Strings names = {0};
    for (size_t i = 0; i < COUNT_OF(COMMANDS); i++)
        PUSH(arena, names, COMMANDS[i]->name);
    uint32_t index = find_string(names, name);
    if (index >= COUNT_OF(COMMANDS))
        return bad_input(error, NOWHERE, "unknown command '%s'%s", name,
                         suggest(arena, name, names));

    Arguments arguments = {.program = program,
                           .command = name,
                           .options = COMMANDS[index]->options,
                           .wants_help = wants_help};
    if (!parse_arguments(arena, words, &arguments, error))
        return false;
    if (arguments.wants_help)
        print_help(arena, COMMANDS[index]);
    return arguments.wants_help || COMMANDS[index]->run(arena, &arguments, error);
}

int main(int argc, char **argv)
{
    signal(SIGXFSZ,
           SIG_IGN); /* A write past the limit of file size then fails, as on a full disk. */
    Arena arena = {0};
    Error error = {.status = STATUS_BAD_INPUT};
    bool ok =
        argc > 1 && dispatch(&arena, argv[0],
                             (Strings){(const char **)argv + 1, (uint32_t)argc - 1, 0}, &error);
    if (argc <= 1)
        print_overview(&arena, stderr);
    if ((fflush(stdout) != 0 || ferror(stdout)) && ok)
        ok = unavailable(&error, "cannot write to standard output: %s", strerror(errno));
    if (!ok && *error.text)
        fprintf(stderr, "%s\n", error.text);
    arena_free(&arena);
    return ok ? STATUS_OK : (int)error.status;
}
