description: "A network: a data centre's fat tree of k-port switches, with k^3 / 4 nodes in three tiers"
network:
  topology: clos
  k: 4
  n: 3
  link_mbps: 100
  link_delay_us: 0
  queue_packets: 128
  ecmp: packet
