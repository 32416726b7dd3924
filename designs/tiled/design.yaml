description: A mesh of combinational tiles that multiplies matrices, weight- or output-stationary
top: tiled
sources:
  - tiled.v
  - tiled_tile.v
  - tiled_pe.v
  - ../gemm/gemm_delay.v
  - ../gemm/gemm_stage.v
parameters:
  ROWS: 2
  COLUMNS: 2
  TILE_ROWS: 2
  TILE_COLUMNS: 2
clock: clk
reset: rst
workload: random
