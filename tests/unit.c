/* What the command line cannot reach, or reaches too slowly: numbers, the operations' corner cases,
 * the netlist checker, inlining by choice, statistics and energy. Prints TAP. */
#include "base/file.h"
#include "opt/passes.h"
#include "record/statistics.h"
#include "run/meters.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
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
        PUSH(b.module->arena, b.module->instances,
             (Instance){i ? "second" : "first", inner, i, false});
        effect(&b, OP_INSTANCE, i, &value, 1);
        value = source(&b, OP_RESULT, 8, b.module->results++);
    }
    effect(&b, OP_OUTPUT, 0, REFS(inner ? value : unary(&b, OP_NOT, value)));
    build_finish(&b);
    return b.module;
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
    leaf->is_repeated = true;
    PUSH(top->arena, top->owners, (Owner){"top", "", SIDE_ANY});
    check(inline_instances(top, &error) && verify_module(top, "test", &error) &&
              top->instances.count == 0 && count_of(top, OP_NOT) == 4,
          "inlining gives a chain of four inverters");
    check(top->owners.count == 5 && equal(top->owners.at[3].path, "second.first.") &&
              count_of(top, OP_KEEP) == 4,
          "the instances of a repeated module become owners, under their full names");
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

static bool is_near(Estimate got, double middle, double low, double high)
{
    return fabs(got.middle - middle) < 1e-3 && fabs(got.low - low) < 1e-3 &&
           fabs(got.high - high) < 1e-3;
}

/* From `count` down to 1. */
static Values counted(uint32_t count)
{
    Values values = {0};
    for (; count; count--)
        PUSH(&arena, values, count);
    return values;
}

/* The expected values are from tables of the binomial distribution and of Student's. */
static void test_statistics(void)
{
    check(quantile(counted(11), 0.9) == 10 && quantile(counted(4), 0.5) == 2.5, "quantiles");
    check(is_near(estimate_median(counted(6), 0.05), 3.5, 1, 6),
          "six values are the fewest for the sign test");
    check(is_near(estimate_median(counted(10), 0.05), 5.5, 2, 9), "the median of 10");
    check(is_near(estimate_median(counted(100), 0.05), 50.5, 40, 61), "... of 100");
    check(is_near(estimate_median(counted(100), 0.01), 50.5, 37, 64), "... at 99%");
    check(is_near(estimate_median(counted(10000), 0.05), 5000.5, 4902, 5099), "... of 10,000");
    check(is_near(estimate_median(counted(5), 0.05), 3, 1.0368, 4.9632),
          "Student's interval for five");
    check(isinf(estimate_median(counted(2), 0.05).high), "none for two");
    const Estimate ratios[] = {{2, 1, 4}, {8, 4, 16}};
    check(is_near(geometric_mean(ratios, 2, false), 4, 2, 8), "a geometric mean");
    check(is_near(geometric_mean(ratios, 2, true), 4, 2.4502, 6.5301), "... of independent ratios");

    /* The amounts are 3 x + 5 y. The guesses for those are off by 2 and 4, and nothing is known of
     * the third. */
    static const double COUNTS[][3] = {{1, 0}, {0, 1}, {1, 1}};
    Observation rows[400];
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        rows[i] = (Observation){COUNTS[i % 2], i % 2 ? 5 : 3};
    double weights[] = {1.5, 1.25, 7}, error = fit_linear((Observations){rows, 400, 0}, weights, 3);
    check(error < 0.01 &&
              fabs(weights[0] - 3) + fabs(weights[1] - 5) + fabs(weights[2] - 21) < 0.05,
          "least squares");
    /* These say that y takes time away. */
    for (size_t i = 1; i < COUNT_OF(rows); i += 2)
        rows[i] = (Observation){COUNTS[2], 1};
    fit_linear((Observations){rows, 400, 0}, weights, 3);
    check(weights[1] > 0, "... whose weights stay above 0");
}

static void set_zone(const char *root, const char *zone, const char *name, const char *energy)
{
    const char *folder = format(&arena, "%s/intel-rapl:%s", root, zone);
    Error error;
    if (!make_folders(&arena, folder, &error) ||
        !write_text(&arena, folder, "name", name, &error) ||
        !write_text(&arena, folder, "energy_uj", energy, &error) ||
        !write_text(&arena, folder, "max_energy_range_uj", "9000000\n", &error))
        check(false, error.text);
}

static void test_energy(void)
{
    char root[] = "/tmp/cyclebench-test-XXXXXX";
    Meters meters;
    Usage usage = {0};
    meters_start(&meters, mkdtemp(root));
    meters_stop(&meters, &usage);
    check(isnan(usage.energy_joules), "without a meter there is no energy");

    set_zone(root, "0", "package-0\n", "1000000\n");
    set_zone(root, "1", "package-1\n", "8500000\n");
    set_zone(root, "2", "psys\n", "0\n");
    meters_start(&meters, root);
    set_zone(root, "0", "package-0\n", "3000000\n");
    set_zone(root, "1", "package-1\n", "1000000\n");
    set_zone(root, "2", "psys\n", "7000000\n");
    usage = (Usage){0};
    meters_stop(&meters, &usage);
    check(usage.energy_joules == 3.5, "energy is that of the packages, also when a meter wraps");
    remove_tree(root);
}

int main(void)
{
    test_numbers();
    test_operations();
    test_checker();
    test_inlining();
    test_text();
    test_statistics();
    test_energy();
    printf("1..%u\n", tests);
    arena_free(&arena);
    return failures != 0;
}
