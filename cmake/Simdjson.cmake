# Builds simdjson's two-file amalgamation, since Debian ships only a shared library. The version is pinned because
# the fast reader uses an internal interface.

set(simdjson_version 3.9.4)
set(simdjson_h_hash 88a44cd77e0b443724f52bed7a3b86bcd84ed1c29a451ecc94210fc7d6aef069)
set(simdjson_cpp_hash a0410ae49e2e2fd967330fc22f91d7a06f3f6c5988bf53faa4855c2e3dee2805)
set(JQJ_SIMDJSON_DIR "" CACHE PATH "A folder with simdjson.h and simdjson.cpp ${simdjson_version}")
set(JQJ_SIMDJSON_REPOSITORY https://github.com/simdjson/simdjson.git CACHE STRING "What to clone if there is no npm")
find_program(NPM npm)
include(FetchContent)

if(JQJ_SIMDJSON_DIR)
  set(simdjson_folder ${JQJ_SIMDJSON_DIR})
elseif(NPM)
  set(simdjson_archive ${PROJECT_BINARY_DIR}/nozbe-simdjson-${simdjson_version}.tgz)
  if(NOT EXISTS ${simdjson_archive})
    execute_process(COMMAND ${NPM} pack --loglevel=error --prefer-offline @nozbe/simdjson@${simdjson_version}
                    WORKING_DIRECTORY ${PROJECT_BINARY_DIR} OUTPUT_QUIET COMMAND_ERROR_IS_FATAL ANY)
  endif()
  FetchContent_Declare(simdjson URL ${simdjson_archive} DOWNLOAD_EXTRACT_TIMESTAMP TRUE
                       URL_HASH SHA256=d5c2e068967f1c3061123813d9b6e58ae4b180eb9c8b65b3db9a7f26a2a8a5c1)
  FetchContent_MakeAvailable(simdjson)
  set(simdjson_folder ${simdjson_SOURCE_DIR}/src)
else()
  # SOURCE_SUBDIR names a folder with no CMakeLists.txt, so that only the files are taken.
  FetchContent_Declare(simdjson GIT_REPOSITORY ${JQJ_SIMDJSON_REPOSITORY} GIT_TAG v${simdjson_version} GIT_SHALLOW TRUE
                       GIT_CONFIG core.autocrlf=false UPDATE_DISCONNECTED TRUE SOURCE_SUBDIR no-project)
  FetchContent_MakeAvailable(simdjson)
  set(simdjson_folder ${simdjson_SOURCE_DIR}/singleheader)
endif()

foreach(extension h cpp)
  set(file ${simdjson_folder}/simdjson.${extension})
  file(SHA256 ${file} found_hash)
  if(NOT found_hash STREQUAL simdjson_${extension}_hash)
    message(FATAL_ERROR "${file} is not that of simdjson ${simdjson_version}: its SHA-256 is ${found_hash}, and must be "
                        "${simdjson_${extension}_hash}")
  endif()
endforeach()

add_library(simdjson STATIC ${simdjson_folder}/simdjson.cpp)
target_include_directories(simdjson SYSTEM PUBLIC ${simdjson_folder})
# simdjson includes <iostream> without using its streams, whose set-up would take a tenth of a short run.
target_compile_definitions(simdjson PUBLIC SIMDJSON_EXCEPTIONS=0 _GLIBCXX_IOSTREAM)
# AArch64 would otherwise lack the portable kernel, which $SIMDJSON_FORCE_IMPLEMENTATION can name on any processor.
target_compile_definitions(simdjson PUBLIC SIMDJSON_IMPLEMENTATION_FALLBACK=1)
target_compile_options(simdjson PRIVATE -w -O3)
