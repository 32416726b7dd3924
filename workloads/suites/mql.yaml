description: mql against ns-3, on loads, sizes, seeds and a tree that it was not trained on; twenty minutes
design: fattree
backend: [mql, ns3]
baseline: ns3
warm: no
samples: 1
budget: 0.001
timeout: 1800
matrix:
  - workload: [all-to-all, incast, broadcast]
    seed: 1
    parameters: {k: 4, protocol: [udp, tcp], load: [0.25, 0.5, 0.75], arrivals: poisson, packet_bytes: 500, packets: 80000}
  - workload: [all-to-all, incast]
    seed: 2
    parameters: {k: 4, protocol: [udp, tcp], load: [0.25, 0.5, 0.75], arrivals: ge(4), packet_bytes: 990..1010, packets: 120000}
  - workload: all-to-all
    seed: 3
    parameters: {k: 8, protocol: [udp, tcp], load: [0.25, 0.5, 0.75], arrivals: poisson, packet_bytes: 500, packets: 120000}
  - workload: [all-to-all, incast]
    seed: 4
    parameters: {k: 8, protocol: [udp, tcp], load: [0.5, 0.75], arrivals: ge(4), packet_bytes: 990..1010, packets: 120000}
