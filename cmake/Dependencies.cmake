# The libraries that the runtime links. All are static, because executables made by jqc must stand alone.

find_package(Threads REQUIRED)
find_library(PCRE2_LIBRARY libpcre2-8.a REQUIRED)
find_library(PCRE2_WIDE_LIBRARY libpcre2-32.a REQUIRED)
find_library(ZLIB_LIBRARY libz.a REQUIRED)
find_library(ZSTD_LIBRARY libzstd.a REQUIRED)
find_library(LZMA_LIBRARY liblzma.a REQUIRED)
find_library(BZIP2_LIBRARY libbz2.a REQUIRED)
find_library(LZ4_LIBRARY liblz4.a REQUIRED)
find_library(NETTLE_LIBRARY libnettle.a REQUIRED)
find_library(UTF8PROC_LIBRARY libutf8proc.a REQUIRED)
set(JQJ_SYSTEM_ARCHIVES ${PCRE2_LIBRARY} ${PCRE2_WIDE_LIBRARY} ${ZLIB_LIBRARY} ${ZSTD_LIBRARY} ${LZMA_LIBRARY}
                        ${BZIP2_LIBRARY} ${LZ4_LIBRARY} ${NETTLE_LIBRARY} ${UTF8PROC_LIBRARY})

# Debian 13 builds lz4 without its own copy of xxHash.
include(CheckLibraryExists)
check_library_exists(${LZ4_LIBRARY} LZ4F_decompress "" JQJ_LZ4_STANDS_ALONE)
if(NOT JQJ_LZ4_STANDS_ALONE)
  find_library(XXHASH_LIBRARY libxxhash.a REQUIRED)
  list(APPEND JQJ_SYSTEM_ARCHIVES ${XXHASH_LIBRARY})
endif()

find_path(FAST_FLOAT_INCLUDE_DIR fast_float/fast_float.h REQUIRED)

include(${CMAKE_CURRENT_LIST_DIR}/Simdjson.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/Isal.cmake)
