# The front end's helper program, which alone links libsvlang. `./setup` unpacks that in build/slang;
# an installed slang is taken if that is missing, or if CMAKE_PREFIX_PATH or slang_DIR names one.
set(FETCHED_SLANG "${PROJECT_SOURCE_DIR}/build/slang")
set(USUAL_PREFIXES ${CMAKE_PREFIX_PATH})
list(APPEND CMAKE_PREFIX_PATH "${FETCHED_SLANG}")
find_package(slang 11.0 CONFIG REQUIRED)
set(CMAKE_PREFIX_PATH ${USUAL_PREFIXES})

file(GLOB SLANG_SOURCES CONFIGURE_DEPENDS harness/front/slang/*.cpp)
add_executable(slang-tree ${SLANG_SOURCES})
target_include_directories(slang-tree PRIVATE harness)
target_link_libraries(slang-tree PRIVATE slang::slang)
# The library is built without sanitizers, and its headers' debugging information is vast.
target_compile_options(slang-tree PRIVATE -fno-sanitize=all -g0 -O1 -Wno-missing-field-initializers)
target_link_options(slang-tree PRIVATE -fno-sanitize=all)
set_target_properties(slang-tree PROPERTIES
  CXX_STANDARD 20 CXX_EXTENSIONS OFF RUNTIME_OUTPUT_DIRECTORY share/cyclebench
  INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS slang-tree DESTINATION share/cyclebench)

# conda-forge's build needs its own C++ library, so an installed tree carries all four.
string(FIND "${slang_DIR}" "${FETCHED_SLANG}" place)
if(place EQUAL 0)
  target_link_directories(slang-tree PRIVATE "${FETCHED_SLANG}/lib")
  target_link_options(slang-tree PRIVATE -Wl,--disable-new-dtags)
  set_target_properties(slang-tree PROPERTIES INSTALL_RPATH "$ORIGIN/slang" INSTALL_RPATH_USE_LINK_PATH OFF)
  foreach(name libsvlang.so.11 libfmt.so.12 libstdc++.so.6 libgcc_s.so.1)
    get_filename_component(real "${FETCHED_SLANG}/lib/${name}" REALPATH)
    install(FILES "${real}" DESTINATION share/cyclebench/slang RENAME ${name})
  endforeach()
endif()
