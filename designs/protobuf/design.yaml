description: "A stack: a host with a Protocol Buffers serialiser on its chip"
stack:
  accelerators: protobuf
  link.latency_ns: 4
workload: messages
