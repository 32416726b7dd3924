description: "A stack: a host with no accelerator, which runs any program in virtual time"
stack:
  sync: lazy
