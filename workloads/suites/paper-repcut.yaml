description: RepCut's threads on one stimulus, their replication, and the cost model
baseline: verilator
budget: 4
samples: 5
timeout: 3600
instances: flat
skip: no
matrix:
  - {design: rocket, cycles: 50000, backend: cpu, threads: [1, 2], weighted: yes}
  - {design: rocket, cycles: 50000, backend: verilator, threads: 1}
  - {design: multicore, parameters: {CORES: 32}, cycles: 50000, backend: cpu, threads: 1, weighted: yes}
  - {design: multicore, parameters: {CORES: 32}, cycles: 50000, backend: cpu, threads: 2, weighted: [yes, no]}
  - {design: multicore, parameters: {CORES: 32}, cycles: 2000, backend: cpu, device: estimated, threads: [4, 24]}
  - {design: rocket, cycles: 2000, backend: cpu, device: estimated, threads: 24}
full:
  - design: rocket
    cycles: 500000
    backend: cpu
    threads: [1, 2, 4, 8, 16, 24]
    weighted: [yes, no]
  - {design: rocket, cycles: 500000, backend: verilator, threads: 1}
  - design: multicore
    parameters: {CORES: 64}
    cycles: 500000
    backend: cpu
    threads: [1, 2, 4, 8, 16, 24]
    weighted: [yes, no]
  - {design: multicore, parameters: {CORES: 64}, cycles: 500000, backend: verilator, threads: 1}
