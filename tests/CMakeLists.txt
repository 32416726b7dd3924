add_executable(unit unit.c)
target_link_libraries(unit PRIVATE harness)

add_executable(library-test library.c)
target_link_libraries(library-test PRIVATE library)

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
add_executable(fuzz EXCLUDE_FROM_ALL fuzz.c )
target_link_libraries(fuzz PRIVATE harness ${FUZZER})
