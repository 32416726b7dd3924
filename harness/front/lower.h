/* What the parts of the lowering share. It turns one body of the tree into one module, by running
 * each process once on symbols instead of values:
 *
 *   module.c       finds the members, and takes the steps below
 *   survey.c       sees who writes each variable, and so which arrays are memories
 *   processes.c    runs `always` blocks, through statements.c and expressions.c
 *   variables.c    holds what a process has assigned so far, and merges the arms of a branch
 *   registers.c    makes state of what processes have left
 *   nets.c         connects every read with its drivers
 *   initial.c      runs `initial` blocks on values, into the initial state */
#ifndef FRONT_LOWER_H
#define FRONT_LOWER_H

#include "base/index.h"
#include "front/front.h"
#include "front/tree.h"
#include "ir/build.h"

/* A net may be wider than a value if it is only used in parts, and so may an unpacked array. */
enum { WIDEST_NET = 1 << 18, WIDEST_TERM = 1 << 27 };

/* A value. A constant of up to 64 bits is held in `bits` and has no node, so that loop counters and
 * `initial` blocks leave nothing in the graph. */
typedef struct {
    uint64_t bits;
    Ref ref;
    uint32_t width;
} Term;
typedef LIST(Term) Terms;

/* What drives bits of a signal all the time. */
typedef struct {
    uint32_t low, width;
    Ref value;
    uint8_t strengths;
    const Ast *source;
} Driver;

/* What a process leaves in bits of a variable that has to remember. */
typedef struct {
    uint32_t low, process;
    Term value, when;    /* taken at the clock's edge */
    Ref clock;           /* NONE for a latch */
    Term active, loaded; /* taken without it */
    Numbers triggers;    /* the edges at which that happens, if `active` does not say */
    const Ast *source;
} Update;

/* A net or a variable: a row of `rows` elements, each of which is no unpacked array. */
typedef struct Signal {
    const Ast *variable;
    const char *name;
    const struct Scope *scope;
    uint32_t number;
    uint32_t unit; /* or the depth of calls, if it is automatic */
    uint32_t width, row_width, rows;

    /* From the survey. */
    uint32_t writers, last_writer; /* processes */
    bool has_blocking, has_clock, has_varying_row, is_written_in_parts;
    bool is_memory, is_never_memory;
    uint32_t memory; /* its index plus one, once it has one */

    bool is_flag, is_input, is_read, is_joined;
    uint32_t last_reader, last_listed;
    struct Slot *slots;
    const struct Place *alias; /* of a `ref` argument */
    const Origin *origin;      /* of its last assignment */
    LIST(Driver) drivers;
    LIST(Update) updates;
    bool has_logic;     /* among its drivers */
    uint32_t first_bit; /* among those of all buses */

    Word *start;    /* its rows at time 0, each in whole words; NULL for zeros */
    uint32_t epoch; /* of the `initial` code that last set it, or 0 */
} Signal;

/* A select whose index is not known, or that hangs over an end. It takes `span` of `count`
 * elements, the first of which lies `index - bias` from the lowest index. */
typedef struct {
    Term index;
    uint32_t count, stride, span, bias;
    bool ascends, is_unpacked;
} Step;

/* What a name with selects stands for: some bits, and the steps that are left to take in them. */
typedef struct Place {
    Signal *signal; /* NULL if the bits are those of `value` */
    Term value;
    Term address; /* unless its width is 0, the bits are those of this row of a memory */
    uint32_t low, width;
    LIST(Step) steps;
} Place;

typedef enum { BLOCKING, NONBLOCKING, CONTINUOUS } Timing;

/* Bits that a process has assigned: they have `value` if `when`, and else are as before it. */
typedef struct {
    Term value, when;
    uint32_t low;
} Piece;

typedef struct {
    struct Slot *slot;
    struct Pieces *pieces;
} Change;

/* One way through a branch, and what it has assigned. */
typedef struct {
    Term condition; /* on which it is taken, unless an earlier arm is */
    Term taken;
    const Change *changes;
    uint32_t count;
    Numbers labels; /* see Branch */
} Arm;

typedef struct {
    LIST(Arm) arms;
    Term any;         /* whether one of them is taken */
    bool is_parallel; /* no two conditions hold at once, but for the last if that is true */
    Term selector;    /* unless its width is 0, each arm is taken when this is one of its labels */
    const Ast *source;
} Branch;

/* What some arms have assigned to the same bits. */
typedef struct {
    uint32_t arm;
    Piece piece;
} Assignment;

typedef struct {
    Signal *signal;
    uint32_t low, width;
    const Assignment *at; /* in the order of the arms */
    uint32_t count;
} Interval;

typedef struct {
    Signal *signal;
    Term address, data, mask, enable;
    Timing timing;
    const Origin *origin;
} RowWrite;

/* A loop, block or subroutine that a statement may leave. */
typedef struct {
    AstKind exit; /* the statement that does */
    uint32_t label;
    const Ast *result;
    bool is_left; /* on some path */
} Target;

typedef struct {
    Term condition, outer_path;
    uint32_t first_change, outer_frame;
    const Ast *source;
} Frame;

/* What a wire of the graph stands for, by its `imm`. */
typedef enum { READS, STARTS_AS, IS_Z, IS_OPEN, IS_BUS } NoteKind;
typedef struct {
    NoteKind kind;
    Ref wire;
    Signal *signal; /* READS, STARTS_AS */
    uint32_t low;
    Ref enable; /* IS_BUS */
} Note;

typedef struct {
    Ref ref;
    bool level, is_active;
} Level;

typedef struct {
    Signal *signal;
    uint32_t bit;
} SignalBit;

typedef struct {
    SignalBit low;
    Ref next;
} State;

/* Two processes give a variable different values at one edge, if the condition can hold. */
typedef struct {
    Term condition;
    const Signal *signal;
    const Ast *source;
} Race;

/* Each kind of z includes those before it. */
typedef enum { WRITTEN_Z, SWITCHED_Z, ANY_Z } ZKind;
typedef struct {
    ZKind kind;
    const Ast *bus; /* the driver that is asked about, if a register's z would matter */
    Index known;
} Enables;

/* A body, as a part of the module: its own, or that of an instance that is inlined. Scopes that can
 * name each other's variables are one unit. */
typedef struct Scope {
    const Ast *body;
    const char *prefix; /* of names */
    uint32_t unit;
} Scope;

/* A body that has been lowered. */
typedef struct {
    Module *module;
    bool *floats; /* by port: it may be z, or it is an input with a driver inside */
    bool is_open; /* A port floats, so its instances are inlined. */
    uint64_t nodes, memory_words;
} Lowered;

typedef struct {
    Tree *tree;
    Netlist *netlist;
    Elaboration *run;
    Arena arena;
    LIST(const Lowered *) lowered;
    Index by_body;
    Index used_globals; /* by variable */
    Strings strings;    /* A string's value is its place here. */
    Map by_text;
} Front;

typedef enum { IN_LOGIC, IN_CLOCKED, IN_INITIAL } Context;

typedef struct {
    Builder b; /* first, for the rule in terms.c */
    Front *front;
    Tree *tree;
    Arena arena;
    bool is_top;
    /* Variables that cannot be memories and instances that must be inlined, by their nodes. If
     * one more is found, the module is lowered again. */
    Index *lessons;
    bool must_redo;

    LIST(Signal *) signals;
    Index by_variable, reads, tables;
    LIST(Note) notes;
    uint32_t driven_notes;
    LIST(SignalBit) joins; /* pairs that are one net */
    LIST(State) states;    /* by register */
    LIST(Race) races;
    Index idle_levels; /* of resets, plus one */
    bool has_z;
    Enables written_z;

    /* Where the lowering is. */
    const Scope *scope;
    const Ast *statement;
    Context context;
    uint32_t call_depth, depth;
    uint8_t strengths;
    bool z_is_zero;
    bool is_only_unsupported; /* The fault is of that kind, so the design may do without it. */
    Term incoming;
    struct Compound *compound;

    /* The process that is being run. */
    Arena scratch;
    Branch whole; /* of one arm */
    uint64_t steps, memory_rows;
    uint32_t process, frame, frame_count;
    Term path; /* whether it gets here */
    LIST(Frame) frames;
    LIST(Change) undo;
    LIST(RowWrite) row_writes;
    LIST(Target) targets;
    LIST(Signal *) flags;   /* by target: whether it has been left */
    LIST(Signal *) inputs;  /* that it has read */
    LIST(Level) assumed;    /* of its resets */
    Numbers edges;          /* the clock, then the resets */
    const Ast *last_wait;   /* in an `initial` block */
    uint32_t epoch, epochs; /* 1 at time 0, and a new one after each delay */
} Lowering;

#define refuse(l, ...) report_fault((l)->tree, __VA_ARGS__)
#define doubt(l, ...) report_doubt((l)->tree, __VA_ARGS__)

static inline bool has_failed(const Lowering *l)
{
    return l->tree->has_failed;
}

static inline bool has_flag(const Signal *signal, unsigned flags)
{
    return signal->variable->flags & flags;
}

static inline bool is_net(const Signal *signal)
{
    return signal->variable->op != NOT_A_NET;
}

/* terms.c */
#define FALSE_TERM ((Term){0, NONE, 1})
#define TRUE_TERM ((Term){1, NONE, 1})
#define TERMS(...) (const Term[]){__VA_ARGS__}, (uint32_t)COUNT_OF(((const Term[]){__VA_ARGS__}))
extern Rule *const LOWERING_RULES[];

static inline bool is_true(Term x)
{
    return x.ref == NONE && x.bits;
}

static inline bool is_false(Term x)
{
    return x.ref == NONE && !x.bits;
}

static inline bool is_same(Term x, Term y)
{
    return x.ref == y.ref && x.bits == y.bits && x.width == y.width;
}

Term as_term(Lowering *l, Ref ref);
Ref as_ref(Lowering *l, Term x);
Term integer(Lowering *l, uint32_t width, uint64_t value);
Term filled(Lowering *l, uint32_t width, bool bit);
Term from_words(Lowering *l, const Word *words, uint32_t start, uint32_t width);
/* Writes a constant into `words` from bit `start` on. */
void to_words(const Lowering *l, Term x, Word *words, uint32_t start);
bool is_constant(const Lowering *l, Term x);
/* How many of its low bits can be 1. */
uint32_t used_bits(const Lowering *l, Term x);
Term apply(Lowering *l, Op op, Term x, Term y);
Term invert(Lowering *l, Term x);
Term truth(Lowering *l, Term x);
Term both(Lowering *l, Term x, Term y);
Term either(Lowering *l, Term x, Term y);
Term equals_number(Lowering *l, Term x, uint64_t value);
Term choose(Lowering *l, Term select, Term then, Term otherwise);
/* The same for conditions, as gates where that is simpler. */
Term choose_flag(Lowering *l, Term select, Term then, Term otherwise);
Term part(Lowering *l, Term x, uint32_t start, uint32_t width);
/* The least significant part comes first. */
Term combine(Lowering *l, const Term *parts, uint32_t count);
Term extend(Lowering *l, Term x, uint32_t width, bool is_signed);
/* Row `index` of a table of constants, or 0 past its end. */
Term look_up(Lowering *l, const Term *rows, uint32_t count, Term index);
Ref noted_wire(Lowering *l, Note note, uint32_t width);
/* NULL unless it is such a wire. */
const Note *note_of(const Lowering *l, Ref ref);
Term high_impedance(Lowering *l, uint32_t width);
/* Whether a condition can be shown never to hold. Wires are looked through once they are
 * all driven. */
bool is_never(Lowering *l, Term condition, bool sees_wires);

/* signals.c */
Signal *signal_of(Lowering *l, const Ast *variable);
/* The row of a memory that holds the bit. */
uint32_t row_of(const Signal *signal, uint32_t bit);
uint32_t memory_of(Lowering *l, Signal *signal);
/* The bits as the rest of the design sees them. */
Ref read_signal(Lowering *l, Signal *signal, uint32_t low, uint32_t width);
/* New nodes come from `source`, and are for `signal` if that is not NULL. */
void set_origin(Lowering *l, const Ast *source, Signal *signal);
void learn(Lowering *l, const Ast *node);
bool has_learnt(const Lowering *l, const Ast *node);

/* survey.c */
void survey_process(Lowering *l, const Ast *statement, Context context, bool has_resets);
void survey_driven(Lowering *l, const Ast *target);
void choose_memories(Lowering *l);

/* variables.c */
Term read_bits(Lowering *l, Signal *signal, uint32_t low, uint32_t width);
void write_bits(Lowering *l, Signal *signal, uint32_t low, Term value, Timing timing);
/* What the bits will be if nothing more is assigned with that timing. False if that depends on
 * whether they were assigned at all. */
bool pending_bits(Lowering *l, Signal *signal, uint32_t low, Timing timing, Term *value);
Term read_memory(Lowering *l, Signal *signal, Term address);
void write_memory(Lowering *l, Signal *signal, Term address, Term data, Term mask, Timing timing);
void apply_nonblocking(Lowering *l);
Branch start_branch(const Ast *source);
/* False if the arm cannot be taken; it is then not open. */
bool open_arm(Lowering *l, Branch *branch, Term condition);
void close_arm(Lowering *l, Branch *branch);
void merge_arms(Lowering *l, const Branch *branch);
/* What follows takes place only on a condition, until the frames are back at a `count`. */
void guard(Lowering *l, Term condition);
void release_guards(Lowering *l, uint32_t count);
Piece choose_piece(Lowering *l, const Signal *signal, Term select, Piece then, Piece otherwise);
typedef void IntervalVisit(Lowering *l, const Branch *branch, const Interval *interval);
void each_interval(Lowering *l, const Branch *branch, IntervalVisit *visit);

/* places.c */
Place place_of(Lowering *l, const Ast *e);
Term read_place(Lowering *l, const Place *place);
void write_place(Lowering *l, const Place *place, Term value, Timing timing);

/* expressions.c */
Term expression(Lowering *l, const Ast *e);
Term condition(Lowering *l, const Ast *e);
void assign(Lowering *l, const Ast *target, Term value, Timing timing);
Term assignment(Lowering *l, const Ast *e, Timing timing);
/* The first that the target names, or NULL. */
Signal *assigned_signal(Lowering *l, const Ast *target);
/* Refuses what is legal but cannot be logic, and gives zeros of the node's width. */
Term unsupported(Lowering *l, const Ast *node, const char *fmt, ...) PRINTF_LIKE(3, 4);
/* If that was the fault, takes it back and returns its text. */
const char *forgive(Lowering *l);
/* False unless it is a constant; one that is too large becomes the largest. */
bool integer_value(Lowering *l, Term x, bool is_signed, int64_t *value);

/* operators.c */
Term unary_operator(Lowering *l, const Ast *e, Term x);
Term binary_operator(Lowering *l, const Ast *e, Term x, Term y);
Term count_ones(Lowering *l, Term x, uint32_t width);

/* reals.c, strings.c: values of these kinds are constants. */
Term real_term(double value);
double real_value(Lowering *l, const Ast *e);
Term real_operator(Lowering *l, const Ast *e);
Term convert_real(Lowering *l, const Ast *e);
bool real_function(Lowering *l, const Ast *call, Term *result);
Term string_term(Lowering *l, const char *text);
/* The text of a string or of a vector, or NULL if it is not constant. */
const char *string_value(Lowering *l, const Ast *e);
Term string_expression(Lowering *l, const Ast *e);

/* cases.c */
Term matches(Lowering *l, const Ast *left, Term value, const Ast *right, Match match);
/* Whether it is a literal with an x or z. */
bool has_unknowns(Lowering *l, const Ast *e);
/* With z as 0. */
Term known_value(Lowering *l, const Ast *e);
void run_case(Lowering *l, const Ast *s);

/* statements.c */
void run(Lowering *l, const Ast *s);
/* As `condition`, but false if an `initial` block may skip `s` for want of its value. */
bool can_branch(Lowering *l, const Ast *s, Term on);
Term call(Lowering *l, const Ast *e);

/* system.c, tasks.c, readmem.c */
Term system_call(Lowering *l, const Ast *e);
bool is_reporting_task(const Ast *e);
bool ends_stimulus(const Ast *s);
void report_task(Lowering *l, const Ast *e);
void report_assertion(Lowering *l, const Ast *s);
void read_memory_file(Lowering *l, const Ast *e, uint32_t digit_bits);

/* processes.c */
void begin_process(Lowering *l, const Ast *source, Context context);
/* Ends a process that waits for no edge. */
void end_process(Lowering *l);
/* The `@` that an `always` block starts with, or NULL. */
const Ast *event_control(const Ast *process);
uint32_t count_edges(const Ast *control);
void lower_process(Lowering *l, const Ast *process);

/* gates.c */
void lower_gate(Lowering *l, const Ast *gate);

/* registers.c */
/* Takes a value apart into what it is when it is not the bits' own old one, and when that is. */
Piece without_hold(Lowering *l, Signal *signal, uint32_t low, Term value);
void make_registers(Lowering *l, Signal *signal);
/* With the indices of the row that holds the bit. */
const char *row_name(Lowering *l, const Signal *signal, uint32_t bit);

/* nets.c, buses.c */
void add_driver(Lowering *l, Signal *signal, uint32_t low, Term value);
void join_nets(Lowering *l, Term x, Term y);
void connect_reads(Lowering *l);
void resolve_nets(Lowering *l);
void resolve_buses(Lowering *l, Signal **shared, uint32_t count);

/* enables.c */
/* The bits of the value that are not z. */
Term enable_of(Lowering *l, Enables *enables, Ref value);
bool may_float(Lowering *l, Enables *enables, Ref value);

/* initial.c */
Word *start_row(Lowering *l, Signal *signal, uint32_t row);
Term read_start(Lowering *l, Signal *signal, uint32_t low, uint32_t width);
void write_start(Lowering *l, Signal *signal, uint32_t low, Term value);
bool may_set_start(Lowering *l, Signal *signal, bool changes);
void run_initializer(Lowering *l, Signal *signal);
/* Carries out the nonblocking assignments so far. */
void settle_start(Lowering *l);
void run_initial(Lowering *l, const Ast *process);
void finish_state(Lowering *l);

#endif
