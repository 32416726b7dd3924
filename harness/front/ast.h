/* The elaborated design, as the program in slang/ writes it and the lowering reads it. Names are
 * resolved, parameters are constants, generate blocks are expanded, and every conversion is
 * explicit. The file is an array of 32-bit words whose nodes point to each other by distance, so it
 * is used where it is mapped. Its first word is the place of its AST_DESIGN.
 *
 * Each kind's comment lists its children. One in brackets may be absent. */
#ifndef FRONT_AST_H
#define FRONT_AST_H

#include <stdint.h>

enum {
    DEEPEST_INCLUDE = 64,
    DEEPEST_SYNTAX = 20000,
    DEEPEST_INSTANCE = 256,
    DEEPEST_CALL = 1000,
    MOST_ITERATIONS = 1 << 18, /* of a generate loop, or of a loop in logic */
    MOST_SOURCE_FILES = 65535,
    MOST_COLUMNS = 1000, /* that are counted */
};

typedef enum {
    AST_DATA, /* `number` bytes and a NUL, in place of children */
    AST_LIST,
    AST_DESIGN,      /* see DESIGN_FILES and the rest */
    AST_MESSAGE,     /* text; `op` is a MessageKind */
    AST_UNSUPPORTED, /* text: what it is. It stands for a member, a statement or an expression. */
    AST_IGNORED,     /* text: a warning */

    /* Members of a module. */
    AST_BODY,       /* name, ports, members; `number` counts the bodies */
    AST_PORT,       /* name, [what it is inside]; `op` is a Direction */
    AST_VARIABLE,   /* name, [initial value]; `op` is a NetKind, `number` counts the variables */
    AST_INSTANCE,   /* name, body, then [a connection] for each port */
    AST_DRIVE,      /* an assignment; `op` holds strengths */
    AST_ALIAS,      /* nets */
    AST_GATE,       /* kind, [rows of its table], terminals; `op` holds strengths */
    AST_PROCESS,    /* statement; `op` is a ProcessKind */
    AST_SUBROUTINE, /* statement, [result], formal arguments as ports; `number` is its label */

    /* Statements. An expression is one too. */
    AST_BLOCK,   /* statements; `number` is its label, or 0 */
    AST_DECLARE, /* an automatic variable */
    AST_IF,      /* condition, [then], [else] */
    AST_CASE,    /* selector, [default], arms; `op` is a Match */
    AST_ARM,     /* [statement], labels */
    AST_LOOP,    /* [condition], [body], [step] */
    AST_REPEAT,  /* count, [body] */
    AST_FOREACH, /* the index, [body]; the range is that of its type */
    AST_BREAK,
    AST_CONTINUE,
    AST_RETURN,  /* [value] */
    AST_DISABLE, /* `number` is the label */
    AST_DELAY,   /* [statement] */
    AST_WAIT,    /* [statement], events; there are none for @* */
    AST_EVENT,   /* signal, [condition]; `op` is an Edge */
    AST_ASSERT,  /* condition, [pass], [fail], the condition's text */

    /* Expressions. */
    AST_CONSTANT,  /* none, if `number` holds it; or see CONSTANT_BITS and the rest */
    AST_REFERENCE, /* variable */
    AST_SELECT,    /* array, index; `op` is a SelectKind, `number` counts the elements */
    AST_FIELD,     /* struct; `number` is the field's lowest bit */
    AST_UNARY,     /* operand; `op` is a UnaryOperator */
    AST_BINARY,    /* left, right; `op` is a BinaryOperator */
    AST_CHOICE,    /* condition, then, else */
    AST_CONCAT,    /* parts, the most significant first; `number` repeats them */
    AST_STREAM,    /* parts; `number` is the size of the slices that are reversed, or 0 */
    AST_CONVERT,   /* operand */
    AST_INSIDE,    /* value, set */
    AST_RANGE,     /* [low], [high]: a member of a set */
    AST_ASSIGN,    /* target, value */
    AST_OLD_VALUE, /* of the target, in `a += b` */
    AST_INCOMING,  /* from a port or an output argument, in the assignment that connects it */
    AST_CALL,      /* subroutine, arguments */
    AST_SYSTEM,    /* name, [arguments] */
} AstKind;

enum {
    DESIGN_FILES,     /* the names that `file` counts, from 1 */
    DESIGN_READ,      /* pairs: a file that was read, and the name by which it was included */
    DESIGN_MISSED,    /* where a module was looked for in vain */
    DESIGN_LIBRARIES, /* the files that were found that way */
    DESIGN_MESSAGES,
    DESIGN_VERSION,
    DESIGN_TOP, /* absent after an error */
};
/* Bits that are x or z are 0 in the first. The text is that of a string, or else the name of the
 * parameter that a real number comes from. */
enum { CONSTANT_BITS, CONSTANT_X, CONSTANT_Z, CONSTANT_TEXT };

enum {
    HAS_EFFECTS = 1 << 0,    /* It may assign something, or leave a block. */
    IS_NONBLOCKING = 1 << 1, /* AST_ASSIGN */
    EXTENDS_SIGN = 1 << 1,   /* AST_CONVERT */
    ALIGNS_LEFT = 1 << 2,    /* AST_CONVERT, from a stream */
    TESTS_LAST = 1 << 1,     /* AST_LOOP */
    IS_INNER = 1 << 1,       /* AST_FOREACH over a later dimension */
    IS_MERGED = 1 << 1,      /* AST_INSTANCE: names or nets cross its ports, so it has no module */
    HAS_STRENGTHS = 1 << 1,  /* AST_BODY: it or an instance in it has pull-ups or the like */
    IS_VERILOG = 1 << 1,     /* AST_DESIGN: it uses keywords of SystemVerilog as names */
    IS_AUTOMATIC = 1 << 1,   /* AST_VARIABLE, like the rest */
    IS_LOCAL = 1 << 2,       /* It belongs to a subroutine. */
    IS_GLOBAL = 1 << 3,      /* It belongs to a package. */
    IS_TABLE = 1 << 4,       /* It is a parameter that is an array. */
    IS_IMPLICIT = 1 << 5,
};

/* clang-format off */
/* A message about a name lists those that would do: after the name itself, or after the top's for a
 * parameter. */
typedef enum {
    MESSAGE_ERROR, MESSAGE_WARNING, MESSAGE_ABOUT_TOP, MESSAGE_ABOUT_PARAMETER, MESSAGE_ABOUT_NAME
} MessageKind;
typedef enum { PORT_IN, PORT_OUT, PORT_INOUT, PORT_REF } Direction;
typedef enum { NOT_A_NET, NET_WIRE, NET_AND, NET_OR, NET_PULL0, NET_PULL1, NET_SUPPLY0, NET_SUPPLY1 } NetKind;
typedef enum { PROCESS_INITIAL, PROCESS_ALWAYS, PROCESS_COMB } ProcessKind;
typedef enum { MATCH_EXACT, MATCH_X_OR_Z, MATCH_Z, MATCH_INSIDE } Match;
typedef enum { EDGE_NONE, EDGE_RISING, EDGE_FALLING, EDGE_BOTH } Edge;
typedef enum { SELECT_ELEMENT, SELECT_UP, SELECT_DOWN } SelectKind;
/* The strength of a 0 is in the low four bits of `op`, and that of a 1 above them. */
typedef enum { DRIVE_STRONG, DRIVE_SUPPLY, DRIVE_PULL, DRIVE_WEAK, DRIVE_NOTHING } Strength;
typedef enum {
    UNARY_PLUS, UNARY_MINUS, UNARY_INVERT, UNARY_AND, UNARY_OR, UNARY_XOR, UNARY_NAND, UNARY_NOR,
    UNARY_XNOR, UNARY_NOT, UNARY_INCREMENT, UNARY_DECREMENT, UNARY_INCREMENT_AFTER,
    UNARY_DECREMENT_AFTER
} UnaryOperator;
typedef enum {
    BINARY_ADD, BINARY_SUBTRACT, BINARY_MULTIPLY, BINARY_DIVIDE, BINARY_REMAINDER, BINARY_AND,
    BINARY_OR, BINARY_XOR, BINARY_XNOR, BINARY_EQUAL, BINARY_UNEQUAL, BINARY_IDENTICAL,
    BINARY_NOT_IDENTICAL, BINARY_AT_LEAST, BINARY_GREATER, BINARY_AT_MOST, BINARY_LESS,
    BINARY_MATCHES, BINARY_NOT_MATCHES, BINARY_BOTH, BINARY_EITHER, BINARY_IMPLIES,
    BINARY_EQUIVALENT, BINARY_LEFT, BINARY_RIGHT, BINARY_SIGNED_LEFT, BINARY_SIGNED_RIGHT,
    BINARY_POWER
} BinaryOperator;
/* clang-format on */

typedef enum { TYPE_BITS, TYPE_ARRAY, TYPE_REAL, TYPE_STRING, TYPE_VOID, TYPE_OTHER } TypeKind;

/* Every value is a row of bits. The leftmost element of an array and the first field of a struct
 * are the most significant, packed or not. A real number or a string takes 64 bits. */
typedef struct {
    uint32_t kind; /* TYPE_ARRAY is an unpacked one */
    uint32_t width, is_signed;
    int32_t left, right;
    int32_t element; /* of a TYPE_ARRAY */
    int32_t members; /* of an enum: a list of constants, each with its name */
} AstType;

typedef struct {
    uint8_t kind, op;
    uint16_t flags, file, column;
    uint32_t line, number;
    int32_t type;
    uint32_t count; /* of the children, which follow */
} Ast;

#endif
