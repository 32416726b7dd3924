# Tong, dissertation, 2025, chapter 5. Its errors are MAPEs of round trips.
name: MQL
hardware: a Xeon Gold 6336Y
designs: the same trees, with 40 simulated seconds in ns-3
claims:
  - {text: "Error of the mean latency, all-to-all on 16 nodes, %", source: Section 5.4.2, published: 1, better: lower, trend: 5, take: mean,
     metric: mean_latency_us, as: error, of: {workload: all-to-all, k: "4", backend: mql, correction: trees}, over: {backend: ns3}}
  - {text: "Error of the mean latency, all-to-all on 128, %", source: Section 5.4.2, published: 1, better: lower, trend: 5, take: mean,
     metric: mean_latency_us, as: error, of: {workload: all-to-all, k: "8", backend: mql, correction: trees}, over: {backend: ns3}}
  - {text: "Error of the mean latency, incast, %", source: Section 5.4.2, published: 0.9, better: lower, trend: 5, take: mean,
     metric: mean_latency_us, as: error, of: {workload: incast, k: "@(4|8)", backend: mql, correction: trees}, over: {backend: ns3}}
  - {text: "Error of the mean latency, broadcast, %", source: Section 5.4.2, published: 1, better: lower, trend: 5, take: mean,
     metric: mean_latency_us, as: error, of: {workload: broadcast, backend: mql, correction: trees}, over: {backend: ns3}}
  - {text: "The same for all patterns with no correction, % (the paper's reduction)", source: Section 5.4.2, published: 7.1, trend: 2, take: mean,
     metric: mean_latency_us, as: error, of: {backend: mql, correction: none}, over: {backend: ns3, correction: trees}}
  - {text: "Over ns-3, all-to-all on 16 nodes", source: Table 5.5, published: 29111,
     of: {workload: all-to-all, k: "4", backend: mql, correction: trees}, over: {backend: ns3}}
  - {text: "Over ns-3, all-to-all on 128", source: Table 5.5, published: 1367,
     of: {workload: all-to-all, k: "8", backend: mql, correction: trees}, over: {backend: ns3}}
  - {text: "Over ns-3, incast on 128", source: Table 5.5, published: 2429,
     of: {workload: incast, k: "8", backend: mql, correction: trees}, over: {backend: ns3}}
  - {text: "All-to-all on 1,024 nodes, s", source: Table 5.5, published: 6540, better: lower,
     metric: run_seconds, of: {workload: all-to-all, k: "16", backend: mql}}
tables:
  Table 5.5:
    columns: ["time, s", speedup over ns-3]
    rows:
      Broadcast on 16 nodes: [0.002, 22092]
      Incast on 16 nodes: [0.002, 19198]
      All-to-all on 16 nodes: [0.028, 29111]
      Broadcast on 128 nodes: [0.083, 2246]
      Incast on 128 nodes: [0.09, 2429]
      All-to-all on 128 nodes: [47.14, 1367]
      Broadcast on 432 nodes: [2.42, 471]
      Incast on 432 nodes: [2.44, 532]
      All-to-all on 432 nodes: [797, 400]
      Broadcast on 1024 nodes: [9.159, 220]
      Incast on 1024 nodes: [36.71, 89]
      All-to-all on 1024 nodes: [6540, 115]
