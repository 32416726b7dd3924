description: "A network: a torus of k routers a side in n dimensions"
network:
  topology: torus
  k: 8
  n: 2
