description: A SoC follows a Collatz sequence down to 1, again and again
drive:
  task_id: 4
