description: A SoC takes the CRC-32 of 16 to 31 bytes, again and again
drive:
  task_id: 2
