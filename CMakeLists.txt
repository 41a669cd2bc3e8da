cmake_minimum_required(VERSION 3.21...4.0)
project(satcount LANGUAGES CXX)

option(SATCOUNT_WERROR "Treat compiler warnings as errors" OFF)

set(SATCOUNT_SANITIZE "" CACHE STRING "The sanitizers to build with; see scripts/sanitize")
if(SATCOUNT_SANITIZE)
  add_compile_options(-fsanitize=${SATCOUNT_SANITIZE} -fno-sanitize-recover=all -Og -g1 -D_GLIBCXX_ASSERTIONS -DSATCOUNT_CHECKS)
  # These checks double the time to compile, and the address sanitizer finds most of what they do.
  add_compile_options(-fno-sanitize=null,alignment,vptr,pointer-overflow,object-size,nonnull-attribute)
  add_link_options(-fsanitize=${SATCOUNT_SANITIZE})
endif()

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER "${CCACHE}")
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
find_package(nanobind CONFIG REQUIRED)
execute_process(
  COMMAND "${Python_EXECUTABLE}" -c "import boost_headers; print(boost_headers.get_include().as_posix())"
  OUTPUT_VARIABLE BOOST_HEADERS OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)

function(satcount_warnings target)
  if(MSVC)
    target_compile_options(${target} PRIVATE /W3 $<$<BOOL:${SATCOUNT_WERROR}>:/WX>)
  else()
    target_compile_options(${target} PRIVATE -Wall -Wextra -Wno-psabi $<$<BOOL:${SATCOUNT_WERROR}>:-Werror>)
  endif()
endfunction()

# Most of a small file's time goes on the standard headers, so each folder is compiled as one unit.
function(satcount_unite_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  foreach(source IN LISTS ARGN)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

file(GLOB_RECURSE KERNEL_SOURCES CONFIGURE_DEPENDS native/*.cpp)
list(FILTER KERNEL_SOURCES EXCLUDE REGEX "/native/bindings/")
add_library(kernels STATIC ${KERNEL_SOURCES})
set_target_properties(kernels PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
target_include_directories(kernels PUBLIC native)
target_include_directories(kernels SYSTEM PRIVATE "${BOOST_HEADERS}")
satcount_warnings(kernels)
satcount_unite_by_folder(kernels ${KERNEL_SOURCES})
# With its default settings, ccache keeps nothing that uses a precompiled header.
if(NOT CMAKE_CXX_COMPILER_LAUNCHER)
  target_precompile_headers(kernels PRIVATE <algorithm> <chrono> <cmath> <functional> <memory>
    <numeric> <queue> <ranges> <span> <stdexcept> <string> <unordered_map> <vector>)
endif()
if(NOT MSVC)
  # Fused multiply-adds would change the search order from one processor to the next.
  target_compile_options(kernels PUBLIC -ffp-contract=off)
endif()

file(GLOB BINDING_SOURCES CONFIGURE_DEPENDS native/bindings/*.cpp)
# Profilers need the symbols, and an install strips them anyway. The search is a template that the
# bindings instantiate, so they too are optimised for speed.
nanobind_add_module(_native STABLE_ABI NB_SUPPRESS_WARNINGS NOSTRIP NOMINSIZE ${BINDING_SOURCES})
target_link_libraries(_native PRIVATE kernels)
satcount_warnings(_native)
# The search takes as long as the other bindings together, and is compiled beside them.
list(FILTER BINDING_SOURCES EXCLUDE REGEX "/(count|memory)[.]cpp$")
satcount_unite_by_folder(_native ${BINDING_SOURCES})
if(CMAKE_SYSTEM_NAME STREQUAL Linux AND CMAKE_SIZEOF_VOID_P EQUAL 8)
  # These are the forms of `new`; see native/bindings/memory.cpp.
  target_link_options(_native PRIVATE LINKER:--wrap=_Znwm,--wrap=_Znam,--wrap=_ZnwmSt11align_val_t)
  target_compile_definitions(_native PRIVATE SATCOUNT_WRAPS_NEW)
endif()
install(TARGETS _native LIBRARY DESTINATION satcount)

# Making the stub imports the module. That needs a sanitizer's runtime to be loaded first, and cannot
# be done with a module for another processor. Only mypy reads the stub.
set(IS_FOR_THIS_MACHINE ON)
if(CMAKE_CROSSCOMPILING OR (CMAKE_OSX_ARCHITECTURES AND
    NOT CMAKE_HOST_SYSTEM_PROCESSOR IN_LIST CMAKE_OSX_ARCHITECTURES))
  set(IS_FOR_THIS_MACHINE OFF)
endif()
if(IS_FOR_THIS_MACHINE AND NOT SATCOUNT_SANITIZE)
  nanobind_add_stub(_native_stub MODULE _native OUTPUT _native.pyi
    PYTHON_PATH $<TARGET_FILE_DIR:_native> DEPENDS _native)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/_native.pyi DESTINATION satcount)
endif()
