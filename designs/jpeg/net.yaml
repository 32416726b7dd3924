description: The JPEG decoder. A block waits for all the scan that it needs before it starts, where the twin waits on the way.
constants:
  WINDOW: 16
tags: {task: 1, load: WINDOW, store: WINDOW}
places:
  # From the model. A block `needs` chunks that no earlier one did, and is the last to read those that it `frees`.
  doorbell: 0
  chunks: 0
  blocks: [cycles, needs, frees, is_first, pixels]  # The last of an MCU has its pixels.
  total: [mcus, unread, held]
  # Between the stages.
  started: 0
  has_tables: 0
  scan_room: 2
  arrived: 0
  block_room: 2
  decoded: [is_first, pixels]
  sample_room: 2
  filled: [pixels]
  pixel_room: 2
  coloured: 0
  stored: 0
transitions:
  fetch:
    take: {doorbell: 1}
    dma: task
    delay: 2
    give: {started: 1}
  load_tables:
    take: {started: 1}
    dma: load
    delay: 2
    give: {has_tables: 1}
  load_scan:
    take: {chunks: 1, scan_room: 1}
    need: {has_tables: 1}
    serial: yes
    dma: load
    delay: 2
    give: {arrived: 1}
  huffman:
    take: {blocks: 1, block_room: 1, arrived: blocks.needs}
    need: {has_tables: 1}
    serial: yes
    delay: blocks.cycles
    give:
      scan_room: blocks.frees
      decoded: {is_first: blocks.is_first, pixels: blocks.pixels}
  idct:
    take: {decoded: 1, sample_room: decoded.is_first}
    serial: yes
    delay: 256
    give:
      block_room: 1
      filled: {count: decoded.pixels > 0, pixels: decoded.pixels}
  colour:
    take: {filled: 1, pixel_room: 1}
    serial: yes
    delay: filled.pixels
    give: {sample_room: 1, coloured: 1}
  store:
    take: {coloured: 1}
    serial: yes
    dma: store
    delay: 2
    give: {pixel_room: 1, stored: 1}
  finish:
    take: {total: 1, stored: total.mcus, arrived: total.unread, has_tables: 1}
    give: {scan_room: total.held}
    signal: 1
