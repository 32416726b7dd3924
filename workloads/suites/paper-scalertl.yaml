description: ScaleRTL's repeated modules, by their number; builds, code and speed
baseline: verilator
budget: 1
samples: 3
timeout: 86400
threads: 1
backend: [cpu, cuda, verilator]
instances: lanes
cycles: 20000
matrix:
  - {design: conv2d, parameters: {K: 4, CHANNELS: 4, FILTERS: [2, 8]}}
  - {design: conv2d, parameters: {K: 4, CHANNELS: 16, FILTERS: 32}}
  - {design: conv2d, parameters: {K: 4, CHANNELS: 4, FILTERS: 8}, backend: cpu, instances: flat}
  - {design: gemm, parameters: {N: [11, 23]}}
  - {design: tiled, parameters: {ROWS: [2, 8], COLUMNS: 16}}
  - {design: sparse, parameters: {ROWS: [2, 8], COLUMNS: 4}}
  - {design: tiled, parameters: {ROWS: 8, COLUMNS: 16}, backend: cuda, schedule: [graph, stream]}
full:
  - {design: conv2d, parameters: {K: 4, CHANNELS: 4, FILTERS: [2, 8]}}
  - {design: conv2d, parameters: {K: 4, CHANNELS: 16, FILTERS: [8, 32]}}
  - {design: conv2d, parameters: {K: 4, CHANNELS: 4, FILTERS: 8}, backend: cpu, instances: flat}
  - {design: gemm, parameters: {N: [11, 23, 45, 91]}}
  - {design: tiled, parameters: {ROWS: [2, 8, 32], COLUMNS: 16}}
  - {design: sparse, parameters: {ROWS: [2, 8, 32], COLUMNS: 4}}
  - {design: tiled, parameters: {ROWS: 32, COLUMNS: 16}, backend: cuda, schedule: [graph, stream]}
