description: All the programs of a SoC's firmware, in an order that depends on the seed
drive:
  task_id: 0
