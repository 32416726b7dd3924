/* A real card. XRT ends the process if it cannot find its own parts, so it is first tried in a
 * child. It starts a run even after refusing an argument, so every call is checked. */
#include "fpga/xrt.h"

#include "base/dynamic.h"
#include "base/file.h"
#include "fpga/card.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <sys/wait.h>

#define XRT_LIBRARY "libxrt_coreutil.so.2"
#define USUAL_PREFIX "/opt/xilinx/xrt"

enum {
    MOST_CARDS = 32,
    PROBE_SECONDS = 30,
    WAIT_SECONDS = 30,
    EMULATION_SLOWDOWN = 1000,
    FIRST_COUNT = 100
};

#define XRT_MEMBER(Result, name, parameters) Result(*name) parameters; /* NOLINT: a declarator */
static struct {
    EACH_XRT_CALL(XRT_MEMBER)
} xrt;

typedef struct {
    void *device, *kernel, *run, *buffers[BUFFERS];
    bool is_hung;
} Handles;

/* XRT looks for its parts in $XILINX_XRT/lib. Debian has them elsewhere, so a link leads there. */
static bool name_prefix(Arena *arena, Error *error)
{
    Dl_info info;
    void *function;
    memcpy(&function, &xrt.DeviceOpen, sizeof function);
    const char *links = dladdr(function, &info) ? cache_folder(arena, "xrt", error) : NULL;
    if (!links)
        return unavailable(error, "cannot tell where XRT is; set XILINX_XRT");
    Key key = {0};
    key_text(&key, info.dli_fname);
    const char *prefix = path_in(arena, links, key_hex(arena, key));
    if (!make_folders(arena, prefix, error))
        return false;
    return ((symlink(path_folder(arena, path_real(arena, info.dli_fname)),
                     path_in(arena, prefix, "lib")) == 0 ||
             errno == EEXIST) &&
            setenv("XILINX_XRT", prefix, true) == 0) ||
           unavailable(error, "cannot make a link in '%s': %s", prefix, strerror(errno));
}

static bool load_xrt(Arena *arena, Error *error)
{
#define XRT_SYMBOL(Result, name, parameters) {"xrt" #name, &xrt.name},
    const Symbol symbols[] = {EACH_XRT_CALL(XRT_SYMBOL)};
    const char *given = getenv("XILINX_XRT"), *prefix = given && *given ? given : USUAL_PREFIX;
    const char *own = path_in(arena, prefix, "lib/" XRT_LIBRARY);
    const char *cause = load_library(is_file(own) || prefix == given ? own : XRT_LIBRARY, symbols,
                                     COUNT_OF(symbols));
    if (cause)
        return unavailable(
            error, "XRT is not installed (%s); install it, or name its folder in XILINX_XRT",
            cause);
    if (!is_file(own))
        return name_prefix(arena, error);
    return setenv("XILINX_XRT", prefix, true) == 0 || unavailable(error, "out of memory");
}

/* Ends with FIRST_COUNT plus the number of cards, or leaves the cause of failure in `cause`. */
static _Noreturn void count_in_child(Arena *arena, Error *cause)
{
    int nowhere = open("/dev/null", O_WRONLY), count = 0;
    dup2(nowhere, STDOUT_FILENO);
    dup2(nowhere, STDERR_FILENO);
    alarm(PROBE_SECONDS);
    if (!load_xrt(arena, cause))
        _exit(FIRST_COUNT - 1);
    while (count < MOST_CARDS && xrt.DeviceOpen((unsigned)count))
        count++;
    _exit(FIRST_COUNT + count);
}

bool count_cards(Arena *arena, uint32_t *count, Error *error)
{
    Error *cause =
        mmap(NULL, sizeof *cause, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    pid_t child = cause == MAP_FAILED ? -1 : fork();
    if (child == 0)
        count_in_child(arena, cause);
    int status = 0;
    while (child > 0 && waitpid(child, &status, 0) < 0 && errno == EINTR)
        continue;
    int code = WIFEXITED(status) ? WEXITSTATUS(status) : 0;
    if (code == FIRST_COUNT - 1)
        *error = *cause;
    else if (code < FIRST_COUNT)
        unavailable(error,
                    "XRT fails as soon as it is used; check XILINX_XRT, and `xbutil examine`");
    else if (code == FIRST_COUNT)
        unavailable(error, "XRT finds no card; see `xbutil examine`");
    if (cause != MAP_FAILED)
        munmap(cause, sizeof *cause);
    *count = (uint32_t)MAX(0, code - FIRST_COUNT);
    return *count;
}

static bool went_well(bool ok, const char *call, Error *error)
{
    return ok ||
           unavailable(error, "XRT failed (xrt%s); see its message above, and `xbutil examine`",
                       call);
}

/* For calls that give 0, and for those that give a handle. */
#define TRY(error, name, ...) went_well(xrt.name(__VA_ARGS__) == 0, #name, error)
#define OPEN(error, handle, name, ...)                                                             \
    went_well(((handle) = xrt.name(__VA_ARGS__)) != NULL, #name, error)

static bool move(Card *card, uint32_t buffer, size_t offset, size_t bytes, Error *error)
{
    const Handles *h = card->context;
    return TRY(error, BOSync, h->buffers[buffer],
               buffer < REPORT_BUFFER ? XRT_TO_DEVICE : XRT_FROM_DEVICE, bytes, offset);
}

static bool start(Card *card, KernelArguments arguments, Error *error)
{
    const Handles *h = card->context;
    return TRY(error, RunSetArg, h->run, 0, h->buffers[arguments.commands]) &&
           TRY(error, RunSetArg, h->run, 1, h->buffers[arguments.reports]) &&
           TRY(error, RunSetArg, h->run, 2, arguments.command_beats) &&
           TRY(error, RunSetArg, h->run, 3, arguments.report_beats) &&
           TRY(error, RunSetArg, h->run, 4, arguments.token) && TRY(error, RunStart, h->run);
}

/* No launch has more work than a card does in a few seconds. */
static bool wait_for(Card *card, uint64_t clocks, Error *error)
{
    (void)clocks;
    Handles *h = card->context;
    unsigned seconds = WAIT_SECONDS * (getenv("XCL_EMULATION_MODE") ? EMULATION_SLOWDOWN : 1);
    unsigned state = xrt.RunWaitFor(h->run, 1000 * seconds);
    /* XRT documents that a wait which times out gives the run's present state. */
    h->is_hung = state < XRT_COMPLETED || state == XRT_SUBMITTED || state == XRT_TIMED_OUT;
    if (h->is_hung)
        return unavailable(
            error, "the kernel hangs: it did not end within %u s; run `xbutil reset`", seconds);
    return state == XRT_COMPLETED ||
           unavailable(error, "the kernel failed, in XRT's state %u; see `xbutil examine`", state);
}

/* Closing a kernel that hangs would wait for it. */
static void close_xrt(Card *card)
{
    const Handles *h = card->context;
    if (h->is_hung)
        return;
    if (h->run)
        xrt.RunClose(h->run);
    for (size_t i = 0; i < BUFFERS && h->buffers[i]; i++)
        xrt.BOFree(h->buffers[i]);
    if (h->kernel)
        xrt.KernelClose(h->kernel);
    if (h->device)
        xrt.DeviceClose(h->device);
}

bool open_xrt(Arena *arena, uint32_t index, const char *xclbin, const char *title, Card *card,
              Error *error)
{
    static const CardCalls CALLS = {move, start, wait_for, close_xrt};
    Handles *h = card->context = NEW(arena, Handles, 1);
    unsigned char uuid[16];
    card->calls = &CALLS;
    if (!load_xrt(arena, error) || !OPEN(error, h->device, DeviceOpen, index))
        return false;
    if (xrt.DeviceLoadXclbinFile(h->device, xclbin) != 0)
        return unavailable(error,
                           "the card refuses '%s'; it may be in use, or need another --platform "
                           "(see `xbutil examine`)",
                           xclbin);
    bool ok = TRY(error, DeviceGetXclbinUUID, h->device, uuid) &&
              OPEN(error, h->kernel, PLKernelOpenExclusive, h->device, uuid, title);
    /* XRT passes the size to aligned_alloc(), which wants a multiple of its alignment. */
    size_t page = (size_t)sysconf(_SC_PAGESIZE),
           whole_pages = (buffer_bytes(card) + page - 1) / page * page;
    for (int i = 0; ok && i < BUFFERS; i++) {
        int group = xrt.KernelArgGroupId(h->kernel, i >= REPORT_BUFFER);
        ok = went_well(group >= 0, "KernelArgGroupId", error) &&
             OPEN(error, h->buffers[i], BOAlloc, h->device, whole_pages, 0, (uint32_t)group) &&
             OPEN(error, card->buffers[i], BOMap, h->buffers[i]);
    }
    return ok && OPEN(error, h->run, RunOpen, h->kernel);
}
