description: The serialiser. It waits for each line that it reads, and writes behind.
constants:
  WINDOW: 16
tags: {task: 1, load: 1, store: WINDOW}
places:
  # From the model. A step reads a line, then works for some cycles and fills some lines of output.
  doorbell: 0
  steps: [cycles, lines]
  total: [steps, lines]
  # Between the stages.
  running: 0
  output_room: 16
  filled: 0
  worked: 0
  stored: 0
transitions:
  fetch:
    take: {doorbell: 1}
    dma: task
    delay: 4
    give: {running: 1}
  work:
    take: {steps: 1, output_room: steps.lines}
    need: {running: 1}
    serial: yes
    dma: load
    delay: steps.cycles
    give: {filled: steps.lines, worked: 1}
  store:
    take: {filled: 1}
    dma: store
    delay: 1
    give: {output_room: 1, stored: 1}
  report:
    take: {total: 1, running: 1, worked: total.steps, stored: total.lines}
    dma: store
    signal: 1
