description: "A stack: a host with a tensor unit on PCIe"
stack:
  accelerators: tensor
workload: convolutions
