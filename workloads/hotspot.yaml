description: A tenth of the packets go to one node, and the rest to any
network:
  traffic: hotspot
  hotspot_fraction: 0.1
