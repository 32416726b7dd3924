description: Each node sends almost half way round each dimension
network:
  traffic: tornado
