description: The cpu backend in many short samples, for `compare`; about two minutes
budget: 8
backend: cpu
threads: 1
matrix:
  - design: [sha256, rv32, picorv32, vexriscv, serv]
    stimuli: [1, 32]
    cycles: 10000
  - design: gemm
    stimuli: [1, 32]
    cycles: 1000
  - design: rv32
    arch: portable
    stimuli: 16
    cycles: 5000
