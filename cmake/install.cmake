# The program finds its data from its own place, so an installed tree can be moved.
set(DATA share/cyclebench)
set_target_properties(library PROPERTIES EXPORT_NAME cyclebench)
install(TARGETS cyclebench DESTINATION bin)
install(TARGETS library EXPORT cyclebench DESTINATION lib)
install(EXPORT cyclebench FILE cyclebench-config.cmake NAMESPACE cyclebench:: DESTINATION lib/cmake/cyclebench)
install(DIRECTORY designs workloads plots results harness/include DESTINATION ${DATA})
install(DIRECTORY harness/include/ DESTINATION include)
install(DIRECTORY docs DESTINATION share/doc/cyclebench)
install(FILES README.md LICENSE DESTINATION share/doc/cyclebench)
install(PROGRAMS tools/yosys.py DESTINATION ${DATA} RENAME yosys)
install(PROGRAMS tools/kahypar.py DESTINATION ${DATA} RENAME kahypar)
install(FILES tools/completion.bash DESTINATION share/bash-completion/completions RENAME cyclebench)
foreach(helper nex zoltan)
  if(TARGET ${helper})
    install(TARGETS ${helper} DESTINATION ${DATA})
  endif()
endforeach()
foreach(wheel pyosys mtkahypar)
  install(DIRECTORY "${PROJECT_SOURCE_DIR}/build/${DATA}/${wheel}" DESTINATION ${DATA}
    USE_SOURCE_PERMISSIONS OPTIONAL COMPONENT wheels PATTERN __pycache__ EXCLUDE)
endforeach()

include(CMakePackageConfigHelpers)
write_basic_package_version_file(cyclebench-config-version.cmake COMPATIBILITY AnyNewerVersion)
configure_file(cmake/cyclebench.pc.in cyclebench.pc @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/cyclebench-config-version.cmake" DESTINATION lib/cmake/cyclebench)
install(FILES "${PROJECT_BINARY_DIR}/cyclebench.pc" DESTINATION lib/pkgconfig)

find_package(Python3 REQUIRED)
add_custom_command(OUTPUT cyclebench.1
  COMMAND Python3::Interpreter "${PROJECT_SOURCE_DIR}/tools/manual.py" $<TARGET_FILE:cyclebench> cyclebench.1
  DEPENDS cyclebench tools/manual.py VERBATIM)
add_custom_target(manual ALL DEPENDS cyclebench.1)
install(FILES "${PROJECT_BINARY_DIR}/cyclebench.1" DESTINATION share/man/man1)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The cyclebench project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Benchmark harness and simulator for hardware designs")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
  "libc6, libyajl2, libyaml-0-2, libxxhash0, libbz2-1.0, libsqlite3-0, libhwloc15, libgsl27 | libgsl28, gcc, libc6-dev, gnuplot-nox | gnuplot, python3")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "verilator, iverilog, yosys, g++, make, python3-pip")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
  "libns3-dev, libjpeg-dev, libprotobuf-c-dev, protobuf-c-compiler, libtrilinos-zoltan-dev, slurm-client, opencl-icd")
include(CPack)
