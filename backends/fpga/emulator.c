/* The card as a Verilated kernel on a board. Its buffers have two sides, as real ones do, so a
 * transfer that the host leaves out shows. */
#include "base/embedded.h"
#include "base/file.h"
#include "fpga/board.h"
#include "fpga/card.h"
#include "verilator/model.h"

#define LIBRARY_FILE "emulator.so"

enum { WIDEST_EMULATED_DIVISION = 512 }; /* Verilator's own limit */

typedef struct {
    Board *board;
    uint8_t *memory[BUFFERS];
    uint64_t addresses[BUFFERS];
} Emulator;

typedef struct {
    Arena *arena;
    Build *build;
    const Kernel *kernel;
    uint32_t copies;
    Strings tools;
} Maker;

bool find_emulator(Arena *arena, Error *error)
{
    return find_verilator(arena, &(Strings){0}, error);
}

static bool fill(void *context, const char *folder, Error *error)
{
    const Maker *m = context;
    Arena *arena = m->arena;
    m->build->was_cached = false;
    Command translate = {.folder = folder};
    ADD_WORDS(arena, &translate.words, m->tools.at[VERILATOR_TOOL], "--cc", "--no-timing",
              "--no-MMD", "-Wno-fatal", "--default-language", "1364-2005", "--unroll-count",
              "65536", "--unroll-stmts", "10000000", "--prefix", "Vmodel", "--top-module",
              kernel_title(arena, m->kernel, m->copies), "--exe", "model.cpp", "-LDFLAGS",
              "-shared", "-o", path_in(arena, "..", LIBRARY_FILE), "--Mdir", OBJECTS_FOLDER,
              KERNEL_FILE);
    return write_kernel(arena, m->kernel, m->copies, folder, error) &&
           write_text(arena, folder, "pins.h", embedded("backends/fpga/pins.h"), error) &&
           write_text(arena, folder, "model.cpp", embedded("backends/fpga/model.cpp.in"), error) &&
           run_command(arena, &translate, error) &&
           make_model(arena, m->tools, folder, "-fPIC", "-O1", error);
}

static bool move(Card *card, uint32_t buffer, size_t offset, size_t bytes, Error *error)
{
    (void)error;
    uint8_t *own = ((Emulator *)card->context)->memory[buffer] + offset,
            *hosts = (uint8_t *)card->buffers[buffer] + offset;
    return buffer < REPORT_BUFFER ? memcpy(own, hosts, bytes) : memcpy(hosts, own, bytes);
}

static bool hangs(Error *error)
{
    return unavailable(error, "the emulated kernel hangs; CYCLEBENCH_BUS_TRACE shows its buses");
}

static bool start(Card *card, KernelArguments arguments, Error *error)
{
    const Emulator *e = card->context;
    uint32_t words[ARGUMENT_WORDS];
    arguments.commands = e->addresses[arguments.commands],
    arguments.reports = e->addresses[arguments.reports];
    memcpy(words, &arguments, sizeof words);
    for (uint32_t i = 0; i < ARGUMENT_WORDS; i++)
        if (!board_write(e->board, FIRST_ARGUMENT + 4 * i, words[i]))
            return hangs(error);
    return board_write(e->board, CONTROL_REGISTER, CONTROL_START) || hangs(error);
}

static bool wait_for(Card *card, uint64_t clocks, Error *error)
{
    return board_wait(((Emulator *)card->context)->board, clocks) || hangs(error);
}

static void close_emulator(Card *card)
{
    board_close(((Emulator *)card->context)->board);
}

bool open_emulator(Arena *arena, Build *build, const Kernel *kernel, Card *card, Error *error)
{
    static const CardCalls CALLS = {move, start, wait_for, close_emulator};
    Maker maker = {arena, build, kernel, card->copies, {0}};
    if (kernel->shapes.widest_division > WIDEST_EMULATED_DIVISION)
        return unavailable(error, "Verilator cannot emulate a division of more than %d bits",
                           WIDEST_EMULATED_DIVISION);
    if (!find_verilator(arena, &maker.tools, error))
        return false;
    Key key = key_start();
    key_text(&key, kernel_title(arena, kernel, card->copies));
    for (uint32_t i = 0; i < maker.tools.count; i++)
        key_tool(&key, maker.tools.at[i]);
    Emulator *e = card->context = NEW(arena, Emulator, 1);
    if (!(build->folder = cache_entry(arena, "fpga", key, fill, &maker, error)) ||
        !(e->board = board_open(path_in(arena, build->folder, LIBRARY_FILE), error)))
        return false;
    for (uint32_t i = 0; i < BUFFERS; i++) {
        card->buffers[i] = NEW(arena, Word, buffer_bytes(card) / sizeof(Word));
        e->memory[i] = NEW(arena, uint8_t, buffer_bytes(card));
        e->addresses[i] = board_attach(e->board, e->memory[i], buffer_bytes(card));
    }
    card->calls = &CALLS, build->code_file = LIBRARY_FILE;
    return true;
}
