/* cyclebench.h, as a program sees it. Prints TAP. */
#include <cyclebench.h>

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char DESIGN[] =
    "module m(input clk, rst, input [7:0] a, input [69:0] w, output reg [7:0] sum,\n"
    "         output [7:0] next, output [69:0] v, output [7:0] old);\n"
    "  reg [7:0] seen [0:1];\n"
    "  assign next = sum + a, v = ~w, old = seen[sum[0]];\n"
    "  always @(posedge clk) begin\n"
    "    sum <= rst ? 0 : next;\n"
    "    seen[a[0]] <= seen[a[0]] + 1;\n"
    "    if (sum == 100) $finish;\n"
    "    assert (a != 99);\n"
    "  end\n"
    "endmodule\n";

enum { LANES = 19 };
static char path[] = "/tmp/cyclebench-test-XXXXXX.v";
static int tests, failures;

static void check(bool condition, const char *name)
{
    printf("%s %d - %s\n", condition ? "ok" : "not ok", ++tests, name);
    failures += !condition;
}

static cyclebench *open_design(const char *instances)
{
    cyclebench *s;
    if (cyclebench_open(&s, (const char *[]){path, "--stimuli", "19", "--reset", "rst:1",
                                             "--instances", instances, NULL}))
        printf("# %s\n", cyclebench_error(s));
    return s;
}

static void check_error(cyclebench *s, const char *message)
{
    const char *error = cyclebench_error(s);
    check(error && strstr(error, message) && cyclebench_step(s, 1) == -1, message);
    cyclebench_close(s);
}

static void test_lanes(cyclebench *s)
{
    int a = cyclebench_port(s, "a"), sum = cyclebench_port(s, "sum"),
        next = cyclebench_port(s, "next");
    check(cyclebench_lanes(s) == LANES && cyclebench_width(s, a) == 8, "lanes and widths");
    bool is_right = cyclebench_peek(s, cyclebench_port(s, "rst"), 0) == 1;
    for (uint32_t lane = 0; lane < LANES; lane++) {
        cyclebench_poke(s, a, lane, lane);
        is_right &= cyclebench_peek(s, next, lane) == lane;
    }
    check(is_right, "a peek sees a poke through logic");
    check(cyclebench_peek(s, cyclebench_port(s, "old"), 0) == 0, "peeks write no memory");
    is_right = cyclebench_step(s, 4) == LANES;
    for (uint32_t lane = 0; lane < LANES; lane++)
        is_right &= cyclebench_peek(s, sum, lane) == 3 * (uint64_t)lane;
    check(is_right, "after the reset, each lane has its own sum");

    cyclebench_poke(s, a, 3, 99);
    check(cyclebench_step(s, 9) == LANES - 1 && cyclebench_finished(s, 10) == 1 &&
              cyclebench_finished(s, 11) == 0,
          "$finish ends one lane");
    check(cyclebench_peek(s, sum, 10) == 110 && cyclebench_peek(s, sum, 11) == 132,
          "which keeps its state");
    check(cyclebench_failures(s, 3) == 9 && cyclebench_failures(s, 4) == 0, "failures are counted");

    uint32_t words[3];
    cyclebench_poke_words(s, cyclebench_port(s, "w"), 18, (const uint32_t[]){1, 2, 0x30}, 3);
    cyclebench_peek_words(s, cyclebench_port(s, "v"), 18, words, 3);
    check(words[0] == ~1U && words[1] == ~2U && words[2] == 0x0f && !cyclebench_error(s),
          "wide ports");
    cyclebench_close(s);
}

static void test_errors(void)
{
    cyclebench *s = open_design("auto");
    cyclebench_port(s, "sun");
    check_error(s, "did you mean 'sum'");
    s = open_design("auto");
    cyclebench_poke(s, cyclebench_port(s, "a"), 0, 256);
    check_error(s, "too wide");
    s = open_design("auto");
    cyclebench_poke(s, cyclebench_port(s, "sum"), 0, 0);
    check_error(s, "is an output");
    s = open_design("auto");
    cyclebench_peek(s, cyclebench_port(s, "v"), 0);
    check_error(s, "has 70 bits");
    s = open_design("auto");
    cyclebench_peek(s, 0, LANES);
    check_error(s, "no lane 19");
    check(cyclebench_open(&s, (const char *[]){"countr", NULL}) == 2, "open gives the exit status");
    check_error(s, "did you mean 'counter'");
}

int main(void)
{
    int fd = mkstemps(path, 2);
    if (write(fd, DESIGN, strlen(DESIGN)) < 0 || close(fd) != 0)
        return 1;
    test_lanes(open_design("flat"));
    test_lanes(open_design("lanes"));
    test_errors();
    remove(path);
    printf("1..%d\n", tests);
    return failures != 0;
}
