description: What the trees of mql learn from; twenty minutes of ns-3, and then `cyclebench train`
design: fattree
backend: ns3
seed: 100
warm: no
samples: 1
budget: 0.001
matrix:
  - workload: all-to-all
    parameters:
      packets: 40000
      load: [0.05, 0.2, 0.45, 0.65, 0.8]
      arrivals: [poisson, ge(3), ge(6)]
      packet_bytes: [64, 1500, "64:1,1500:1", exponential(700)]
  - workload: all-to-all
    seed: 101
    parameters:
      protocol: tcp
      packets: 30000
      load: [0.1, 0.45, 0.65, 0.8]
      arrivals: [poisson, ge(5)]
      packet_bytes: [200, 1500, exponential(700)]
  - workload: all-to-all
    seed: 102
    parameters:
      k: 6
      protocol: [udp, tcp]
      packets: 50000
      load: [0.3, 0.6, 0.8]
      arrivals: [poisson, ge(5)]
      packet_bytes: [300, 1200]
  - workload: all-to-all
    seed: 103
    parameters:
      k: 12
      n: 2
      protocol: [udp, tcp]
      packets: 60000
      load: [0.3, 0.6, 0.8]
      arrivals: [poisson, ge(3)]
      packet_bytes: [700]
  - workload: [incast, broadcast]
    seed: [104]
    parameters:
      protocol: [udp, tcp]
      packets: 25000
      load: [0.1, 0.55, 0.8]
      arrivals: [poisson, ge(5)]
      packet_bytes: [200, exponential(700)]
  - workload: [incast, broadcast]
    seed: [105]
    parameters:
      k: 6
      protocol: [udp, tcp]
      packets: 25000
      load: [0.35, 0.7]
      arrivals: [poisson, ge(3)]
      packet_bytes: [1500]
  - workload: all-to-all
    seed: 106
    parameters:
      ecmp: flow
      protocol: [udp, tcp]
      packets: 30000
      load: [0.35, 0.6]
      arrivals: [poisson, ge(3)]
      packet_bytes: [400]
