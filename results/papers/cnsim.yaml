# Feng et al., USENIX ATC 2024.
name: CNSim
hardware: a Core i9-13900K
designs: the same networks, for 100,000 cycles
claims:
  - {text: "Over BookSim, 4x4 mesh", source: Figure 7, published: 14,
     of: {design: mesh, k: "4", backend: cpu}, over: {backend: booksim}}
  - {text: "Over BookSim, dragonfly of 16K nodes (1K in the quick form)", source: Figure 7, published: 4,
     of: {design: dragonfly, backend: cpu, schedule: "", sweep: ""}, over: {backend: booksim}}
  - {text: BookSim's memory over ours there, source: Figure 8, published: 4.45, metric: peak_memory_bytes,
     of: {design: dragonfly, backend: cpu, schedule: "", sweep: ""}, over: {backend: booksim}}
  - {text: "Four threads over one, dragonfly of 16K nodes", source: Figure 9, published: 3, cores: 4,
     of: {k: "8", threads: "4", schedule: exact}, over: {threads: "1"}}
  - {text: Two threads over one there, source: Figure 9, cores: 2,
     of: {k: "8", threads: "2", schedule: exact}, over: {threads: "1"}}
  - {text: "Deviation of the relaxed threads, %", source: Figure 10, published: 0.5, better: lower, trend: 2, cores: 2, take: most,
     metric: relaxed_deviation_percent, of: {schedule: relaxed}}
  - {text: Latency at light load with serial links between dies over parallel ones, source: Figure 12,
     metric: mean_latency_cycles, of: {die_link: parallel}, over: {die_link: serial}}
  - {text: "Saturation with serial links over parallel ones, 4x4 mesh", source: Figure 12,
     metric: saturation_rate, of: {design: chiplet-mesh, k: "4", die_link: parallel}, over: {die_link: serial}}
tables:
  Figure 8:
    columns: ["heap, MB"]
    rows:
      CNSim at a load of 0.1: [131.7]
      CNSim at a load of 0.6: [297.5]
      BookSim at a load of 0.1: [586.2]
      BookSim at a load of 0.6: [1100]
