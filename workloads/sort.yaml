description: A SoC sorts 12 to 19 halfwords by insertion, again and again
drive:
  task_id: 1
