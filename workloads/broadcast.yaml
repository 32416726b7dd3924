description: The first node of a network sends to all others
network:
  traffic: broadcast
