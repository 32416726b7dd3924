description: HeteroRTL's cores on the host and elements on a device, by the number of each
baseline: verilator
budget: 1
samples: 3
timeout: 86400
design: accelerator
instances: lanes
threads: 1
cycles: 5000
matrix:
  - {backend: [cpu, verilator], parameters: {CORES: [4, 32], ROWS: [2, 16], COLUMNS: 16}}
  - {backend: hybrid, device: ["opencl:0", "cuda:0"], parameters: {CORES: [4, 32], ROWS: [2, 16], COLUMNS: 16}}
full:
  - {backend: [cpu, verilator], cycles: 100000, parameters: {CORES: [2, 4, 8, 16, 32], ROWS: [2, 8, 16, 32], COLUMNS: 16}}
  - backend: hybrid
    device: ["opencl:0", "cuda:0"]
    cycles: 100000
    parameters: {CORES: [2, 4, 8, 16, 32], ROWS: [2, 8, 16, 32], COLUMNS: 16}
