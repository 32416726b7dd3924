/* The word-level netlist. A module is a graph of immutable nodes, each after its operands, with
 * tables for what the nodes name: ports, registers, memories and instances. A pass does not edit
 * a graph; it builds the next one (see build.h). */
#ifndef IR_NETLIST_H
#define IR_NETLIST_H

#include "base/error.h"
#include "base/text.h"
#include "ir/ops.h"

enum {
    MOST_NODES = 1 << 26,        /* in a flattened or lowered design */
    MOST_MEMORY_WORDS = 1 << 26, /* 32-bit words, over all memories */
    DEEPEST_HIERARCHY = 256,
};

/* A node's index in its graph. */
typedef uint32_t Ref;
enum { NONE = 0 };

/* The bits of a value outside [low, high) are always zero. */
typedef struct {
    uint32_t low, high;
} Span;

/* Where a node comes from, for messages. */
typedef struct {
    Where where;
    const char *signal; /* that it drives, if that has a name */
} Origin;

typedef struct {
    Op op;
    uint32_t width; /* 0 for an effect */
    uint32_t imm, count;
    union {
        const Ref *arg;
        const Word *bits; /* OP_CONST */
    };
    Span span;
    const Origin *where;
    uint32_t owner; /* of a node that has operands; see Owner */
} Node;

enum { MUX_SELECT, MUX_THEN, MUX_ELSE };
enum { NEXT_VALUE, NEXT_CLOCK };
enum { ASYNC_ACTIVE, ASYNC_VALUE, ASYNC_TRIGGERS };
enum { TASK_ENABLE, TASK_VALUES, TASK_CLOCK, TASK_RESETS };
enum { SET_VALUE, SET_VARIABLE };
enum { READ_ADDRESS, READ_ENABLE };
enum { WRITE_ADDRESS, WRITE_DATA, WRITE_MASK, WRITE_ENABLE, WRITE_CLOCK };

typedef struct {
    Arena arena;
    LIST(Node) nodes; /* node 0 is unused */
} Graph;

#define EACH_NODE(ref, graph) for (Ref ref = 1; (ref) < (graph)->nodes.count; (ref)++)
#define EACH_NODE_BACKWARDS(ref, graph) for (Ref ref = (graph)->nodes.count; --(ref);)

/* A reset has its level in the first cycles, which may be none, and the opposite ever after. */
typedef enum { NO_RESET, RESETS_LOW, RESETS_HIGH } ResetRole;

typedef struct {
    const char *name;
    uint32_t width;
    bool resets_when_low; /* an input that is an asynchronous reset, active at 0 */
    bool is_inout;        /* it is among both the inputs and the outputs */
    bool is_probe;        /* an output that only shows a net; inlining passes it up to the top */
    bool is_hidden;       /* an output for the host alone; these come last */
    ResetRole role;       /* of an input, once there is a testbench */
} Port;

/* The names of hidden outputs: bits that say which tasks ran, whether the stimulus ends, and
 * whether the host is needed. */
#define TASKS_PORT "$tasks"
#define END_PORT "$end"
#define ALARM_PORT "$alarm"

typedef LIST(Port) Ports;

/* An entry that no node names is dead. */
typedef struct {
    const char *name;
    uint32_t width;
    const Word *init;
    /* The number, from 1, by which the host sets and reads it; passes then leave it alone. Such a
     * register is a word or, once lowered, a bit; the two kinds are numbered apart. */
    uint32_t handle;
} Register;

typedef struct {
    const char *name;
    uint32_t width, depth;
    const Word *init;      /* `depth` rows of whole words, or NULL for zeros */
    int32_t first_address; /* of row 0, as declared */
    uint32_t
        handle;   /* the number, from 1, by which the host fills it; passes then leave it alone */
    bool is_late; /* Its writes are those of the cycle before, and come before its reads. */
} Memory;

typedef struct {
    uint32_t width;
    bool is_signed;
} TaskValue;

/* A call of $display, $error, $finish or the like. */
typedef struct {
    const char *format; /* of its notice; see notice.h and display.h */
    const char *scope;  /* for %m; until expose_tasks(), it lacks the top and ends with a dot */
    LIST(TaskValue) values;
    uint32_t first_word; /* of its values, among the hidden outputs */
} SystemTask;
typedef LIST(SystemTask) SystemTasks;

/* Where the user wants a module to run, if a host and a device share the design. */
typedef enum { SIDE_ANY, SIDE_HOST, SIDE_DEVICE } Side;

/* A flat module may remember what was repeated. Each instance that is kept, for one, then owns its
 * nodes, and shares none with an equal of another's. The top owns the rest. */
typedef struct {
    const char *name; /* of its module, or of what else it is */
    const char *path; /* orders it among its like */
    Side side;
} Owner;
enum { TOP_OWNER = 0 };

typedef struct {
    const char *name;
    struct Module *module;
    uint32_t first_result; /* OP_RESULT's `imm` for the module's first output */
    bool is_minor;         /* It is not worth keeping apart from a parent that is kept. */
} Instance;

typedef struct Module {
    Arena *arena; /* of the tables */
    const char *name;
    Graph graph;
    Ports inputs, outputs;
    LIST(Register) registers;
    LIST(Memory) memories;
    SystemTasks tasks;
    LIST(Instance) instances;
    uint32_t results;
    bool is_repeated; /* Its instances are kept. */
    Side side;
    LIST(Owner) owners; /* empty unless it remembers them */
    /* Every value is then a bit or a word, a port has one node for each of its words, and `imm`
     * counts those. A register's or memory's width says how many bits of its word are used. */
    bool lowered;
    const bool *is_sent; /* optional, by register: other threads read it, so it is updated early */
    const uint32_t *tap; /* optional, by register: its place in a ring, from 1 (ring.c) */
} Module;

typedef struct {
    Arena arena;
    LIST(Module *) modules;
    Module *top;
} Netlist;

Module *add_module(Netlist *netlist, const char *name);
void netlist_free(Netlist *netlist);
uint32_t add_register(Module *module, Register reg);
/* TOP_OWNER if the module does not remember its owners. */
uint32_t add_owner(Module *module, Owner owner);
/* The words that the ports take when each starts on a new one. */
uint32_t port_words(Ports ports);
/* By port: the first of its words. */
uint32_t *first_words(Arena *arena, Ports ports);
Strings port_names(Arena *arena, Ports ports);
/* Whether the last output is ALARM_PORT. */
bool has_alarm(const Module *module);
Where origin_where(const Origin *origin);
Where node_where(const Node *node);

/* The first operand that is data: a mux's select comes before it. */
static inline uint32_t first_data(const Node *node)
{
    return node->op == OP_MUX;
}

/* For each register, its OP_REG or OP_NEXT node, or NONE. */
Ref *register_nodes(Arena *arena, const Module *module, Op op);

/* The nodes that use node r are at[first[r]] up to at[first[r + 1]], in order. */
typedef struct {
    uint32_t *first;
    Ref *at;
} Users;

Users find_users(Arena *arena, const Graph *graph);

static inline uint32_t user_count(Users users, Ref ref)
{
    return users.first[ref + 1] - users.first[ref];
}

/* components.c: by node, 0 unless it is on a loop, and otherwise a number that those on its loops
 * share. In `order`, a node comes after its operands, but for those of its own component, which are
 * together. */
uint32_t *find_components(Arena *arena, const Graph *graph, Numbers *order);

/* verify.c: checks every rule above; `stage` names the pass that ran last. */
bool verify_module(const Module *module, const char *stage, Error *error);
/* dump.c */
void dump_module(Buffer *out, const Module *module);

#endif
