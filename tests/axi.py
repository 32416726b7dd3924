"""Holds a trace of the emulated kernel's buses (CYCLEBENCH_BUS_TRACE) to the rules of AXI4."""

import collections

# By the signals of their handshakes: what must not change while the other side is not ready.
PAYLOADS = {
    "m_ar": ("m_araddr", "m_arlen", "m_arsize", "m_arburst"),
    "m_aw": ("m_awaddr", "m_awlen", "m_awsize", "m_awburst"),
    "m_w": ("m_wdata", "m_wstrb", "m_wlast"),
    "c_r": ("c_rdata",),
    "c_b": (),
}


def check(path):
    """Gives the faults, and counts of what happened: handshakes, and clocks spent waiting."""
    faults, seen = [], collections.Counter()
    lengths, bursts, beats, waiting = [], [], 0, {}
    with open(path) as trace:
        names = next(trace).split()
        for clock, line in enumerate(trace):
            pins = dict(zip(names, (int(word, 16) for word in line.split())))
            went = {
                c
                for c in ("c_aw", "c_w", "c_ar", "m_r", "m_b", *PAYLOADS)
                if pins[c + "valid"] and pins[c + "ready"]
            }
            for channel, signals in PAYLOADS.items():
                payload = [pins[name] for name in (channel + "valid", *signals)]
                if waiting.pop(channel, payload) != payload:
                    faults.append(f"{clock}: {channel} changed while it waited")
                if payload[0] and channel not in went:
                    waiting[channel] = payload
                    seen[channel + " waits"] += 1
            for answer, asked in (("c_b", "c_aw"), ("c_b", "c_w"), ("c_r", "c_ar")):
                if pins[answer + "valid"] and seen[answer] >= seen[asked]:
                    faults.append(f"{clock}: {answer} answers nothing")
            for channel in went & {"m_ar", "m_aw"}:
                address, length, size, kind = (pins[name] for name in PAYLOADS[channel])
                if (size, kind, address % 64) != (6, 1, 0):
                    faults.append(
                        f"{clock}: {channel} is no aligned, incrementing burst of whole beats"
                    )
                if address % 4096 + 64 * (length + 1) > 4096:
                    faults.append(f"{clock}: {channel} crosses a 4 KiB boundary")
                lengths += [length + 1] * (channel == "m_aw")
                seen["beats to read"] += (length + 1) * (channel == "m_ar")
            beats += "m_w" in went
            if "m_w" in went and pins["m_wlast"]:
                bursts.append(beats)
                beats = 0
            if (
                "c_r" in went
                and pins["c_rdata"] & 2
                and (seen["m_b"], seen["m_r"]) != (seen["m_aw"], seen["beats to read"])
            ):
                faults.append(f"{clock}: done, with bursts on their way")
            seen.update(went)
    if bursts != lengths or beats:
        faults.append("wlast does not fit the lengths of the bursts")
    return faults, seen
