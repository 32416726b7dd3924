description: What a machine can do, by backend, batch and threads, for `report --prices`; about five minutes
baseline: verilator
budget: 4
backend: [cpu, verilator, opencl, cuda, fpga]
threads: [1, all]
stimuli: [1, 32, 1024]
matrix:
  - design: [picorv32, vexriscv]
    cycles: 5000
  - design: gemm
    cycles: 1000
