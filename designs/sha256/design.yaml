description: SHA-256 of multi-block messages, one round per cycle
top: sha256
sources:
  - sha256.v
  - sha256_constants.v
clock: clk
reset: rst
workload: random
