# Finds the LLVM that belongs to the C compiler, and refuses any other. The code generator reads bitcode that Clang
# makes of the runtime.

list(JOIN JQJ_LLVM_VERSIONS " or " llvm_versions)
list(GET JQJ_LLVM_VERSIONS 0 example)
string(CONCAT advice "jqj needs Clang and LLVM ${llvm_versions}, both of one version. Choose them for a new build folder "
                     "as in: CC=clang-${example} CXX=clang++-${example} LLVM_CONFIG=llvm-config-${example}")

string(REGEX MATCH "^[0-9]+" JQJ_LLVM_VERSION "${CMAKE_C_COMPILER_VERSION}")
foreach(language C CXX)
  set(compiler CMAKE_${language}_COMPILER)
  if(NOT ${compiler}_ID STREQUAL "Clang" OR NOT JQJ_LLVM_VERSION IN_LIST JQJ_LLVM_VERSIONS
     OR NOT ${compiler}_VERSION MATCHES "^${JQJ_LLVM_VERSION}[.]")
    message(FATAL_ERROR "${${compiler}} is ${${compiler}_ID} ${${compiler}_VERSION}. ${advice}")
  endif()
endforeach()

file(REAL_PATH ${CMAKE_C_COMPILER} clang)
cmake_path(GET clang PARENT_PATH clang_folder)
find_program(LLVM_CONFIG NAMES $ENV{LLVM_CONFIG} llvm-config-${JQJ_LLVM_VERSION} llvm-config HINTS ${clang_folder})
if(NOT LLVM_CONFIG)
  message(FATAL_ERROR "There is no llvm-config-${JQJ_LLVM_VERSION}. ${advice}")
endif()
execute_process(COMMAND ${LLVM_CONFIG} --version OUTPUT_VARIABLE found_version OUTPUT_STRIP_TRAILING_WHITESPACE)
if(NOT found_version MATCHES "^${JQJ_LLVM_VERSION}[.]")
  message(FATAL_ERROR "${LLVM_CONFIG} is LLVM ${found_version}, but Clang is ${CMAKE_C_COMPILER_VERSION}. ${advice}")
endif()
message(STATUS "LLVM ${found_version}: ${LLVM_CONFIG}")
