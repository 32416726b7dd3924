description: Each accelerated program as its link gets slower, and the same in software
pin: no
samples: 3
budget: 0.1
matrix:
  - design: [tensor, jpeg, protobuf]
    parameters: {link.latency_ns: [4, 16, 64, 128, 256, 400]}
  - design: host
    workload: [convolutions, images, messages]
