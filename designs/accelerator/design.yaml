description: From 1 to 64 rv32 cores, which give jobs to one tiled array through memory-mapped registers
top: accelerator_soc
sources:
  - accelerator_soc.v
  - accelerator_node.v
  - accelerator_port.v
  - accelerator_engine.v
  - ../tiled/tiled.v
  - ../tiled/tiled_tile.v
  - ../tiled/tiled_pe.v
  - ../gemm/gemm_delay.v
  - ../gemm/gemm_stage.v
  - ../multicore/multicore_arbiter.v
  - ../rv32/rv32_core.v
  - ../rv32/rv32_decode.v
  - ../rv32/rv32_alu.v
  - ../rv32/rv32_mul.v
  - ../rv32/rv32_div.v
  - ../common/array_sum.v
  - ../common/soc_ram.v
  - ../common/soc_io.v
parameters:
  CORES: 2
  ROWS: 2
  COLUMNS: 2
  TILE_ROWS: 2
  TILE_COLUMNS: 2
clock: clk
reset: rst
workload: random
