#include "stack/stack.h"

#include "base/file.h"
#include "base/host.h"
#include "base/process.h"

#include <ctype.h>
#include <string.h>

enum { MOST_STAGES = 16 };

#define AT(member) offsetof(Stack, member)
/* clang-format off */
static const KeyRow KEYS[] = {
    {"cores",        0, COUNT,  AT(cores),        NULL,       1, MOST_CORES, NULL},
    {"epoch_us",     0, REAL,   AT(epoch),        "1000",     100, 1e6, NULL},
    {"slice_us",     0, REAL,   AT(slice),        "3000",     1, 1e7, NULL},
    {"wake_us",      0, REAL,   AT(wake),         NULL,       0, 1e6, NULL},
    {"time",         0, CHOICE, AT(is_declared),  "measured", 0, 0, "measured declared"},
    {"sync",         0, CHOICE, AT(sync),         "hybrid",   0, 0, "lazy hybrid eager"},
    {"sync_epochs",  0, COUNT,  AT(sync_epochs),  "4",        1, 1e6, NULL},
    {"timeout",      0, REAL,   AT(timeout),      "600",      0.01, 1e9, NULL},
    {"stall",        0, REAL,   AT(stall),        "20",       0.01, 1e9, NULL},
    {"stuck_cycles", 0, COUNT,  AT(stuck_cycles), "10000000", 1, UINT32_MAX, NULL},
    {"copies",       0, COUNT,  AT(copies),       "1",        1, MOST_DEVICES, NULL},
    {"clock_mhz",    0, COUNT,  AT(megahertz),    "2000",     1, 100000, NULL},
    {"net",          0, PATH,   AT(net),          NULL,       0, 0, NULL},
    {"accelerators", 0, OWN,    0,                NULL,       0, 0, NULL},
    {"path",         0, OWN,    0,                "link,cache,memory", 0, 0, NULL},
    {"sources",      0, OWN,    0,                NULL,       0, 0, NULL},
    {"libraries",    0, OWN,    0,                NULL,       0, 0, NULL},
};
static const KeyRow STAGE_KEYS[] = {
    {"latency_ns", 0, REAL,  offsetof(Stage, latency),   NULL, 0, 1e7, NULL},
    {"in_flight",  0, COUNT, offsetof(Stage, in_flight), "16", 1, 65536, NULL},
    {"gbps",       0, REAL,  offsetof(Stage, gigabits), "0",  0, 1e6, NULL},
    {"kb",         0, COUNT, offsetof(Stage, kilobytes), "0",  0, 1 << 20, NULL},
    {"ways",       0, COUNT, offsetof(Stage, ways),      "8",  1, 64, NULL},
};
/* clang-format on */
/* The link is the paper's PCIe. */
static const char USUAL_STAGES[] = "link.latency_ns=400 cache.latency_ns=20 cache.kb=8192 "
                                   "cache.in_flight=64 memory.latency_ns=70 memory.in_flight=64";

typedef struct {
    Arena *arena;
    Stack *stack;
    Bindings given;
    Strings names; /* of all keys so far */
    Error *error;
} Reader;

static bool apply_row(Reader *r, const KeyRow *row, const char *prefix, void *object)
{
    const char *name = format(r->arena, "%s%s", prefix, row->name);
    const Binding *given = find_binding(r->given, name);
    Binding key = given ? *given : (Binding){name, row->usual, NOWHERE};
    Strings usual = split(r->arena, USUAL_STAGES, " ");
    for (uint32_t i = 0; !given && i < usual.count; i++)
        if (after(usual.at[i], format(r->arena, "%s=", name)))
            key = as_binding(r->arena, usual.at[i], NOWHERE);
    PUSH(r->arena, r->names, name);
    if (key.value)
        put_binding(r->arena, &r->stack->keys, key);
    return !key.value || row->form == OWN || parse_key(r->arena, row, &key, object, r->error);
}

static Strings words_of(const Reader *r, const char *name)
{
    const Binding *key = find_binding(r->stack->keys, name);
    Strings words = split(r->arena, key ? key->value : "", ",");
    for (uint32_t i = 0; i < words.count; i++)
        words.at[i] = trim(r->arena, words.at[i], strlen(words.at[i]));
    return words;
}

static bool read_path(Reader *r)
{
    Strings names = words_of(r, "path");
    Where where = find_binding(r->stack->keys, "path")->where;
    if (!names.count || names.count > MOST_STAGES)
        return bad_input(r->error, where, "path: needs 1 to %d stages, with commas", MOST_STAGES);
    for (uint32_t i = 0; i < names.count; i++) {
        Stage stage = {.latency = -1};
        for (size_t k = 0; k < COUNT_OF(STAGE_KEYS); k++)
            if (!apply_row(r, &STAGE_KEYS[k], format(r->arena, "%s.", names.at[i]), &stage))
                return false;
        if (stage.latency < 0)
            return bad_input(r->error, where, "path: the stage '%s' needs a %s.latency_ns",
                             names.at[i], names.at[i]);
        if (stage.kilobytes &&
            (i + 1 == names.count || stage.kilobytes * 1024 / LINE_BYTES < stage.ways))
            return bad_input(r->error, where,
                             "path: the cache '%s' needs a stage behind it, and room for its ways",
                             names.at[i]);
        PUSH(r->arena, r->stack->path, stage);
    }
    return true;
}

static bool read_accelerators(Reader *r)
{
    Arena *arena = r->arena;
    Stack *stack = r->stack;
    const Binding *key = find_binding(stack->keys, "accelerators");
    Strings names = words_of(r, "accelerators");
    if (names.count * (uint64_t)stack->copies > MOST_DEVICES)
        return bad_input(r->error, key->where, "a stack has at most %d accelerators", MOST_DEVICES);
    if (stack->net && names.count != 1)
        return bad_input(r->error, find_binding(stack->keys, "net")->where,
                         "net: needs a stack with one kind of accelerator");
    for (uint32_t i = 0; i < names.count; i++) {
        const char *shipped = path_in(arena, data_folder(arena, "designs"), names.at[i]),
                   *folder = path_real(arena, is_plain(names.at[i], "_-") &&
                                                      is_file(path_in(arena, shipped, "net.yaml"))
                                                  ? shipped
                                                  : key_path(arena, key, names.at[i]));
        if (!folder || !is_folder(folder) || strlen(path_name(folder)) >= NAME_BYTES)
            return bad_input(
                r->error, key->where,
                "accelerators: '%s' is neither in the catalogue nor a folder with a short name",
                names.at[i]);
        const char *library = path_in(arena, folder, "model.so");
        AcceleratorFiles files = {path_name(folder),
                                  stack->net ? stack->net : path_in(arena, folder, "net.yaml"),
                                  is_file(library) ? library : path_in(arena, folder, "model.c"),
                                  path_in(arena, folder, "twin.yaml")};
        for (uint32_t copy = 0; copy < stack->copies; copy++)
            PUSH(arena, stack->accelerators, files);
    }
    return true;
}

bool read_stack(Arena *arena, Bindings given, Strings command, Stack *stack, Error *error)
{
    Reader r = {arena, stack, given, {0}, error};
    *stack = (Stack){.cores = allowed_cores(), .wake = -1, .command = command};
    for (size_t i = 0; i < COUNT_OF(KEYS); i++)
        if (!apply_row(&r, &KEYS[i], "", stack))
            return false;
    if (!read_path(&r) || !read_accelerators(&r))
        return false;
    for (const Binding *key = given.at; key && key < given.at + given.count; key++) {
        bool is_constant = isupper((unsigned char)*key->name) && stack->accelerators.count;
        if (!is_constant && find_string(r.names, key->name) == r.names.count)
            return bad_input(error, key->where, "a stack has no key '%s'%s", key->name,
                             suggest(arena, key->name, r.names));
        if (is_constant) {
            PUSH(arena, stack->constants, *key);
            PUSH(arena, stack->keys, *key);
        }
    }
    stack->libraries = words_of(&r, "libraries"), stack->sources = words_of(&r, "sources");
    for (uint32_t i = 0; i < stack->sources.count; i++)
        stack->sources.at[i] =
            key_path(arena, find_binding(stack->keys, "sources"), stack->sources.at[i]);
    return command.count ||
           bad_input(error, NOWHERE,
                     "a stack runs a program: name one after `--`, or a --workload");
}

double link_latency(const Stack *stack)
{
    double sum = 0;
    for (uint32_t i = 0; i + 1 < stack->path.count; i++)
        sum += stack->path.at[i].kilobytes ? 0 : stack->path.at[i].latency;
    return sum;
}
