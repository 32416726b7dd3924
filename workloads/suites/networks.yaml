description: Networks against BookSim, where it is installed, and their latency curves
baseline: booksim
budget: 5
threads: 1
matrix:
  - design: [mesh, torus]
    backend: [cpu, booksim]
    parameters: {injection_rate: 0.3, allocation: round_robin, matching: islip}
  - design: [mesh, torus, chiplet-mesh, chiplet-torus]
    workload: [uniform, transpose]
    parameters: {sweep: 0.05}
    cycles: 3000
