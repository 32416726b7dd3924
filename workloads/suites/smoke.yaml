description: A look at our own designs against Verilator, in about ten seconds once they are built
baseline: verilator
budget: 0.8
backend: [cpu, verilator]
threads: 1
stimuli: 64
cycles: 2000
matrix:
  - design: [counter, sha256, rv32]
  - design: gemm
    parameters: {N: 4}
