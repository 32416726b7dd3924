description: Each node of a network sends to every other
network:
  traffic: all-to-all
