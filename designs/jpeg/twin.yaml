top: jpeg
sources:
  - jpeg.v
  - jpeg_huffman.v
  - jpeg_idct.v
  - jpeg_colour.v
  - ../common/stack_task.v
  - ../common/stack_burst.v
clock: clk
