# The libraries that the runtime links. All are static, because executables made by jqc must stand alone.

find_package(Threads REQUIRED)
find_library(PCRE2_LIBRARY libpcre2-8.a REQUIRED)
find_library(ZLIB_LIBRARY libz.a REQUIRED)
find_library(ZSTD_LIBRARY libzstd.a REQUIRED)
find_path(FAST_FLOAT_INCLUDE_DIR fast_float/fast_float.h REQUIRED)

include(${CMAKE_CURRENT_LIST_DIR}/Simdjson.cmake)
