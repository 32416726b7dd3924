description: "A stack: a host with a JPEG decoder on PCIe"
stack:
  accelerators: jpeg
workload: images
