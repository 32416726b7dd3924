description: NEX's virtual time against native runs, DSim against RTL, and the link's latency
pin: no
samples: 5
budget: 0.1
timeout: 3600
matrix:
  - {design: host, workload: kernels, backend: [dsim, native], parameters: {cores: [1, 2]}, command: [../../designs/host/kernels.c, compute, 2]}
  - {design: host, workload: kernels, backend: [dsim, native], parameters: {cores: [1, 2]}, command: [../../designs/host/kernels.c, memory, 2]}
  - {design: host, workload: kernels, backend: [dsim, native], parameters: {cores: [1, 2]}, command: [../../designs/host/kernels.c, locks, 2]}
  - {design: host, workload: kernels, backend: [dsim, native], parameters: {cores: [1, 2]}, command: [../../designs/host/kernels.c, openmp, 2]}
  - {design: [tensor, jpeg, protobuf], backend: [dsim, verilator]}
  - {design: tensor, backend: dsim, parameters: {link.latency_ns: [4, 100, 400]}}
full:
  - {design: host, workload: kernels, backend: [dsim, native], parameters: {cores: [1, 8, 16]}, command: [../../designs/host/kernels.c, compute, 16]}
  - {design: host, workload: kernels, backend: [dsim, native], parameters: {cores: [1, 8, 16]}, command: [../../designs/host/kernels.c, memory, 16]}
  - {design: host, workload: kernels, backend: [dsim, native], parameters: {cores: [1, 8, 16]}, command: [../../designs/host/kernels.c, locks, 16]}
  - {design: host, workload: kernels, backend: [dsim, native], parameters: {cores: [1, 8, 16]}, command: [../../designs/host/kernels.c, openmp, 16]}
  - {design: [tensor, jpeg, protobuf], backend: [dsim, cpu, verilator]}
  - {design: [tensor, jpeg, protobuf], backend: dsim, parameters: {link.latency_ns: [4, 16, 64, 100, 256, 400]}}
