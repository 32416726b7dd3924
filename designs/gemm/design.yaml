description: An N x N systolic array that multiplies matrices of signed bytes
top: gemm
sources:
  - gemm.v
  - gemm_pe.v
  - gemm_delay.v
  - gemm_stage.v
parameters:
  N: 16
clock: clk
reset: rst
workload: random
