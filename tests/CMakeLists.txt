# Finds the tests by their names and registers them with CTest. README.md here says how to add one.

find_package(GTest REQUIRED)
include(GoogleTest)
# Debian's Python packages are installed for this interpreter only.
find_program(JQJ_PYTHON python3 HINTS /usr/bin REQUIRED)
set(JQJ_JQ_TESTS_DIR ${PROJECT_SOURCE_DIR}/../shared/conformance/jq-1.7.1 CACHE PATH "The folder of jq's own tests")

set(skipped_status 77)
add_compile_options(-O0)

# Under emulation only the tests of the runtime and of results are run. The others cap memory or time, or start the
# commands from a shell.
set(folder_pattern *)
set(emulator "")
set(executables_per_file 32)
set(python_timeout 1500)
if(CMAKE_CROSSCOMPILING)
  set(folder_pattern runtime)
  find_program(JQJ_EMULATOR ${CMAKE_CROSSCOMPILING_EMULATOR} REQUIRED)
  set(emulator ${JQJ_EMULATOR})
  set(executables_per_file 4)
  set(python_timeout 6000)
endif()

# Sets `result` to those of the given targets that this build has.
function(existing_targets result)
  set(found "")
  foreach(name IN LISTS ARGN)
    if(TARGET ${name})
      list(APPEND found ${name})
    endif()
  endforeach()
  set(${result} ${found} PARENT_SCOPE)
endfunction()

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${support_sources})
target_compile_definitions(test_support PUBLIC JQJ_PATH="${PROJECT_BINARY_DIR}/jqj" JQC_PATH="${PROJECT_BINARY_DIR}/jqc"
                                               JQJ_SOURCE_DIR="${PROJECT_SOURCE_DIR}" JQJ_EMULATOR="${emulator}")

# One executable, FOLDER_tests, from the C and C++ files of a folder.
function(add_googletest_folder folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp ${folder}/*.c)
  existing_targets(libraries jqj_${folder} jqj_ir jqj_frontend jqj_runtime)
  add_executable(${folder}_tests ${sources})
  set_target_properties(${folder}_tests PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  target_link_libraries(${folder}_tests PRIVATE test_support ${libraries} GTest::gtest_main)
  gtest_discover_tests(${folder}_tests TEST_PREFIX ${folder}/ DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                       NO_PRETTY_VALUES PROPERTIES TIMEOUT 600)
endfunction()

function(add_python_test name)
  add_test(NAME ${name} COMMAND ${JQJ_PYTHON} -B ${ARGN} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set(environment PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}:${PROJECT_SOURCE_DIR}/tools JQJ_BUILD_DIR=${PROJECT_BINARY_DIR}
                  JQJ_SANITIZE=${JQJ_SANITIZE} JQJ_EMULATOR=${emulator})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}" SKIP_RETURN_CODE ${skipped_status}
                       TIMEOUT ${python_timeout})
endfunction()

file(GLOB folders CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${folder_pattern}/*_test.cpp)
list(TRANSFORM folders REPLACE "/.*" "")
list(REMOVE_DUPLICATES folders)
foreach(folder IN LISTS folders)
  add_googletest_folder(${folder})
endforeach()

file(GLOB python_tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${folder_pattern}/*_test.py)
foreach(file IN LISTS python_tests)
  string(REPLACE "_test.py" "" name ${file})
  add_python_test(${name} -m support.unit ${file})
endforeach()

file(GLOB case_files CONFIGURE_DEPENDS cases/*.jsonl)
foreach(engine interpreter unoptimized jit)
  foreach(file IN LISTS case_files)
    cmake_path(GET file STEM name)
    add_python_test(cases/${name}/${engine} check --engine ${engine} --jobs 1 ${file})
  endforeach()
  add_python_test(jq-suite/${engine} -m support.jq_suite ${engine} ${JQJ_JQ_TESTS_DIR})
endforeach()
# These run only the cases that have records, and some files have none.
foreach(engine matched matched-jit)
  add_python_test(cases/all/${engine} check --engine ${engine} --jobs 1)
  add_python_test(jq-suite/${engine} -m support.jq_suite ${engine} ${JQJ_JQ_TESTS_DIR})
endforeach()
add_python_test(cases/all/streamed check --engine streamed --jobs 1)
add_python_test(cases/all/indexed check --engine indexed --jobs 1)
add_python_test(cases/reuse/indexed-jit check --engine indexed-jit --jobs 1 cases/reuse.jsonl)
# Executables have no --run-tests.
list(FILTER case_files EXCLUDE REGEX "/run-tests.jsonl$")
foreach(file IN LISTS case_files)
  cmake_path(GET file STEM name)
  add_python_test(cases/${name}/compiled check --compiled --sample ${executables_per_file} --jobs 1 ${file})
endforeach()

# A folder with needs of its own brings a CMakeLists.txt.
file(GLOB folder_lists CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(file IN LISTS folder_lists)
  cmake_path(GET file PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
