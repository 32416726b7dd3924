/* The buffers through which the host and a device's kernels talk. Kernels compile this header too.
 *
 * `inputs` starts with the control words. Rows of `stride` words follow, each with a value for
 * every lane: the fed words of a cycle, for each cycle. `reports` has such a row of counts, and
 * then the words of each lane's first report, of its second, and so on. */
#ifndef DEVICE_EXCHANGE_H
#define DEVICE_EXCHANGE_H

enum {
    CONTROL_LANES, /* that have a stimulus */
    CONTROL_STRIDE,
    CONTROL_CYCLES,
    CONTROL_ROW, /* words from one cycle's inputs to the next one's; 0 if they are the same */
    CONTROL_REPORT_FROM, /* from this cycle on, lanes report without an alarm */
    CONTROL_PARITY,      /* from a host that shares the design: which bank is `now` */
    CONTROL_WORDS = 32
};

/* What the table holds for each call of a rolled design. */
enum { CALL_FIRST, CALL_END, CALL_ITEMS, CALL_WORDS };

/* The outputs include the hidden ones. */
enum { REPORT_CYCLE, REPORT_DIGEST, REPORT_OUTPUTS = REPORT_DIGEST + 2 };

#endif
