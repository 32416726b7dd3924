description: A mesh of wormhole routers with their traffic, which noc-model matches cycle for cycle
top: noc
sources:
  - noc.v
  - noc_node.v
  - noc_router.v
  - noc_queue.v
parameters:
  K: 4
  DEPTH: 4
  FLITS: 5
  LOAD: 200
clock: clk
reset: rst
workload: random
