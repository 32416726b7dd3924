/* The driver's side of XRT, for the tests alone: under the real libxrt_coreutil, it plays a card
 * with the emulated kernel on it. The xclbin's bitstream is the path of that kernel's library. It
 * is linked with XRT's own classes for an emulated device, so it depends on the ABI of XRT 2.13.
 *
 *   FAKE_XRT_CARDS=N   FAKE_XRT_FAIL=CALL   FAKE_XRT_HANG=1   FAKE_XRT_CALLS=FILE */
#include "base/text.h"
#include "fpga/board.h"
#include "fpga/protocol.h"
#include "fpga/xrt.h"

#pragma GCC visibility push(default)
#include <ert.h>
#include <xclbin.h>
#include <xrt.h>
unsigned xclProbe(void); /* NOLINT: the header gives no prototype */

/* A std::shared_ptr, made large enough to be returned through memory as that is. */
typedef struct {
    void *object, *count, *unused;
} Shared;
Shared core_device(void *handle, unsigned index) __asm__("_ZN8xrt_core17get_userpf_deviceEPvj");
void register_xclbin(void *device, const struct axlf *xclbin) __asm__(
    "_ZN8xrt_core6device13register_axlfEPK4axlf");
void *own_shim(void *handle) __asm__("_ZN12xclcpuemhal29CpuemShim11handleCheckEPv");
#pragma GCC visibility pop

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The product's own numbers must be the real ones. */
#define SAME(ours, theirs) _Static_assert((size_t)(ours) == (size_t)(theirs), #ours)
SAME(XRT_COMPLETED, ERT_CMD_STATE_COMPLETED);
SAME(XRT_TIMED_OUT, ERT_CMD_STATE_TIMEOUT);
SAME(XRT_TO_DEVICE, XCL_BO_SYNC_BO_TO_DEVICE);
SAME(XRT_FROM_DEVICE, XCL_BO_SYNC_BO_FROM_DEVICE);
SAME(XCLBIN_LENGTH, offsetof(struct axlf, m_header.m_length));
SAME(XCLBIN_SECTION_COUNT, offsetof(struct axlf, m_header.m_numSections));
SAME(XCLBIN_SECTIONS, offsetof(struct axlf, m_sections));
SAME(SECTION_OFFSET, offsetof(struct axlf_section_header, m_sectionOffset));
SAME(SECTION_SIZE, offsetof(struct axlf_section_header, m_sectionSize));
SAME(SECTION_ENTRY, sizeof(struct axlf_section_header));
SAME(UNITS_SECTION, IP_LAYOUT);
SAME(FIRST_UNIT, offsetof(struct ip_layout, m_ip_data));
SAME(UNIT_NAME, offsetof(struct ip_data, m_name));
SAME(UNIT_ENTRY, sizeof(struct ip_data));
SAME(CLOCKS_SECTION, CLOCK_FREQ_TOPOLOGY);
SAME(FIRST_CLOCK, offsetof(struct clock_freq_topology, m_clock_freq));
SAME(CLOCK_KIND, offsetof(struct clock_freq, m_type));
SAME(CLOCK_ENTRY, sizeof(struct clock_freq));
SAME(DATA_CLOCK, CT_DATA);

enum { MOST_BUFFERS = 64, PATIENCE = 1 << 25 };

typedef struct {
    uint8_t *hosts, *own;
    size_t size;
    uint64_t address;
} Memory;

static Arena arena;
static Memory buffers[MOST_BUFFERS];
static unsigned buffer_count;
static Board *board;
static struct ert_start_kernel_cmd *running;

static bool fails(const char *call)
{
    const char *log = getenv("FAKE_XRT_CALLS"), *failing = getenv("FAKE_XRT_FAIL");
    FILE *calls = log ? fopen(log, "ae") : NULL;
    if (calls) {
        fprintf(calls, "%s\n", call);
        fclose(calls);
    }
    return failing && equal(failing, call);
}

void *own_shim(void *handle)
{
    (void)handle;
    return NULL;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name, misc-unused-parameters) */
#pragma GCC diagnostic ignored "-Wunused-parameter"

unsigned xclProbe(void)
{
    const char *cards = getenv("FAKE_XRT_CARDS");
    if (fails(__func__))
        abort();
    return cards ? (unsigned)strtoul(cards, NULL, 10) : 1;
}

xclDeviceHandle xclOpen(unsigned index, const char *log, enum xclVerbosityLevel level)
{
    Shared *card = index < xclProbe() ? NEW(&arena, Shared, 1) : NULL;
    if (card)
        *card = core_device(card, index);
    return card;
}

void xclClose(xclDeviceHandle card)
{
    if (board)
        board_close(board);
    board = NULL;
}

int xclGetDeviceInfo2(xclDeviceHandle card, struct xclDeviceInfo2 *info)
{
    *info = (struct xclDeviceInfo2){.mDataAlignment = 4096};
    return 0;
}

int xclLoadXclBin(xclDeviceHandle card, const struct axlf *xclbin)
{
    Error error;
    if (fails(__func__) ||
        !(board = board_open((const char *)xclbin + xclbin->m_sections[0].m_sectionOffset, &error)))
        return -EINVAL;
    register_xclbin(((Shared *)card)->object, xclbin);
    return 0;
}

int xclOpenContext(xclDeviceHandle card, const xuid_t xclbin, unsigned unit, bool is_shared)
{
    return fails(__func__) ? -EBUSY : 0;
}

int xclCloseContext(xclDeviceHandle card, const xuid_t xclbin, unsigned unit)
{
    return 0;
}

xclBufferHandle xclAllocUserPtrBO(xclDeviceHandle card, void *hosts, size_t size, unsigned flags)
{
    if (fails(__func__) || buffer_count == MOST_BUFFERS)
        return XRT_NULL_BO;
    uint8_t *own = memset(NEW(&arena, uint8_t, size), 0xa5, size);
    buffers[buffer_count] = (Memory){hosts, own, size, board_attach(board, own, size)};
    return buffer_count++;
}

xclBufferHandle xclAllocBO(xclDeviceHandle card, size_t size, int unused, unsigned flags)
{
    return xclAllocUserPtrBO(card, NEW(&arena, uint8_t, size), size, flags);
}

void xclFreeBO(xclDeviceHandle card, xclBufferHandle buffer)
{
    buffers[buffer].size = 0;
}

void *xclMapBO(xclDeviceHandle card, xclBufferHandle buffer, bool writes)
{
    return buffers[buffer].hosts;
}

int xclUnmapBO(xclDeviceHandle card, xclBufferHandle buffer, void *address)
{
    return 0;
}

int xclGetBOProperties(xclDeviceHandle card, xclBufferHandle buffer,
                       struct xclBOProperties *properties)
{
    *properties = (struct xclBOProperties){
        .handle = buffer, .size = buffers[buffer].size, .paddr = buffers[buffer].address};
    return 0;
}

int xclSyncBO(xclDeviceHandle card, xclBufferHandle buffer, enum xclBOSyncDirection direction,
              size_t size, size_t offset)
{
    const Memory *m = &buffers[buffer];
    if (fails(__func__) || offset + size > m->size)
        return -EINVAL;
    bool is_upload = direction == XCL_BO_SYNC_BO_TO_DEVICE;
    memcpy((is_upload ? m->own : m->hosts) + offset, (is_upload ? m->hosts : m->own) + offset,
           size);
    return 0;
}

/* After the masks of its units, a command holds the kernel's registers. */
int xclExecBuf(xclDeviceHandle card, xclBufferHandle command)
{
    if (fails(__func__) || running)
        return -EINVAL;
    running = (void *)buffers[command].hosts;
    const uint32_t *registers = &running->cu_mask + 1 + running->extra_cu_masks;
    for (uint32_t i = FIRST_ARGUMENT / 4; i + 1 + running->extra_cu_masks < running->count; i++)
        if (!board_write(board, 4 * i, registers[i]))
            return -EIO;
    return board_write(board, CONTROL_REGISTER, CONTROL_START) ? 0 : -EIO;
}

/* Gives 0 when its time has run out. */
int xclExecWait(xclDeviceHandle card, int milliseconds)
{
    if (!running || getenv("FAKE_XRT_HANG") || !board_wait(board, PATIENCE))
        return 0;
    running->state = fails(__func__) ? ERT_CMD_STATE_ERROR : ERT_CMD_STATE_COMPLETED;
    running = NULL;
    return 1;
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name, misc-unused-parameters) */
