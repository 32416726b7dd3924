description: Engines that multiply a sparse matrix by a dense one, with trees that add groups of any size
top: sparse
sources:
  - sparse.v
  - sparse_engine.v
  - sparse_crossbar.v
  - sparse_pe.v
  - sparse_tree.v
  - sparse_adder.v
  - sparse_collector.v
  - ../common/array_sum.v
parameters:
  ROWS: 1
  COLUMNS: 2
  MULTIPLIERS: 16
  BLOCK: 8
clock: clk
reset: rst
workload: random
