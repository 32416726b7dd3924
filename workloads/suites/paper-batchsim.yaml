description: BatchSim's cycles in batches, by threads
budget: 2
samples: 5
timeout: 3600
backend: cpu
instances: flat
skip: no
matrix:
  - {design: sparse, parameters: {ROWS: 2, COLUMNS: 2}, cycles: 200000, threads: [1, 2], batch: [1, 4]}
  - {design: tiled, parameters: {ROWS: 4, COLUMNS: 8}, cycles: 100000, threads: [1, 2], batch: [1, 4]}
  - {design: vexriscv, cycles: 200000, threads: [1, 2], batch: [1, 4]}
full:
  - design: sparse
    parameters: {ROWS: 2, COLUMNS: 4}
    cycles: 1000000
    threads: [1, 2, 4, 6, 8]
    batch: [1, 2, 3, 4]
  - design: tiled
    parameters: {ROWS: 8, COLUMNS: 8}
    cycles: 1000000
    threads: [1, 2, 4, 6, 8]
    batch: [1, 2, 3, 4]
  - {design: [rocket, multicore], cycles: 200000, threads: [1, 2, 4, 6, 8], batch: [1, 2, 3, 4]}
