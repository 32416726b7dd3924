/* What the command line cannot reach, or reaches too slowly: numbers, the operations' corner cases,
 * the netlist checker, and inlining by choice. Prints TAP. */
#include "rtl/passes.h"

#include <stdio.h>
#include <string.h>

static Arena arena;
static unsigned tests, failures;

static void check(bool passed, const char *name)
{
    printf("%s %u - %s\n", passed ? "ok" : "not ok", ++tests, name);
    failures += !passed;
}

static Word *parsed(uint32_t width, const char *text)
{
    Word *bits = NEW(&arena, Word, words_for(width));
    return bits_parse(bits, width, text) ? NULL : bits;
}

/* `want` is NULL if the text must be refused. */
static void reads(uint32_t width, const char *text, const char *want)
{
    const Word *bits = parsed(width, text);
    check(want ? bits && equal(bits_text(&arena, bits, width), want) : !bits,
          format(&arena, "'%s' in %u bits is %s", text, width, want ? want : "refused"));
}

static void test_numbers(void)
{
    reads(8, "255", "0xff");
    reads(8, "256", NULL);
    reads(8, "010", "0x0a");
    reads(8, "0XfF", "0xff");
    reads(8, "0b1010_0101", "0xa5");
    reads(8, "0b12", NULL);
    reads(8, "-128", "0x80");
    reads(8, "-129", NULL);
    reads(8, "-0", "0x00");
    reads(8, "32'd7", "0x07");
    reads(8, "4'h1f", NULL);
    reads(8, "4'shf", "0xff");
    reads(8, "8'hxx", NULL);
    reads(8, "1.5", NULL);
    reads(8, "1e2", NULL);
    reads(8, "0x", NULL);
    reads(8, "8'", NULL);
    reads(8, "", NULL);
    reads(32, "4294967296", NULL);
    reads(65, "36893488147419103231", "0x1ffffffffffffffff");
    reads(65, "36893488147419103232", NULL);
}

static void computes(Op op, uint32_t width, const char *x, const char *y, const char *want)
{
    uint32_t result = OPS[op].shape == SHAPE_COMPARE ? 1 : width;
    const Value args[] = {{parsed(width, x), width}, {parsed(width, y), width}};
    Word *got = NEW(&arena, Word, words_for(result));
    evaluate(op, &(Call){got, result, 0, 2, args});
    const Word *wanted = parsed(result, want);
    check(wanted && memcmp(got, wanted, words_for(result) * sizeof(Word)) == 0,
          format(&arena, "%s of %s and %s in %u bits is %s", OPS[op].name, x, y, width, want));
}

static void test_operations(void)
{
    computes(OP_ADD, 65, "0xffffffffffffffff", "1", "0x10000000000000000");
    computes(OP_SUB, 65, "0", "1", "-1");
    computes(OP_MUL, 128, "0xffffffffffffffff", "0xffffffffffffffff",
             "0xfffffffffffffffe0000000000000001");
    computes(OP_DIVU, 64, "-1", "0x8000000000000001", "1");
    computes(OP_MODU, 64, "-1", "0x8000000000000001", "0x7ffffffffffffffe");
    computes(OP_DIVU, 8, "7", "0", "0");
    computes(OP_MODS, 8, "7", "0", "0");
    computes(OP_DIVS, 8, "-128", "-1", "-128");
    computes(OP_DIVS, 70, "-7", "2", "-3");
    computes(OP_MODS, 70, "-7", "2", "-1");
    computes(OP_MODS, 70, "7", "-2", "1");
    computes(OP_SHL, 40, "1", "0x100000000", "0");
    computes(OP_SAR, 40, "-2", "0x100000000", "-1");
    computes(OP_SHR, 40, "-1", "39", "1");
    computes(OP_LTS, 33, "-1", "0", "1");
    computes(OP_LTU, 33, "-1", "0", "0");
}

/* A module of one 8-bit input and output, whose graph the caller builds and finishes. */
static Builder small_module(Netlist *netlist, const char *name)
{
    Module *module = add_module(netlist, name);
    PUSH(module->arena, module->inputs, (Port){.name = "x", .width = 8});
    PUSH(module->arena, module->outputs, (Port){.name = "y", .width = 8});
    return build_start(module, NULL);
}

typedef enum { SOUND, MIXED_WIDTHS, LONG_SLICE, NO_NEXT, LOOSE_WIRE, TOO_EARLY, NO_OUTPUT } Fault;

static void verifies(Fault fault, const char *message)
{
    Netlist netlist = {0};
    Builder b = small_module(&netlist, "m");
    Ref x = source(&b, OP_INPUT, 8, 0), y = x;
    if (fault == MIXED_WIDTHS)
        y = binary(&b, OP_ADD, x, number(&b, 9, 1));
    if (fault == LONG_SLICE)
        y = resize(&b, slice(&b, x, 6, 4), 8, false);
    if (fault == NO_NEXT)
        y = source(&b, OP_REG, 8, add_register(b.module, (Register){.name = "r", .width = 8}));
    if (fault == LOOSE_WIRE)
        y = wire(&b, 8);
    if (fault == TOO_EARLY)
        y = binary(&b, OP_ANDN, x, x);
    if (fault != NO_OUTPUT)
        effect(&b, OP_OUTPUT, 0, &y, 1);
    build_finish(&b);
    Error error = {0};
    bool passed = verify_module(b.module, "test", &error);
    check(message ? !passed && strstr(error.text, message) : passed,
          format(&arena, "the checker says: %s", message ? message : "nothing"));
    netlist_free(&netlist);
}

static void test_checker(void)
{
    verifies(SOUND, NULL);
    verifies(MIXED_WIDTHS, "(add) has the wrong widths");
    verifies(LONG_SLICE, "(slice) has the wrong widths");
    verifies(NO_NEXT, "r has no next value");
    verifies(LOOSE_WIRE, "(wire) does not belong");
    verifies(TOO_EARLY, "(andn) does not belong");
    verifies(NO_OUTPUT, "outputs are not each set once");
}

/* Two instances of `inner` in a row, or an inverter if there is none. */
static Module *pair_of(Netlist *netlist, const char *name, Module *inner)
{
    Builder b = small_module(netlist, name);
    Ref value = source(&b, OP_INPUT, 8, 0);
    for (uint32_t i = 0; inner && i < 2; i++) {
        PUSH(b.module->arena, b.module->instances, (Instance){i ? "second" : "first", inner, i});
        effect(&b, OP_INSTANCE, i, &value, 1);
        value = source(&b, OP_RESULT, 8, b.module->results++);
    }
    effect(&b, OP_OUTPUT, 0, REFS(inner ? value : unary(&b, OP_NOT, value)));
    build_finish(&b);
    return b.module;
}

static bool is_of(const Instance *instance, void *module)
{
    return instance->module == module;
}

static uint32_t count_of(const Module *module, Op op)
{
    uint32_t count = 0;
    EACH_NODE (ref, &module->graph)
        count += module->graph.nodes.at[ref].op == op;
    return count;
}

static void test_inlining(void)
{
    Netlist netlist = {0};
    Error error;
    Module *leaf = pair_of(&netlist, "leaf", NULL);
    Module *top = pair_of(&netlist, "top", pair_of(&netlist, "middle", leaf));
    check(inline_instances(top, is_of, leaf, &error) && verify_module(top, "test", &error) &&
              top->instances.count == 4 && equal(top->instances.at[2].name, "second.first") &&
              count_of(top, OP_NOT) == 0,
          "inlining keeps the chosen instances, under their full names");
    check(inline_instances(top, NULL, NULL, &error) && verify_module(top, "test", &error) &&
              top->instances.count == 0 && count_of(top, OP_NOT) == 4,
          "inlining the rest gives a chain of four inverters");
    netlist_free(&netlist);
}

static void test_text(void)
{
    Strings names = split(&arena, "t10.csv t2.csv t02b.csv s.csv t1.csv", " ");
    sort_strings(names);
    check(equal(join(&arena, names, " "), "s.csv t1.csv t2.csv t02b.csv t10.csv"),
          "names sort by their numbers");
    const Blank blanks[] = {
        {"A", "@B@"},
        {"B", "b"},
    };
    check(equal(FILL(&arena, "@A@ @(x) @B@", blanks), "@B@ @(x) b"),
          "a template's values are not filled in again");
    check(equal(shell_word(&arena, "it's $x"), "'it'\\''s $x'"), "a shell word is quoted");
    check(equal(csv_field(&arena, "=a,\"b"), "\"'=a,\"\"b\""),
          "a CSV field is quoted and is no formula");
}

int main(void)
{
    test_numbers();
    test_operations();
    test_checker();
    test_inlining();
    test_text();
    printf("1..%u\n", tests);
    arena_free(&arena);
    return failures != 0;
}
