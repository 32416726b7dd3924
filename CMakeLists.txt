cmake_minimum_required(VERSION 3.18)
project(cyclebench VERSION 0.1.0 LANGUAGES C CXX)

option(CYCLEBENCH_STRICT "Treat warnings as errors" OFF)
option(CYCLEBENCH_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)

find_package(Threads REQUIRED)
find_package(BZip2 REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(LIBRARIES REQUIRED IMPORTED_TARGET yajl yaml-0.1 libxxhash sqlite3 hwloc gsl)

include(CheckIncludeFile) # The OpenCL library itself is opened at run time.
check_include_file(CL/cl.h HAS_OPENCL_HEADERS)
if(NOT HAS_OPENCL_HEADERS)
  unset(HAS_OPENCL_HEADERS CACHE)
  message(FATAL_ERROR "CL/cl.h is missing; install opencl-c-headers")
endif()

add_compile_definitions(_GNU_SOURCE CYCLEBENCH_VERSION="${PROJECT_VERSION}")
add_compile_options(-Wall -Wextra -Wconversion -Wshadow "$<$<COMPILE_LANGUAGE:C>:-Wstrict-prototypes;-Wmissing-prototypes>")
if(CYCLEBENCH_STRICT)
  add_compile_options(-Werror)
endif()
if(CYCLEBENCH_SANITIZE)
  add_compile_definitions(CYCLEBENCH_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
endif()

# Text that the program writes out and compiles at run time.
file(GLOB EMBEDDED RELATIVE "${PROJECT_SOURCE_DIR}" CONFIGURE_DEPENDS
  harness/*/*.in harness/base/mix.h harness/flows/hash.h
  harness/ir/stimulus.h harness/ir/waveform.h harness/ir/notice.h
  harness/run/job.h harness/run/lane.h
  backends/*/*.in backends/*/preludes/* backends/fpga/rtl/* backends/fpga/pins.h
  backends/device/exchange.h backends/peer/attach.h backends/peer/sites.h
  backends/icarus/driver.c backends/icarus/format.h backends/icarus/tasks.h)
add_custom_command(
  OUTPUT embedded.c
  COMMAND "${CMAKE_COMMAND}" "-DOUTPUT=${PROJECT_BINARY_DIR}/embedded.c" "-DFILES=${EMBEDDED}"
          -P cmake/embed.cmake
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  DEPENDS ${EMBEDDED} cmake/embed.cmake
  VERBATIM)

file(GLOB LIBRARY_SOURCES CONFIGURE_DEPENDS
  harness/base/*.c harness/ir/*.c harness/front/*.c harness/opt/*.c harness/schedule/*.c
  harness/roll/*.c harness/network/*.c harness/flows/*.c harness/stack/*.c
  harness/run/*.c
  harness/record/*.c backends/*.c backends/*/*.c)
list(FILTER LIBRARY_SOURCES EXCLUDE REGEX "/driver\\.c$")
add_library(harness STATIC ${LIBRARY_SOURCES} embedded.c)
target_include_directories(harness PUBLIC harness PRIVATE harness/include backends)
target_link_libraries(harness PUBLIC PkgConfig::LIBRARIES BZip2::BZip2 Threads::Threads ${CMAKE_DL_LIBS} m)

file(GLOB PROGRAM_SOURCES CONFIGURE_DEPENDS harness/cli/*.c)
add_library(commands OBJECT ${PROGRAM_SOURCES})
target_link_libraries(commands PUBLIC harness)
add_executable(cyclebench)
target_link_libraries(cyclebench PRIVATE commands)

add_library(library SHARED harness/api/api.c)
set_target_properties(library PROPERTIES OUTPUT_NAME cyclebench SOVERSION 0)
target_include_directories(library PUBLIC
  "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/harness/include>" $<INSTALL_INTERFACE:include>)
target_link_libraries(library PRIVATE harness)

add_executable(example-sha256 examples/sha256.c)
target_link_libraries(example-sha256 PRIVATE library)

# The program and the library look for their data in share/cyclebench, beside themselves.
file(MAKE_DIRECTORY "${PROJECT_BINARY_DIR}/share/cyclebench")
foreach(data designs workloads plots results)
  file(CREATE_LINK "${PROJECT_SOURCE_DIR}/${data}" "${PROJECT_BINARY_DIR}/share/cyclebench/${data}" SYMBOLIC)
endforeach()

file(CREATE_LINK "${PROJECT_SOURCE_DIR}/harness/include" "${PROJECT_BINARY_DIR}/share/cyclebench/include" SYMBOLIC)

# The runtime that is preloaded into a stack's program, where no sanitizer can go.
if(CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  file(GLOB NEX_SOURCES CONFIGURE_DEPENDS harness/nex/*.c)
  add_library(nex MODULE ${NEX_SOURCES})
  target_include_directories(nex PRIVATE harness harness/include)
  target_compile_options(nex PRIVATE -fno-sanitize=all -ftls-model=initial-exec -U_FORTIFY_SOURCE)
  target_link_libraries(nex PRIVATE m ${CMAKE_DL_LIBS} -fno-sanitize=all "-Wl,-z,initfirst,-z,now")
  set_target_properties(nex PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY share/cyclebench)
  add_dependencies(cyclebench nex)
endif()

configure_file(tools/yosys.py share/cyclebench/yosys COPYONLY)
configure_file(tools/kahypar.py share/cyclebench/kahypar COPYONLY)
# `./setup` unpacks these wheels in build/; other build folders inside it share that copy.
foreach(wheel pyosys mtkahypar)
  set(unpacked "${PROJECT_SOURCE_DIR}/build/share/cyclebench/${wheel}")
  if(NOT EXISTS "${PROJECT_BINARY_DIR}/share/cyclebench/${wheel}" AND IS_DIRECTORY "${unpacked}")
    file(CREATE_LINK "${unpacked}" "${PROJECT_BINARY_DIR}/share/cyclebench/${wheel}" SYMBOLIC)
  endif()
endforeach()

# Zoltan starts MPI, so it is a program of its own.
pkg_check_modules(MPI IMPORTED_TARGET mpi-c)
find_path(ZOLTAN_HEADERS zoltan.h PATH_SUFFIXES trilinos)
find_library(ZOLTAN_LIBRARY NAMES trilinos_zoltan zoltan)
if(MPI_FOUND AND ZOLTAN_HEADERS AND ZOLTAN_LIBRARY)
  add_executable(zoltan tools/zoltan.c)
  target_include_directories(zoltan SYSTEM PRIVATE "${ZOLTAN_HEADERS}")
  target_link_libraries(zoltan PRIVATE harness "${ZOLTAN_LIBRARY}" PkgConfig::MPI)
  set_target_properties(zoltan PROPERTIES RUNTIME_OUTPUT_DIRECTORY share/cyclebench)
endif()

include(cmake/slang.cmake)
include(cmake/install.cmake)

option(BUILD_TESTING "Build what the tests need" ON)
if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()
