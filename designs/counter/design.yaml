description: A loadable counter, to expose the overhead of the harness
top: counter
sources:
  - counter.v
parameters:
  WIDTH: 32
clock: clk
reset: rst
workload: random
