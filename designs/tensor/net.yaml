description: The tensor unit. A burst starts a cycle after it can, and counts a cycle after its last reply.
constants:
  WINDOW: 16
tags: {task: 1, load: WINDOW, store: WINDOW}
places:
  # From the model.
  doorbell: 0
  blocks: [tiles]
  tiles: [depth, is_last]
  total: [tiles]
  # Between the stages.
  between_blocks: 0
  may_load: 0
  input_room: 2
  loaded: [depth]
  output_room: 2
  computed: 0
  stored: 0
transitions:
  fetch:
    take: {doorbell: 1}
    dma: task
    delay: 2
    give: {between_blocks: 1}
  load_weights:
    take: {blocks: 1, between_blocks: 1}
    need: {input_room: 2}
    dma: load
    delay: 2
    give: {may_load: blocks.tiles}
  load_tile:
    take: {tiles: 1, may_load: 1, input_room: 1}
    serial: yes
    dma: load
    delay: 2
    give: {loaded: {depth: tiles.depth}, between_blocks: tiles.is_last}
  compute:
    take: {loaded: 1, output_room: 1}
    serial: yes
    delay: 16 * 64 * loaded.depth
    give: {input_room: 1, computed: 1}
  store:
    take: {computed: 1}
    serial: yes
    dma: store
    delay: 2
    give: {output_room: 1, stored: 1}
  finish:
    take: {total: 1, stored: total.tiles, between_blocks: 1}
    signal: 1
