description: Each node of a network sends to any node alike
network:
  traffic: uniform
