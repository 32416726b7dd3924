description: "A network: the Verilog design noc, as packets"
network:
  topology: mesh
  k: 4
  num_vcs: 1
  vc_buf_size: 4
  packet_size: 5
  injection_rate: 0.2
  routing_delay: 0
  vc_alloc_delay: 0
  st_final_delay: 0
  link: 0
  node_link: 0
