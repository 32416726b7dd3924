description: SERV, a bit-serial RV32I core, running programs from RAM
top: serv_soc
package:
  name: pythondata-cpu-serv
  version: 1.2.0.post146
  sha256: 8465be7bd4598fa2446f0286e6cff96219a85d7bce029df555cb432813b56ea5
sources:
  - package:pythondata_cpu_serv/verilog/rtl/serv_alu.v
  - package:pythondata_cpu_serv/verilog/rtl/serv_bufreg.v
  - package:pythondata_cpu_serv/verilog/rtl/serv_bufreg2.v
  - package:pythondata_cpu_serv/verilog/rtl/serv_csr.v
  - package:pythondata_cpu_serv/verilog/rtl/serv_ctrl.v
  - package:pythondata_cpu_serv/verilog/rtl/serv_decode.v
  - package:pythondata_cpu_serv/verilog/rtl/serv_immdec.v
  - package:pythondata_cpu_serv/verilog/rtl/serv_mem_if.v
  - package:pythondata_cpu_serv/verilog/rtl/serv_rf_if.v
  - package:pythondata_cpu_serv/verilog/rtl/serv_rf_ram.v
  - package:pythondata_cpu_serv/verilog/rtl/serv_rf_ram_if.v
  - package:pythondata_cpu_serv/verilog/rtl/serv_state.v
  - package:pythondata_cpu_serv/verilog/rtl/serv_top.v
  - package:pythondata_cpu_serv/verilog/rtl/serv_rf_top.v
  - serv_soc.v
  - ../common/soc_platform.v
  - ../common/soc_ram.v
  - ../common/soc_io.v
clock: clk
reset: rst
workload: programs
