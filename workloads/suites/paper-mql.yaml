description: MQL's error and speed against ns-3, with and without its trees
design: fattree
baseline: ns3
warm: no
samples: 1
budget: 0.001
timeout: 864000
seed: 7
matrix:
  - workload: [all-to-all, incast, broadcast]
    backend: mql
    parameters: {k: [4, 8], protocol: tcp, load: 0.5, packet_bytes: 500, packets: 60000, correction: [trees, none]}
  - workload: [all-to-all, incast, broadcast]
    backend: ns3
    parameters: {k: [4, 8], protocol: tcp, load: 0.5, packet_bytes: 500, packets: 60000, correction: trees}
  - {workload: all-to-all, backend: mql, parameters: {k: 16, protocol: tcp, load: 0.5, packet_bytes: 500}}
full:
  - workload: [all-to-all, incast, broadcast]
    backend: mql
    parameters: {k: [4, 8, 12, 16], protocol: tcp, load: [0.25, 0.5, 0.75], arrivals: [poisson, ge(4)], packet_bytes: 500,
                 packets: 10000000, correction: [trees, none]}
  - workload: [all-to-all, incast, broadcast]
    backend: ns3
    parameters: {k: [4, 8, 12, 16], protocol: tcp, load: [0.25, 0.5, 0.75], arrivals: [poisson, ge(4)], packet_bytes: 500,
                 packets: 10000000, correction: trees}
