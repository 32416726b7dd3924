# Tong, dissertation, 2025, chapter 3.
name: ScaleRTL
hardware: a Core i5-13500 and an RTX A4000
designs: Conv2D, GEMM, Gemmini and SIGMA, from FIRRTL
claims:
  - {text: "Verilator's build over ours, convolution of 8,192 PEs", source: Table 3.1, published: 81.5, metric: build_seconds,
     of: {design: conv2d, FILTERS: "32", backend: cpu, instances: lanes}, over: {backend: verilator}}
  - {text: "Verilator's build over ours, systolic array of 512", source: Table 3.1, published: 48, metric: build_seconds,
     of: {design: gemm, N: "23", backend: cpu, instances: lanes}, over: {backend: verilator}}
  - {text: "Verilator's build over ours, tiled array of 512", source: Table 3.1, published: 49.1, metric: build_seconds,
     of: {design: tiled, ROWS: "8", backend: cpu, instances: lanes}, over: {backend: verilator}}
  - {text: "Verilator's build over ours, sparse multiplier of 512", source: Table 3.1, published: 147.7, metric: build_seconds,
     of: {design: sparse, ROWS: "8", backend: cpu, instances: lanes}, over: {backend: verilator}}
  - {text: "Our code for 8,192 PEs is as small as for 128", source: Table 3.1, published: 1, trend: 0.1, metric: code_bytes,
     of: {design: conv2d, FILTERS: "32", backend: cpu}, over: {CHANNELS: "4", FILTERS: "2"}}
  - {text: "The processor over Verilator, convolution of 8,192 PEs", source: Figure 3.5, published: 12,
     of: {design: conv2d, FILTERS: "32", backend: cpu}, over: {backend: verilator}}
  - {text: "The processor over Verilator, all sizes", source: Figure 3.5,
     of: {backend: cpu, instances: lanes}, over: {backend: verilator}}
  - {text: Instances as lanes over flat code, source: Figure 3.5,
     of: {backend: cpu, instances: lanes}, over: {instances: flat}}
  - {text: "A GPU over Verilator, at best", source: Figure 3.5, published: 300, device: a CUDA GPU, take: most,
     of: {backend: cuda, schedule: ""}, over: {backend: verilator}}
  - {text: A CUDA graph over streams, source: Figure 3.7, device: a CUDA GPU, of: {schedule: graph}, over: {schedule: stream}}
tables:
  Table 3.1:
    columns: ["Verilator's build, s", "Verilator's code, MB", "build for the CPU, s", "code for the CPU, MB",
              "build for the GPU, s", "code for the GPU, MB"]
    rows:
      Conv2D with 128 PEs: [9, 0.4, 2, 0.08, 4, 1.1]
      Conv2D with 512 PEs: [13, 1.1, 2, 0.08, 4, 1.1]
      Conv2D with 2048 PEs: [39, 3.8, 2, 0.08, 4, 1.1]
      Conv2D with 8192 PEs: [163, 15, 2, 0.08, 4, 1.1]
      GEMM with 128 PEs: [25, 0.3, 1, 0.05, 4, 1.1]
      GEMM with 512 PEs: [48, 0.9, 1, 0.05, 4, 1.1]
      GEMM with 2048 PEs: [224, 3.1, 1, 0.05, 4, 1.1]
      GEMM with 8192 PEs: [2053, 12, 1, 0.05, 4, 1.1]
      Gemmini with 32 PEs: [83, 2.3, 25, 0.3, 4, 1.2]
      Gemmini with 128 PEs: [380, 8.5, 33, 0.3, 5, 1.2]
      Gemmini with 512 PEs: [1621, 34, 33, 0.3, 5, 1.2]
      Gemmini with 2048 PEs: [17893, 132, 32, 0.3, 5, 1.2]
      SIGMA with 32 PEs: [41, 0.7, 3, 0.1, 8, 1.4]
      SIGMA with 128 PEs: [94, 2.3, 3, 0.1, 10, 1.4]
      SIGMA with 512 PEs: [443, 8.7, 3, 0.1, 10, 1.4]
      SIGMA with 2048 PEs: [4920, 35, 4, 0.1, 11, 1.4]
