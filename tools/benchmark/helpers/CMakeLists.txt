# The native programs that tools/bench runs.

set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench)
add_executable(stopwatch stopwatch.c)
add_executable(baselines baselines.c)
add_executable(reading reading.c)
target_link_libraries(reading PRIVATE pthread)
add_library(serial MODULE serial.c)
set_target_properties(serial PROPERTIES PREFIX "" C_VISIBILITY_PRESET default
                                        LIBRARY_OUTPUT_DIRECTORY ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
add_custom_target(bench_helpers DEPENDS stopwatch baselines reading serial)
