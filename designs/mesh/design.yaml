description: "A network: a mesh of k routers a side in n dimensions"
network:
  topology: mesh
  k: 8
  n: 2
