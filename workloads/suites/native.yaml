description: Virtual time against native runs, on one and two cores
design: host
backend: [dsim, native]
baseline: native
workload: kernels
parameters: {cores: [1, 2]}
pin: no
samples: 9
budget: 0.1
matrix:
  - command: [../../designs/host/kernels.c, compute, 2]
  - command: [../../designs/host/kernels.c, memory, 2]
  - command: [../../designs/host/kernels.c, locks, 2]
  - command: [../../designs/host/kernels.c, barriers, 2]
  - command: [../../designs/host/kernels.c, openmp, 2]
