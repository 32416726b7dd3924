add_executable(unit unit.c)
target_link_libraries(unit PRIVATE harness)

add_executable(library-test library.c)
target_link_libraries(library-test PRIVATE library)

add_executable(accelerator-models accelerator_models.c)

# The program with its threads under ThreadSanitizer: these objects take the place of the library's.
if(NOT CYCLEBENCH_SANITIZE)
  include(CheckLinkerFlag)
  check_linker_flag(C -fsanitize=thread HAS_THREAD_SANITIZER)
endif()
if(HAS_THREAD_SANITIZER)
  add_executable(cyclebench-tsan ../backends/cpu/team.c ../backends/cpu/threads.c
    ../backends/cpu/crew.c ../backends/cpu/rolled.c ../backends/packets/packets.c
    ../backends/packets/slots.c ../backends/packets/switch.c ../backends/packets/tick.c ../backends/packets/wheel.c
    ../backends/cpu/lanes.c ../backends/cpu/state.c ../harness/base/process.c)
  target_include_directories(cyclebench-tsan PRIVATE ../backends)
  target_compile_options(cyclebench-tsan PRIVATE -fsanitize=thread)
  target_link_libraries(cyclebench-tsan PRIVATE commands -fsanitize=thread)
endif()

file(GLOB SCRIPTS CONFIGURE_DEPENDS *.t)
add_test(NAME unit COMMAND unit)
foreach(script IN LISTS SCRIPTS)
  get_filename_component(name "${script}" NAME_WE)
  add_test(NAME ${name} COMMAND "${script}")
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "CYCLEBENCH=$<TARGET_FILE:cyclebench>")
endforeach()

# See fuzz.c for how to build and run it.
if(CMAKE_C_COMPILER_ID STREQUAL "Clang")
  set(FUZZER -fsanitize=fuzzer)
endif()
add_executable(fuzz EXCLUDE_FROM_ALL fuzz.c)
target_include_directories(fuzz PRIVATE ../backends)
target_link_libraries(fuzz PRIVATE harness ${FUZZER})

# The tests' own CUDA driver. Without the toolkit's header, the tests that need it are skipped.
find_path(CUDA_HEADERS cuda.h HINTS "$ENV{CUDA_HOME}/include" /usr/local/cuda/include)
if(CUDA_HEADERS)
  add_library(fake-cuda SHARED cuda/driver.c cuda/parse.c cuda/execute.c)
  target_include_directories(fake-cuda SYSTEM PRIVATE "${CUDA_HEADERS}")
  target_include_directories(fake-cuda PRIVATE ../backends)
  target_link_libraries(fake-cuda PRIVATE harness)
  target_compile_options(fake-cuda PRIVATE -O2 -fno-sanitize=all) # Interpreting is slow enough.
  set_target_properties(fake-cuda PROPERTIES OUTPUT_NAME cuda SOVERSION 1 LIBRARY_OUTPUT_DIRECTORY fake-cuda)
  add_custom_command(TARGET fake-cuda POST_BUILD COMMAND
    "${CMAKE_COMMAND}" -E create_symlink libcuda.so.1 fake-cuda/libnvidia-ml.so.1)
endif()

# The tests' own card, under the real XRT. It needs XRT's classes for an emulated device, which come
# from Debian's libxrt-dev; their many calls that the tests never reach become weak.
find_library(XRT_ARCHIVE libxrt_swemu.a)
find_library(XRT_LIBRARY libxrt_coreutil.so.2)
find_path(XRT_HEADERS ert.h PATH_SUFFIXES xrt)
if(XRT_ARCHIVE AND XRT_LIBRARY AND EXISTS "${XRT_LIBRARY}.13.0" AND XRT_HEADERS)
  set(XRT_OBJECTS device_pcie.cpp.o system_pcie.cpp.o device_swemu.cxx.o system_swemu.cxx.o)
  add_custom_command(OUTPUT ${XRT_OBJECTS}
    COMMAND "${CMAKE_OBJCOPY}" --wildcard --weaken-symbol=*xcl* "${XRT_ARCHIVE}" weakened.a
    COMMAND "${CMAKE_AR}" x weakened.a ${XRT_OBJECTS}
    COMMAND "${CMAKE_COMMAND}" -E make_directory fake-xrt/lib
    COMMAND "${CMAKE_COMMAND}" -E create_symlink "${XRT_LIBRARY}" fake-xrt/lib/libxrt_coreutil.so.2
    VERBATIM)
  add_library(fake-xrt SHARED xrt/shim.c ${XRT_OBJECTS})
  target_include_directories(fake-xrt SYSTEM PRIVATE "${XRT_HEADERS}")
  target_include_directories(fake-xrt PRIVATE ../backends)
  target_link_libraries(fake-xrt PRIVATE harness "${XRT_LIBRARY}" stdc++)
  set_target_properties(fake-xrt PROPERTIES OUTPUT_NAME xrt_noop SOVERSION 2 LIBRARY_OUTPUT_DIRECTORY fake-xrt/lib)
endif()
