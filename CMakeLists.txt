cmake_minimum_required(VERSION 3.25)

# The runtime's bitcode must come from the Clang that matches the LLVM which reads it.
if(NOT DEFINED CMAKE_C_COMPILER AND NOT DEFINED ENV{CC})
  set(CMAKE_C_COMPILER clang-19)
endif()
if(NOT DEFINED CMAKE_CXX_COMPILER AND NOT DEFINED ENV{CXX})
  set(CMAKE_CXX_COMPILER clang++-19)
endif()

project(jqj VERSION 0.1.0 DESCRIPTION "A compiler for the jq language" LANGUAGES C CXX)

include(cmake/Processor.cmake)
include(cmake/Settings.cmake)
include(cmake/Dependencies.cmake)

add_subdirectory(runtime)
add_subdirectory(frontend)
add_subdirectory(ir)
add_subdirectory(codegen)
add_subdirectory(cli)

add_subdirectory(tools/benchmark/helpers)

include(cmake/Install.cmake)

include(CTest)
if(BUILD_TESTING)
  add_subdirectory(tests)
endif()
