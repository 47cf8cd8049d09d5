# Builds simdjson's two-file amalgamation, since Debian ships only a shared library. The version is pinned because
# the fast reader uses an internal interface.

set(simdjson_version 3.9.4)
set(JQJ_SIMDJSON_DIR "" CACHE PATH "A folder with simdjson.h and simdjson.cpp ${simdjson_version}")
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
  # This route is untested. SOURCE_SUBDIR names a folder with no CMakeLists.txt, so that only the files are taken.
  FetchContent_Declare(simdjson GIT_REPOSITORY https://github.com/simdjson/simdjson.git GIT_TAG v${simdjson_version}
                       GIT_SHALLOW TRUE SOURCE_SUBDIR no-project)
  FetchContent_MakeAvailable(simdjson)
  set(simdjson_folder ${simdjson_SOURCE_DIR}/singleheader)
endif()

add_library(simdjson STATIC ${simdjson_folder}/simdjson.cpp)
target_include_directories(simdjson SYSTEM PUBLIC ${simdjson_folder})
# simdjson includes <iostream> without using its streams, whose set-up would take a tenth of a short run.
target_compile_definitions(simdjson PUBLIC SIMDJSON_EXCEPTIONS=0 _GLIBCXX_IOSTREAM)
target_compile_options(simdjson PRIVATE -w -O3)
