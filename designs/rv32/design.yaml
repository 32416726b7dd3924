description: A five-stage RV32IM core with forwarding, running programs from RAM
top: rv32_soc
sources:
  - rv32_soc.v
  - rv32_core.v
  - rv32_decode.v
  - rv32_alu.v
  - rv32_mul.v
  - rv32_div.v
  - ../common/soc_platform.v
  - ../common/soc_ram.v
  - ../common/soc_io.v
parameters:
  CONTENTION: 0
clock: clk
reset: rst
workload: programs
