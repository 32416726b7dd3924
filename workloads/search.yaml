description: A SoC searches a text of 48 letters for a pattern, again and again
drive:
  task_id: 6
