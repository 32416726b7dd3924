description: Node (x, y) of a network sends to node (y, x)
network:
  traffic: transpose
