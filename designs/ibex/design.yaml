description: Ibex, a two-stage RV32IMC core in SystemVerilog, running programs from RAM
top: ibex_soc
package:
  name: pythondata-cpu-ibex
  version: 0.0.post2937
  sha256: bcb32ffccc75097248a11b3e52031eca92d21c6c6161a29151c8c79d6157e1c9
include:
  - package:pythondata_cpu_ibex/system_verilog/vendor/lowrisc_ip/ip/prim/rtl
  - package:pythondata_cpu_ibex/system_verilog/vendor/lowrisc_ip/dv/sv/dv_utils
sources:
  - package:pythondata_cpu_ibex/system_verilog/rtl/ibex_pkg.sv
  - package:pythondata_cpu_ibex/system_verilog/rtl/ibex_alu.sv
  - package:pythondata_cpu_ibex/system_verilog/rtl/ibex_compressed_decoder.sv
  - package:pythondata_cpu_ibex/system_verilog/rtl/ibex_controller.sv
  - package:pythondata_cpu_ibex/system_verilog/rtl/ibex_core.sv
  - package:pythondata_cpu_ibex/system_verilog/rtl/ibex_counter.sv
  - package:pythondata_cpu_ibex/system_verilog/rtl/ibex_cs_registers.sv
  - package:pythondata_cpu_ibex/system_verilog/rtl/ibex_csr.sv
  - package:pythondata_cpu_ibex/system_verilog/rtl/ibex_decoder.sv
  - package:pythondata_cpu_ibex/system_verilog/rtl/ibex_ex_block.sv
  - package:pythondata_cpu_ibex/system_verilog/rtl/ibex_fetch_fifo.sv
  - package:pythondata_cpu_ibex/system_verilog/rtl/ibex_id_stage.sv
  - package:pythondata_cpu_ibex/system_verilog/rtl/ibex_if_stage.sv
  - package:pythondata_cpu_ibex/system_verilog/rtl/ibex_load_store_unit.sv
  - package:pythondata_cpu_ibex/system_verilog/rtl/ibex_multdiv_fast.sv
  - package:pythondata_cpu_ibex/system_verilog/rtl/ibex_prefetch_buffer.sv
  - package:pythondata_cpu_ibex/system_verilog/rtl/ibex_register_file_ff.sv
  - package:pythondata_cpu_ibex/system_verilog/rtl/ibex_wb_stage.sv
  # These three are not instantiated here, but Verilator resolves names in them all the same.
  - package:pythondata_cpu_ibex/system_verilog/vendor/lowrisc_ip/ip/prim/rtl/prim_cipher_pkg.sv
  - package:pythondata_cpu_ibex/system_verilog/vendor/lowrisc_ip/ip/prim/rtl/prim_lfsr.sv
  - package:pythondata_cpu_ibex/system_verilog/rtl/ibex_dummy_instr.sv
  - ibex_soc.sv
  - ../common/soc_platform.v
  - ../common/soc_ram.v
  - ../common/soc_io.v
clock: clk
reset: rst
workload: programs
