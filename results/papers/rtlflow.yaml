# Lin et al., ICPP 2022. Table 2's rows for 65,536 stimuli of Spinal are garbled in our copy.
name: RTLflow
hardware: an RTX A6000, against 80 threads of Xeon Gold 6138
designs: Spinal, NVDLA and riscv-mini
claims:
  - {text: "A GPU over Verilator on all cores, 4,096 stimuli of a core", source: Table 2, published: 11.5, device: a CUDA GPU,
     of: {design: vexriscv, backend: cuda, stimuli: "4096", schedule: "", pipeline: ""}, over: {backend: verilator}}
  - {text: "The same, 65,536 stimuli of an accelerator", source: Table 2, published: 40.7, device: a CUDA GPU,
     of: {design: gemm, backend: cuda, stimuli: "65536", cycles: "10000"}, over: {backend: verilator}}
  - {text: "The processor's own vectors in place of the GPU, 4,096 stimuli of a core", source: Table 2, published: 11.5,
     of: {design: vexriscv, backend: cpu, stimuli: "4096"}, over: {backend: verilator}}
  - {text: A CUDA graph over streams, source: Table 4, published: 7.4, device: a CUDA GPU,
     of: {design: vexriscv, backend: cuda, schedule: graph}, over: {schedule: stream}}
  - {text: The pipeline over none, source: Table 5, published: 1.19, device: a CUDA GPU,
     of: {design: vexriscv, backend: cuda, stimuli: "4096", pipeline: "yes"}, over: {pipeline: "no"}}
  - {text: The pipeline over none on OpenCL's first device, source: Table 5, published: 1.19,
     of: {backend: opencl, pipeline: "yes"}, over: {pipeline: "no"}}
  - {text: Tuned partitions over fixed weights, source: Table 3, published: 1.058, device: a CUDA GPU and `tune`,
     take: most, of: {tuned: "yes"}, over: {tuned: "no"}}
tables:
  Table 2:
    columns: [speedup at 10K cycles, speedup at 100K cycles, speedup at 500K cycles]
    rows:
      Spinal with 256 stimuli: [1, 1.4, 1.3]
      Spinal with 1024 stimuli: [6, 5.2, 4.8]
      Spinal with 4096 stimuli: [11.5, 14.6, 13.2]
      Spinal with 16384 stimuli: [22.5, 39.0, 39.5]
      NVDLA with 256 stimuli: [0.89, 0.43, 0.37]
      NVDLA with 1024 stimuli: [2.7, 1.3, 1.7]
      NVDLA with 4096 stimuli: [12.4, 4.4, 3.9]
      NVDLA with 16384 stimuli: [30.3, 21.7, 15.9]
      NVDLA with 65536 stimuli: [40.7, 32.3, 23.8]
  Table 3:
    columns: ["fixed weights, s", "tuned, s"]
    rows:
      NVDLA with 4096 stimuli of 10K cycles: [110.3, 106.8]
      NVDLA with 4096 stimuli of 50K cycles: [428.9, 405.4]
      NVDLA with 4096 stimuli of 100K cycles: [813.1, 791.0]
      NVDLA with 16384 stimuli of 10K cycles: [170.1, 163.5]
      NVDLA with 16384 stimuli of 50K cycles: [611.9, 587.3]
      NVDLA with 16384 stimuli of 100K cycles: [1145.2, 1098.2]
  Table 4:
    columns: ["streams, s", "graph, s"]
    rows:
      Spinal for 10K cycles: [11.5, 2.3]
      Spinal for 100K cycles: [108.0, 14.2]
      Spinal for 500K cycles: [532.9, 72.3]
      NVDLA for 10K cycles: [279.8, 106.5]
      NVDLA for 100K cycles: [2046.9, 791.2]
      NVDLA for 500K cycles: [9718.0, 3733.0]
  Table 5:
    columns: ["no pipeline, s", "pipeline, s"]
    rows:
      Spinal with 4096 stimuli: [14.7, 12.4]
      Spinal with 16384 stimuli: [27.4, 21.4]
      Spinal with 65536 stimuli: [113.8, 72.5]
      NVDLA with 4096 stimuli: [801.2, 791.2]
      NVDLA with 16384 stimuli: [1399.2, 1098.0]
      NVDLA with 65536 stimuli: [5281.0, 2957.8]
