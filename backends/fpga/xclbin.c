/* An xclbin is checked before a card is given it: the name of its kernel holds a hash of the
 * Verilog. */
#include "base/file.h"
#include "fpga/tools.h"
#include "fpga/xrt.h"

typedef struct {
    const uint8_t *at;
    uint64_t size;
} Bytes;

/* Little-endian. What lies outside is 0. */
static uint64_t field(Bytes bytes, uint64_t offset, size_t size)
{
    uint64_t value = 0;
    for (size_t i = size; offset <= bytes.size && size <= bytes.size - offset && i--;)
        value = value << 8 | bytes.at[offset + i];
    return value;
}

/* Empty if there is none. */
static Bytes section(Bytes file, uint32_t kind)
{
    uint64_t end =
        MIN(file.size, XCLBIN_SECTIONS + SECTION_ENTRY * field(file, XCLBIN_SECTION_COUNT, 4));
    for (uint64_t entry = XCLBIN_SECTIONS; entry < end; entry += SECTION_ENTRY) {
        uint64_t offset = field(file, entry + SECTION_OFFSET, 8),
                 size = field(file, entry + SECTION_SIZE, 8);
        if (field(file, entry, 4) == kind && offset <= file.size && size <= file.size - offset)
            return (Bytes){file.at + offset, size};
    }
    return (Bytes){0};
}

bool read_xclbin(Arena *arena, const char *path, const Kernel *kernel, Target *target, Error *error)
{
    Buffer all = {.arena = arena};
    if (!read_file(path, &all, error))
        return false;
    Bytes file = {(const uint8_t *)all.bytes, all.size};
    if (file.size < XCLBIN_SECTIONS || memcmp(file.at, "xclbin2", sizeof "xclbin2") != 0)
        return bad_input(error, ((Where){path, 0}), "this is no xclbin");
    if (field(file, XCLBIN_LENGTH, 8) > file.size)
        return bad_input(error, ((Where){path, 0}), "the xclbin is cut short");

    Bytes clocks = section(file, CLOCKS_SECTION), units = section(file, UNITS_SECTION);
    for (uint64_t at = FIRST_CLOCK; at + CLOCK_ENTRY <= clocks.size; at += CLOCK_ENTRY)
        if (field(clocks, at + CLOCK_KIND, 1) == DATA_CLOCK && field(clocks, at, 2))
            target->megahertz = (uint32_t)field(clocks, at, 2);
    bool is_ours = false;
    for (uint64_t at = FIRST_UNIT; at + UNIT_ENTRY <= units.size; at += UNIT_ENTRY) {
        const char *name = substring(arena, (const char *)units.at + at + UNIT_NAME,
                                     UNIT_ENTRY - UNIT_NAME),
                   *count = strstr(name, "_x");
        target->copies = count ? (uint32_t)MIN(MOST_COPIES, strtoul(count + 2, NULL, 10)) : 0;
        if (target->copies &&
            after(name, format(arena, "%s:", kernel_title(arena, kernel, target->copies))))
            return true;
        is_ours |= after(name, KERNEL_PREFIX) != NULL;
    }
    return bad_input(error, ((Where){path, 0}), "%s",
                     is_ours
                         ? "the xclbin was built from another design, for other random inputs, "
                           "--until or images, or by a "
                           "cyclebench that makes other Verilog; build it again with these options"
                         : "the xclbin has no kernel of cyclebench");
}
