/* The kernel's pins, as board.c and the Verilated model share them. The model compiles this header
 * too, so it stands alone and is valid C++. */
#ifndef FPGA_PINS_H
#define FPGA_PINS_H

#include <stdint.h>

/* clang-format off */
#define EACH_PIN_IN(DO) \
    DO(s_axi_control_, c, awvalid) DO(s_axi_control_, c, awaddr) DO(s_axi_control_, c, wvalid) \
    DO(s_axi_control_, c, wdata) DO(s_axi_control_, c, wstrb) DO(s_axi_control_, c, bready) \
    DO(s_axi_control_, c, arvalid) DO(s_axi_control_, c, araddr) DO(s_axi_control_, c, rready) \
    DO(m_axi_gmem_, m, awready) DO(m_axi_gmem_, m, wready) DO(m_axi_gmem_, m, bvalid) \
    DO(m_axi_gmem_, m, bresp) DO(m_axi_gmem_, m, arready) DO(m_axi_gmem_, m, rvalid) \
    DO(m_axi_gmem_, m, rresp) DO(m_axi_gmem_, m, rlast)
#define EACH_PIN_OUT(DO) \
    DO(s_axi_control_, c, awready) DO(s_axi_control_, c, wready) DO(s_axi_control_, c, bvalid) \
    DO(s_axi_control_, c, arready) DO(s_axi_control_, c, rvalid) DO(s_axi_control_, c, rdata) \
    DO(m_axi_gmem_, m, awvalid) DO(m_axi_gmem_, m, awaddr) DO(m_axi_gmem_, m, awlen) \
    DO(m_axi_gmem_, m, awsize) DO(m_axi_gmem_, m, awburst) DO(m_axi_gmem_, m, wvalid) \
    DO(m_axi_gmem_, m, wstrb) DO(m_axi_gmem_, m, wlast) DO(m_axi_gmem_, m, bready) \
    DO(m_axi_gmem_, m, arvalid) DO(m_axi_gmem_, m, araddr) DO(m_axi_gmem_, m, arlen) \
    DO(m_axi_gmem_, m, arsize) DO(m_axi_gmem_, m, arburst) DO(m_axi_gmem_, m, rready)
/* clang-format on */

/* Those of the control bus start with c_, and those of the memory's with m_. */
#define PIN_MEMBER(prefix, bus, name) uint64_t bus##_##name;
typedef struct {
    EACH_PIN_IN(PIN_MEMBER)
    EACH_PIN_OUT(PIN_MEMBER)
    uint32_t m_rdata[16], m_wdata[16];
    uint32_t is_reset;
} Pins;

#endif
