description: Each node sends to the one whose number is the complement of its own
network:
  traffic: bitcomp
