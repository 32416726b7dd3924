description: VexRiscv, a pipelined RV32IM core with caches, running programs from RAM
top: vexriscv_soc
package:
  name: pythondata-cpu-vexriscv
  version: 1.0.1.post407
  sha256: 8fbdd9ee58ab2300343846e12a70e8f8f882eced13456c359a6b65a442ce0fbc
sources:
  - package:pythondata_cpu_vexriscv/verilog/VexRiscv.v
  - vexriscv_soc.v
  - ../common/soc_platform.v
  - ../common/soc_ram.v
  - ../common/soc_io.v
clock: clk
reset: rst
workload: programs
