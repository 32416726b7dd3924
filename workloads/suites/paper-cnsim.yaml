description: CNSim's speed and memory against BookSim, its threads, and links between chiplets
baseline: booksim
budget: 2
samples: 4
timeout: 86400
matrix:
  - design: mesh
    backend: [cpu, booksim]
    threads: 1
    parameters: {k: [4, 8], injection_rate: 0.3, allocation: round_robin, matching: islip}
  - design: dragonfly
    backend: [cpu, booksim]
    threads: 1
    cycles: 300
    parameters: {k: 4, link: 10, global_link: 100, injection_rate: 0.1, warmup_cycles: 100, allocation: round_robin, matching: islip}
  - {design: dragonfly, backend: cpu, threads: [1, 2], schedule: exact, cycles: 300, parameters: {k: 8, injection_rate: 0.3, warmup_cycles: 100}}
  - {design: dragonfly, backend: cpu, threads: 2, schedule: relaxed, cycles: 3000, parameters: {k: 4, injection_rate: 0.3}}
  - {design: chiplet-mesh, backend: cpu, cycles: 3000, parameters: {k: [4, 8], die_link: [parallel, serial], sweep: 0.05}}
full:
  - design: mesh
    backend: [cpu, booksim]
    threads: 1
    cycles: 100000
    parameters: {k: [4, 8], injection_rate: 0.3, allocation: round_robin, matching: islip}
  - design: dragonfly
    backend: [cpu, booksim]
    threads: 1
    cycles: 100000
    parameters: {k: 8, link: 10, global_link: 100, injection_rate: 0.1, allocation: round_robin, matching: islip}
  - design: dragonfly
    backend: cpu
    threads: [1, 2, 4, 8, 32]
    schedule: [exact, relaxed]
    cycles: 100000
    parameters: {k: [4, 8], injection_rate: 0.5}
  - {design: [chiplet-mesh, chiplet-torus], backend: cpu, parameters: {k: [4, 8], die_link: [parallel, serial], sweep: 0.05}}
  - {design: [dragonfly, chiplet-dragonfly], backend: cpu, workload: [uniform, bitrev], parameters: {sweep: 0.05}}
