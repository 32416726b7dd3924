description: "A network: a dragonfly with k nodes on each switch; 1,056 nodes, or 16,512 with k=8"
network:
  topology: dragonfly
  k: 4
  link: 4
  global_link: 4
