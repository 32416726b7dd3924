/* The part of XRT's C API that is used, so that the program builds without XRT. tests/xrt holds
 * these to the real headers. */
#ifndef FPGA_XRT_H
#define FPGA_XRT_H

#include <stddef.h>
#include <stdint.h>

/* The states before XRT_COMPLETED are those of a run that has not ended. */
enum { XRT_COMPLETED = 4, XRT_SUBMITTED = 7, XRT_TIMED_OUT = 8 };
enum { XRT_TO_DEVICE, XRT_FROM_DEVICE };

/* clang-format off */
#define EACH_XRT_CALL(DO) \
    DO(void *, DeviceOpen, (unsigned index)) \
    DO(int, DeviceClose, (void *device)) \
    DO(int, DeviceLoadXclbinFile, (void *device, const char *path)) \
    DO(int, DeviceGetXclbinUUID, (void *device, unsigned char *uuid)) \
    DO(void *, PLKernelOpenExclusive, (void *device, const unsigned char *uuid, const char *name)) \
    DO(int, KernelClose, (void *kernel)) \
    DO(int, KernelArgGroupId, (void *kernel, int argument)) \
    DO(void *, BOAlloc, (void *device, size_t bytes, uint64_t flags, uint32_t group)) \
    DO(int, BOFree, (void *buffer)) \
    DO(void *, BOMap, (void *buffer)) \
    DO(int, BOSync, (void *buffer, unsigned direction, size_t bytes, size_t offset)) \
    DO(void *, RunOpen, (void *kernel)) \
    DO(int, RunClose, (void *run)) \
    DO(int, RunSetArg, (void *run, int index, ...)) \
    DO(int, RunStart, (void *run)) \
    DO(unsigned, RunWaitFor, (void *run, unsigned milliseconds))
/* clang-format on */

/* Where things are in an xclbin, in bytes: in its head, in an entry of its table of sections, and
 * in the two sections that are read. */
enum { XCLBIN_LENGTH = 304, XCLBIN_SECTION_COUNT = 448, XCLBIN_SECTIONS = 456 };
enum { SECTION_OFFSET = 24, SECTION_SIZE = 32, SECTION_ENTRY = 40 };
enum { UNITS_SECTION = 8, FIRST_UNIT = 8, UNIT_NAME = 16, UNIT_ENTRY = 80 };
enum { CLOCKS_SECTION = 11, FIRST_CLOCK = 2, CLOCK_KIND = 2, CLOCK_ENTRY = 136, DATA_CLOCK = 1 };

#endif
