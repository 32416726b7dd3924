description: Each node sends to the one whose number is its own, rotated left
network:
  traffic: shuffle
