# Ma et al., SOSP 2025.
name: NEX and DSim
hardware: a Xeon Gold 6248R
designs: VTA, Protoacc and a JPEG decoder, against gem5 with RTL
claims:
  - {text: "Mean error against native runs, %", source: Section 6.5, published: 7.0, better: lower, trend: 20, take: mean,
     metric: virtual_seconds, as: error, of: {design: host, backend: dsim}, over: {backend: native}}
  - {text: "Worst error against native runs, %", source: Section 6.5, published: 13.7, better: lower, trend: 20, take: most,
     metric: virtual_seconds, as: error, of: {design: host, backend: dsim}, over: {backend: native}}
  - {text: Slowdown on one core, source: Table 4, published: 14.6, better: lower, metric: run_seconds,
     of: {backend: native, cores: "1"}, over: {backend: dsim}}
  - {text: "Mean error against the accelerators' RTL (ours with the same host), %", source: Table 3, published: 7, better: lower, trend: 20,
     take: mean, metric: virtual_seconds, as: error, of: {design: "!(host)", backend: dsim, link.latency_ns: ""}, over: {backend: verilator}}
  - {text: "Nets over RTL, at best", source: Section 6.5, published: 92, take: most,
     of: {design: "!(host)", backend: dsim, link.latency_ns: ""}, over: {backend: verilator}}
  - {text: Inference with a link of 4 ns over one of 400, source: Section 6.4, published: 4.18, metric: virtual_seconds,
     of: {design: tensor, link.latency_ns: "4"}, over: {link.latency_ns: "400"}}
tables:
  Table 3:
    columns: ["mean error, %", "largest error, %", "least error, %"]
    rows:
      VTA against FPGA-1: [4.3, 9.9, 1.1]
      VTA against FPGA-2: [7.1, 11.4, 2.6]
      VTA against gem5 with RTL: [3.5, 7.3, 1.7]
      Protoacc against gem5 with RTL: [9.0, 13.8, 1.9]
      JPEG against gem5 with RTL: [9.5, 11.5, 8.3]
  Table 4:
    columns: [epochs of 0.5 us, epochs of 1 us, epochs of 2 us, epochs of 4 us]
    rows:
      Slowdown with 1 thread: [30.0, 14.6, 8.0, 4.5]
      Slowdown with 8 threads: [37.6, 18.9, 10.8, 6.5]
      Slowdown with 16 threads: [42.8, 20.7, 11.9, 7.7]
      "Error with 1 thread, %": [4.0, 2.9, 3.3, 3.7]
      "Error with 8 threads, %": [14.0, 9.5, 20.9, 40.7]
      "Error with 16 threads, %": [31.5, 9.8, 13.1, 34.5]
