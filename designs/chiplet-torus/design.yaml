description: "A network: a torus of 2 x 2 chiplets, closed by serial links"
network:
  topology: torus
  k: 8
  chiplets: 2
  die_link: parallel
  wrap_link: serial
  routing_function: clue
