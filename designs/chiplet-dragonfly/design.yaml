description: "A network: a dragonfly whose switches are meshes of k x k chiplets"
network:
  topology: chiplet_dragonfly
  k: 4
  die_link: 8
  num_vcs: 4
