/* The text is the dialect, the sizes, a prelude, the partitions and the kernels, one after another:
 * a device's compiler is given no files to include. */
#include "device/program.h"

#include "base/embedded.h"
#include "base/file.h"
#include "c/text.h"
#include "device/exchange.h"
#include "run/instances.h"

enum { MOST_FUSED_OPERATIONS = 12000, MOST_FUSED_REGISTERS = 1000, TILE_ALIGNMENT = 16 };

const char *const SCHEDULE_NAMES[] = {"auto", "fused", "graph", "stream"};

bool find_schedule(const Case *c, Schedule last, Schedule *schedule, Error *error)
{
    Arena arena = {0};
    Strings names = {(const char **)SCHEDULE_NAMES, last + 1, 0};
    const char *name =
        c->settings->schedule ? c->settings->schedule : SCHEDULE_NAMES[SCHEDULE_AUTO];
    *schedule = (Schedule)find_string(names, name);
    bool ok =
        *schedule <= last || bad_input(error, NOWHERE, "--schedule: this backend has no '%s'%s",
                                       name, suggest(&arena, name, names));
    arena_free(&arena);
    return ok;
}

bool may_fit_registers(const Module *module)
{
    uint32_t registers = 0;
    EACH_NODE (ref, &module->graph)
        registers += module->graph.nodes.at[ref].op == OP_NEXT;
    return module->graph.nodes.count <= MOST_FUSED_OPERATIONS && registers <= MOST_FUSED_REGISTERS;
}

bool roll_program(Arena *arena, const Build *build, DeviceProgram *program, Error *error)
{
    if (build->is_rolled && program->schedule == SCHEDULE_FUSED)
        return !build->is_split && build->c->settings->instances == INSTANCES_AUTO
                   ? true
                   : bad_input(error, NOWHERE,
                               "--schedule: instances that are lanes need a kernel for each sweep");
    if (!roll_build(arena, build, 1, write_functions, &program->roll, error))
        return false;
    if (program->roll) {
        program->lanes = 1;
        program->schedule = program->schedule == SCHEDULE_AUTO ? SCHEDULE_GRAPH : program->schedule;
    }
    return true;
}

static void list_slots(Arena *arena, const Case *c, DeviceProgram *p)
{
    const Layout *layout = &p->layout;
    uint32_t handle = STREAM_HANDLE;
    p->fed = p->seeded = (Numbers){0};
    PUSH(arena, p->seeded, handle_slot(layout, DIGEST_HANDLE));
    PUSH(arena, p->seeded, handle_slot(layout, DIGEST_HANDLE + 1));
    for (uint32_t input = 0, word = 0; input < c->design.inputs.count; input++) {
        const Draw *draw = &c->bench.draws.at[input];
        for (uint32_t i = 0; i < words_for(c->design.inputs.at[input].width); i++, word++) {
            if (!draw->is_random)
                PUSH(arena, p->fed, word);
            for (uint32_t half = 0; draw->is_random && (i == 0 || !draw->choices.count) && half < 2;
                 half++)
                PUSH(arena, p->seeded, handle_slot(layout, handle++));
        }
    }
    if (layout->alarm != NO_SLOT)
        PUSH(arena, p->fed, handle_slot(layout, RUNNING_HANDLE));
    p->report_words = REPORT_OUTPUTS + c->job.outputs + c->design.hidden_words;
}

static void add_starts(Arena *arena, DeviceProgram *p, Starts starts, uint32_t first)
{
    for (uint32_t i = 0; i < starts.count; i++) {
        PUSH(arena, p->constants, first + starts.at[i].index);
        PUSH(arena, p->constants, starts.at[i].value);
    }
}

/* After the layout's own table: words and bits that do not start as 0, the first handle of each
 * loaded memory, and the first row of each handle. */
static void add_constants(Buffer *text, const Case *c, DeviceProgram *p)
{
    Arena *arena = text->arena;
    const Layout *layout = &p->layout;
    p->constants.count = p->constants.capacity = 0;
    for (uint32_t i = 0; i < layout->table.count; i++)
        PUSH(arena, p->constants, layout->table.at[i]);
    append(text, "#define STARTS_AT %uu\n", p->constants.count);
    add_starts(arena, p, layout->word_starts, 0);
    add_starts(arena, p, layout->row_starts, layout->words + 1);
    append(text, "#define BIT_STARTS_AT %uu\n", p->constants.count);
    for (uint32_t i = 0; i < layout->bit_starts.count; i++)
        PUSH(arena, p->constants, layout->bit_starts.at[i].index);
    append(text, "#define HANDLES_AT %uu\n", p->constants.count);
    for (uint32_t i = 0, handle = 0; i < c->bench.loaded.count; i++) {
        PUSH(arena, p->constants, handle);
        handle += words_for(c->design.memories.at[c->bench.loaded.at[i]].width);
    }
    append(text, "#define FIRST_ROWS_AT %uu\n", p->constants.count);
    for (uint32_t i = 0; i < layout->first_rows.count; i++)
        PUSH(arena, p->constants, layout->first_rows.at[i]);
    append(text, "#define CALLS_AT %uu\n", p->constants.count);
    for (const DeviceCall *call = p->calls.at; call < p->calls.at + p->calls.count; call++) {
        const uint32_t words[CALL_WORDS] = {call->first, call->end, call->items};
        for (size_t i = 0; i < CALL_WORDS; i++)
            PUSH(arena, p->constants, words[i]);
    }
    PUSH(arena, p->constants, 0); /* so that no image starts at 0, which stands for none */
}

static void define_list(Buffer *text, const char *name, Numbers slots, bool are_counted)
{
    append(text, "#define EACH_%s(DO)", name);
    for (uint32_t i = 0; i < slots.count; i++)
        append(text, are_counted ? "%s DO(%u, %u)" : "%s DO(%u)", i % 8 ? "" : " \\\n   ",
               slots.at[i], i);
    append(text, "\n");
}

/* The slots of a rolled design are places in its banks. What is fed goes to both. */
static void define_places(Buffer *text, const DeviceProgram *p, Numbers reported)
{
    const Roll *roll = p->roll;
    const uint32_t *places = roll->places.at;
    append(text,
           "#define IS_SPLIT %d\n#define PARITY_AT %uu\n#define FIRST_BANK %uu\n#define BANK_WORDS "
           "%uu\n",
           roll->rounds.count > 0, roll->parity, roll->first_bank, roll->bank_words);
    append(text, "#define EACH_FED(DO)");
    for (uint32_t i = 0; i < p->fed.count; i++)
        append(text, " \\\n    DO(NOW + %u, %u) DO(NEXT + %u, %u)", places[p->fed.at[i]], i,
               places[p->fed.at[i]], i);
    append(text, "\n#define EACH_SEEDED(DO)");
    for (uint32_t i = 0; i < p->seeded.count; i++)
        append(text, " \\\n    DO(FIRST_BANK + %u, %u)", places[p->seeded.at[i]], i);
    append(text, "\n#define EACH_REPORTED(DO)");
    for (uint32_t i = 0; i < reported.count; i++)
        append(text, " \\\n    DO(%s + %u, %u)",
               reported.at[i] < roll->layout.first_handle ? "NOW" : "NEXT", places[reported.at[i]],
               i);
    if (roll->layout.alarm == NO_SLOT)
        append(text, "\n#define ALARM w_splat(0)\n");
    else
        append(text, "\n#define ALARM w_load(NOW + %u)\n", places[roll->layout.alarm]);
}

static const char *sizes_text(Arena *arena, const Case *c, const Plan *plan, DeviceProgram *p)
{
    const Layout *layout = &p->layout;
    bool is_fused = p->schedule == SCHEDULE_FUSED;
    p->tile = p->lanes > 1 || p->roll ? p->lanes : WARP_LANES;
    size_t row_bytes = p->tile * sizeof(Word),
           bits_at = ((size_t)layout->words + 1 + layout->rows) * row_bytes;
    /* A bit is a byte or, in a vector, a whole word. */
    p->tile_bytes = bits_at + (p->lanes > 1 ? layout->bits : (layout->bits + 3) / 4) * row_bytes;
    p->tile_bytes = (p->tile_bytes + TILE_ALIGNMENT - 1) / TILE_ALIGNMENT * TILE_ALIGNMENT;

    Buffer text = {.arena = arena};
    append(&text,
           "#define LANES %u\n#define TILE %u\n#define IS_FUSED %d\n#define IN_REGISTERS %d\n",
           p->lanes, p->tile, is_fused, is_fused && p->lanes == 1);
    append(&text,
           "#define WORDS %uu\n#define BITS %uu\n#define BITS_AT %zuul\n#define TILE_BYTES %zuul\n",
           layout->words, layout->bits, bits_at, p->tile_bytes);
    append(&text, "#define IS_ROLLED %d\n#define ROWS_AT %uu\n", p->roll != NULL,
           p->roll ? 0 : layout->words + 1);
    append(&text, "#define SEEDS %uu\n#define REPORT_WORDS %uu\n", p->seeded.count,
           p->report_words);
    add_constants(&text, c, p);
    Numbers reported = {p->seeded.at, 2, 2};
    for (uint32_t i = REPORT_OUTPUTS; i < p->report_words; i++)
        PUSH(arena, reported, layout->first_output + i - REPORT_OUTPUTS);
    if (p->roll) {
        define_places(&text, p, reported);
        return text.bytes;
    }
    define_list(&text, "FED", p->fed, true);
    define_list(&text, "SEEDED", p->seeded, true);
    define_list(&text, "REPORTED", reported, true);
    define_list(&text, "KEPT_WORD", plan->of_registers[0], false);
    define_list(&text, "KEPT_BIT", plan->of_registers[1], false);
    return text.bytes;
}

const char *write_program(Arena *arena, const Build *build, const Module *module, uint32_t cost,
                          const char *dialect, const char *folder, const char *name,
                          DeviceProgram *program, Error *error)
{
    bool is_graph = program->schedule != SCHEDULE_FUSED;
    Plan plan = {.module = module,
                 .weights = build->weights,
                 .is_graph = is_graph,
                 .partition_cost = cost       ? cost
                                   : is_graph ? GRAPH_COST
                                              : 0};
    Program flat = program->roll ? (Program){0} : plan_program(arena, arena, &plan);
    const char *kernel = program->roll ? program->roll->text : kernel_text(arena, &flat);
    program->layout = plan.layout;
    if (program->roll)
        list_calls(arena, program);
    list_slots(arena, build->c, program);

    Strings parts = {0};
    ADD_WORDS(arena, &parts, dialect, sizes_text(arena, build->c, &plan, program),
              embedded("backends/device/exchange.h"), embedded("backends/device/preludes/frame.h"),
              embedded(program->lanes > 1 ? "backends/opencl/preludes/vector.h"
                                          : "backends/cpu/preludes/scalar.h"),
              embedded("backends/cpu/preludes/common.h"));
    if (program->roll)
        ADD_WORDS(arena, &parts, embedded("backends/device/preludes/sweeps.h"),
                  embedded("backends/cpu/preludes/instances.h"));
    ADD_WORDS(arena, &parts, kernel, embedded("backends/device/preludes/entry.h"));
    const char *text = join(arena, parts, "\n");
    return write_text(arena, folder, "kernel.c", kernel, error) &&
                   write_text(arena, folder, name, text, error)
               ? text
               : NULL;
}

void archive_program(Archive *archive, DeviceProgram *program)
{
    ARCHIVE(archive, program->lanes);
    ARCHIVE(archive, program->schedule);
    archive_layout(archive, &program->layout);
    ARCHIVE(archive, program->tile);
    ARCHIVE(archive, program->tile_bytes);
    ARCHIVE_LIST(archive, program->fed);
    ARCHIVE_LIST(archive, program->seeded);
    ARCHIVE(archive, program->report_words);
    ARCHIVE_LIST(archive, program->constants);
    archive_any_roll(archive, &program->roll);
    ARCHIVE_COUNT(archive, program->calls);
    for (uint32_t i = 0; i < program->calls.count; i++) {
        archive_text(archive, &program->calls.at[i].kernel);
        ARCHIVE(archive, program->calls.at[i].items);
    }
}

uint32_t kernel_count(const DeviceProgram *program)
{
    return program->schedule == SCHEDULE_FUSED ? KERNEL_TURN
                                               : FIRST_TASK + program->layout.partitions;
}

const char *kernel_name(Arena *arena, const DeviceProgram *program, uint32_t kernel)
{
    static const char *const NAMES[FIRST_TASK] = {"power_on", "run", "turn"};
    return kernel < FIRST_TASK ? NAMES[kernel]
           : program->roll     ? program->calls.at[kernel - FIRST_TASK].kernel
                               : format(arena, "task%u", kernel - FIRST_TASK);
}

uint32_t image_start(const DeviceProgram *program, const Lane *lane)
{
    return lane->image
               ? program->constants.count + (uint32_t)(lane->image - (const uint32_t *)lane->images)
               : 0;
}
