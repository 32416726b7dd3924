description: A SoC finds a prime and a least common multiple, again and again
drive:
  task_id: 3
