description: Each node sends to the one whose number has its bits in reverse
network:
  traffic: bitrev
