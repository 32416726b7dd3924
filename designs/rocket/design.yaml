description: Rocket Chip, a pipelined RV64IMAC core with caches and buses, running programs from RAM
top: rocket_soc
package:
  name: pythondata-cpu-rocket
  version: 0.0.post7146
  sha256: 5954f2bde8e63e43fe4cbc64649687623b64f849d37b4b0d26b07228127bd592
sources:
  - package:pythondata_cpu_rocket/verilog/generated-src/freechips.rocketchip.system.LitexConfig.v
  - package:pythondata_cpu_rocket/verilog/generated-src/freechips.rocketchip.system.LitexConfig.behav_srams.v
  - package:pythondata_cpu_rocket/verilog/vsrc/AsyncResetReg.v
  - package:pythondata_cpu_rocket/verilog/vsrc/EICG_wrapper.v
  - package:pythondata_cpu_rocket/verilog/vsrc/plusarg_reader.v
  - rocket_soc.v
  - rocket_axi_port.v
  - ../common/soc_platform.v
  - ../common/soc_ram.v
  - ../common/soc_io.v
clock: clk
reset: rst
workload: programs
