description: All nodes of a network send to the first
network:
  traffic: incast
