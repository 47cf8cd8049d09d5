cmake_minimum_required(VERSION 3.25)

include(cmake/Versions.cmake)

# Unless told otherwise, take the first Clang that cmake/Llvm.cmake will accept.
function(choose_compiler language variable name)
  if(NOT DEFINED CMAKE_${language}_COMPILER AND NOT DEFINED ENV{${variable}})
    list(TRANSFORM JQJ_LLVM_VERSIONS PREPEND ${name}- OUTPUT_VARIABLE names)
    find_program(found NAMES ${names} ${name} NO_CACHE)
    if(found)
      set(CMAKE_${language}_COMPILER ${found} PARENT_SCOPE)
    endif()
  endif()
endfunction()
choose_compiler(C CC clang)
choose_compiler(CXX CXX clang++)

project(jqj VERSION 0.1.0 DESCRIPTION "A compiler for the jq language" LANGUAGES C CXX)

include(cmake/Llvm.cmake)
include(cmake/Processor.cmake)
include(cmake/Settings.cmake)
include(cmake/Dependencies.cmake)
include(cmake/OlderGlibc.cmake)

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
