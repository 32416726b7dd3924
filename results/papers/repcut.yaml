# Wang and Beamer, ASPLOS 2023.
name: RepCut
hardware: two Xeon Platinum 8260
designs: RocketChip and BOOM, up to MegaBOOM-4C
claims:
  - {text: 24 threads over one, source: Figure 8, published: 27.10, cores: 24, take: most,
     of: {threads: "24", device: "", weighted: "yes"}, over: {threads: "1", backend: cpu}}
  - {text: 4 threads over one, source: Table 3, published: 5.02, cores: 4, take: most,
     of: {threads: "4", device: "", weighted: "yes"}, over: {threads: "1", backend: cpu}}
  - {text: 2 threads over one, source: Figure 7, cores: 2,
     of: {threads: "2", weighted: "yes"}, over: {threads: "1", backend: cpu}}
  - {text: The best count of threads over Verilator (ours on one thread), source: Section 6.3, published: 2.22, take: most,
     of: {backend: cpu, device: ""}, over: {backend: verilator, threads: "1"}}
  - {text: The cost model over counting operations, source: Figure 9, cores: 2,
     of: {threads: "!(1)", weighted: "yes"}, over: {weighted: "no"}}
  - {text: "Replication on the largest design at 4 ways, %", source: Table 3, published: 0.27, better: lower, trend: 25,
     metric: replication_percent, of: {design: multicore, threads: "4"}}
  - {text: "Replication on the largest design at 24 ways, %", source: Table 3, published: 3.81, better: lower, trend: 25,
     metric: replication_percent, of: {design: multicore, threads: "24"}}
  - {text: "Replication on any design at 24 ways, %", source: Figure 6, published: 25, better: lower, take: most,
     metric: replication_percent, of: {threads: "24"}}
tables:
  Table 3:
    columns: ["wall clock, s", "replication, %", instructions a clock]
    rows:
      MegaBOOM-4C on 4 threads: [752.33, 0.27, 0.55]
      MegaBOOM-4C on 8 threads: [361.11, 1.30, 0.61]
      MegaBOOM-4C on 16 threads: [144.48, 3.00, 0.85]
      MegaBOOM-4C on 24 threads: [101.07, 3.81, 0.95]
      MegaBOOM-4C on 48 threads: [71.56, 10.95, 0.79]
      MegaBOOM-4C on 1 thread: [3774.80, 0, 0.41]
