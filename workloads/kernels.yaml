description: A program that only computes, in a thread for each core; its source has other kernels
command: [../designs/host/kernels.c, compute]
stack:
  libraries: gomp
