# Tong, dissertation, 2025, chapter 2.
name: BatchSim
hardware: a Core i5-13500
designs: SIGMA, Gemmini, RocketChip and BOOM
claims:
  - {text: "Six threads with batches over one without, sparse multiplier", source: Figure 2.5, published: 1.36, cores: 6, take: most,
     of: {design: sparse, threads: "6", batch: "!(1)"}, over: {threads: "1", batch: "1"}}
  - {text: "Four threads with batches over one without, Rocket", source: Figure 2.5, published: 1.24, cores: 4, take: most,
     of: {design: rocket, threads: "4", batch: "!(1)"}, over: {threads: "1", batch: "1"}}
  - {text: "Batches of four over none, on two threads (the paper's least gain, on six)", source: Section 2.4.3, published: 1.11, cores: 2,
     of: {threads: "2", batch: "4"}, over: {batch: "1"}}
  - {text: Two threads with batches over one without, source: Figure 2.5, cores: 2,
     of: {threads: "2", batch: "4"}, over: {threads: "1", batch: "1"}}
tables:
  Figure 2.5:
    columns: [speedup with no batches, speedup with batches]
    rows:
      SIGMA on 6 threads: [0.57, 1.36]
      RocketChip on 4 threads: [0.90, 1.24]
