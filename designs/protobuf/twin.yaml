top: protobuf
sources:
  - protobuf.v
  - ../common/stack_task.v
  - ../common/stack_burst.v
clock: clk
