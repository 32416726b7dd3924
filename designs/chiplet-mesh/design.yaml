description: "A network: a mesh cut into 2 x 2 chiplets, with parallel links between them"
network:
  topology: mesh
  k: 8
  chiplets: 2
  die_link: parallel
  routing_function: negative_first
