description: A SoC multiplies two 3 x 3 or 4 x 4 matrices, again and again
drive:
  task_id: 5
