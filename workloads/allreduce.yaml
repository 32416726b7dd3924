description: Each node sends to its two neighbours in a ring, in turn
network:
  traffic: allreduce
