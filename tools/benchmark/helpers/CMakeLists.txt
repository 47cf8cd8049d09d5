# The native programs that tools/bench runs.

set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench)
add_executable(stopwatch stopwatch.c)
add_executable(baselines baselines.c)
add_executable(stage1 stage1.cpp)
target_link_libraries(stage1 PRIVATE simdjson)
target_link_options(stage1 PRIVATE -static-libstdc++ -static-libgcc)
add_custom_target(bench_helpers DEPENDS stopwatch baselines stage1)
