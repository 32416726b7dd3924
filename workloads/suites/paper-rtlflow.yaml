description: RTLflow's many stimuli at once, its graphs, pipeline and tuned partitions
baseline: verilator
budget: 2
samples: 3
timeout: 86400
threads: all
matrix:
  - {design: [vexriscv, rv32], cycles: 1000, stimuli: [256, 4096], backend: [cpu, cuda, verilator]}
  - {design: vexriscv, cycles: 200, stimuli: 1024, backend: cuda, schedule: [graph, stream]}
  - {design: vexriscv, cycles: 500, stimuli: 4096, backend: [opencl, cuda], pipeline: [yes, no]}
  - {design: gemm, cycles: 500, stimuli: 4096, backend: cuda, tuned: [yes, no]}
full:
  - design: [vexriscv, gemm, rv32]
    cycles: [10000, 100000]
    stimuli: [256, 1024, 4096, 16384, 65536]
    backend: [cpu, cuda, verilator]
  - {design: [vexriscv, gemm], cycles: 500000, stimuli: 4096, backend: cuda, schedule: [graph, stream]}
  - {design: [vexriscv, gemm], cycles: 100000, stimuli: [4096, 16384, 65536], backend: cuda, pipeline: [yes, no]}
  - {design: gemm, cycles: 50000, stimuli: [4096, 16384], backend: cuda, tuned: [yes, no]}
