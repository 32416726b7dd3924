description: A SoC applies its instructions to corner cases and random operands, again and again
drive:
  task_id: 7
