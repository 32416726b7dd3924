description: PicoRV32, a multi-cycle RV32IM core, running programs from RAM
top: picorv32_soc
package:
  name: pythondata-cpu-picorv32
  version: 1.0.post218
  sha256: c6d3e405a50c54f86a436a49cc24ea2f0c00d9cc07c96e7ee12e65736d75eabd
sources:
  - package:pythondata_cpu_picorv32/verilog/picorv32.v
  - picorv32_soc.v
  - ../common/soc_platform.v
  - ../common/soc_ram.v
  - ../common/soc_io.v
clock: clk
reset: rst
workload: programs
