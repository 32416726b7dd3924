description: From 1 to 64 rv32 cores, which share memories in fours and one bus for input and output
top: multicore_soc
sources:
  - multicore_soc.v
  - multicore_cluster.v
  - multicore_arbiter.v
  - ../rv32/rv32_core.v
  - ../rv32/rv32_decode.v
  - ../rv32/rv32_alu.v
  - ../rv32/rv32_mul.v
  - ../rv32/rv32_div.v
  - ../common/soc_io.v
parameters:
  CORES: 8
clock: clk
reset: rst
workload: programs
