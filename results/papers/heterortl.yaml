# Tong, dissertation, 2025, chapter 4.
name: HeteroRTL
hardware: a Core i5-13500 and an RTX A4000
designs: Rocket cores with Conv2D, GEMM, Gemmini or SIGMA
claims:
  - {text: "Verilator's build over that of the hybrid on OpenCL, 4 cores and 128 PEs", source: Table 4.1, published: 56.6,
     metric: build_seconds, of: {device: "opencl:0", CORES: "4", ROWS: "2"}, over: {backend: verilator, device: ""}}
  - {text: "The hybrid with a GPU over Verilator, largest design", source: Figure 4.5, published: 9, device: a CUDA GPU, take: most,
     of: {device: "cuda:0"}, over: {backend: verilator, device: ""}}
  - {text: The same with OpenCL's first device, source: Figure 4.5, published: 9, take: most,
     of: {device: "opencl:0"}, over: {backend: verilator, device: ""}}
  - {text: The same on the processor alone, source: Figure 4.5, published: 9, take: most,
     of: {backend: cpu}, over: {backend: verilator}}
  - {text: "Our code for 32 cores is as small as for 4", source: Table 4.1, published: 1, trend: 0.5, metric: code_bytes,
     of: {backend: cpu, CORES: "32"}, over: {CORES: "4"}}
tables:
  Table 4.1:
    columns: ["Verilator's build, s", "Verilator's code, MB", "build, s", "code, MB"]
    rows:
      Conv2D with 4 cores and 128 PEs: [25, 0.9, 5, 1.1]
      Conv2D with 4 cores and 2048 PEs: [55, 4.3, 5, 1.1]
      Conv2D with 32 cores and 128 PEs: [150, 3.5, 7, 1.1]
      Conv2D with 32 cores and 2048 PEs: [180, 6.9, 7, 1.1]
      GEMM with 4 cores and 128 PEs: [41, 0.9, 5, 1.1]
      GEMM with 4 cores and 2048 PEs: [240, 3.6, 5, 1.1]
      GEMM with 32 cores and 128 PEs: [167, 3.4, 7, 1.1]
      GEMM with 32 cores and 2048 PEs: [365, 6.2, 7, 1.1]
      Gemmini with 4 cores and 128 PEs: [396, 9, 7, 1.2]
      Gemmini with 4 cores and 2048 PEs: [17909, 132, 7, 1.2]
      Gemmini with 32 cores and 128 PEs: [521, 11, 8, 1.2]
      Gemmini with 32 cores and 2048 PEs: [18034, 135, 8, 1.2]
      SIGMA with 4 cores and 128 PEs: [111, 2.8, 12, 1.4]
      SIGMA with 4 cores and 2048 PEs: [4936, 35, 12, 1.4]
      SIGMA with 32 cores and 128 PEs: [236, 5.4, 13, 1.4]
      SIGMA with 32 cores and 2048 PEs: [5062, 38, 14, 1.4]
