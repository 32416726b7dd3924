description: A convolution layer on a stream of pixels, with one multiplier for each weight
top: conv2d
sources:
  - conv2d.v
  - conv2d_lines.v
  - conv2d_filter.v
  - conv2d_kernel.v
  - conv2d_pe.v
  - ../common/array_sum.v
parameters:
  K: 3
  CHANNELS: 2
  FILTERS: 2
  WIDTH: 16
  HEIGHT: 16
clock: clk
reset: rst
workload: random
