description: "A network: a fat tree of k-port switches in n tiers"
network:
  topology: clos
  k: 4
  n: 3
