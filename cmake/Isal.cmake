# Builds ISA-L's gzip decoder from Debian's source package, since Debian ships only a shared library. If that cannot be
# done there is no target `isal`, and zlib takes its place.

set(isal_version 2.30.0)
set(isal_hash f363f1be3d657d5676cef5253ee2233e60116e2fa9c9de86881185bf81e0e4b8)
option(JQJ_ISAL "Read gzip with ISA-L rather than zlib" ON)
set(JQJ_ISAL_DIR "" CACHE PATH "A folder with the source of ISA-L ${isal_version}")
if(NOT JQJ_ISAL OR NOT CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  return()
endif()

set(isal_folder ${JQJ_ISAL_DIR})
if(NOT JQJ_ISAL_DIR)
  set(isal_downloads ${PROJECT_BINARY_DIR}/_deps/isal)
  set(isal_archive ${isal_downloads}/libisal_${isal_version}.orig.tar.xz)
  set(isal_folder ${isal_downloads}/libisal-${isal_version})
  if(NOT EXISTS ${isal_archive})
    execute_process(COMMAND ${PROJECT_SOURCE_DIR}/tools/fetch-debian-source libisal ${isal_downloads})
  endif()
  if(EXISTS ${isal_archive} AND NOT EXISTS ${isal_folder})
    file(SHA256 ${isal_archive} found_hash)
    if(found_hash STREQUAL isal_hash)
      file(ARCHIVE_EXTRACT INPUT ${isal_archive} DESTINATION ${isal_downloads})
    endif()
  endif()
endif()

find_program(CMAKE_ASM_NASM_COMPILER nasm)
if(NOT CMAKE_ASM_NASM_COMPILER OR NOT EXISTS ${isal_folder}/igzip/igzip_inflate.c)
  message(WARNING "Without nasm and the source of ISA-L ${isal_version}, gzip is read with zlib, at less than half the "
                  "speed. Name the source with -DJQJ_ISAL_DIR=FOLDER, or choose zlib with -DJQJ_ISAL=OFF.")
  return()
endif()

enable_language(ASM_NASM)
# One file chooses among the variants of all checksums at run time, so all of them are needed.
file(GLOB isal_checksums ${isal_folder}/crc/crc16_*.asm ${isal_folder}/crc/crc32_*.asm)
set(isal_sources crc/crc_base.c crc/crc_multibinary.asm igzip/hufftables_c.c igzip/igzip_inflate.c
                 igzip/igzip_decode_block_stateless_01.asm igzip/igzip_decode_block_stateless_04.asm
                 igzip/igzip_inflate_multibinary.asm igzip/rfc1951_lookup.asm)
list(TRANSFORM isal_sources PREPEND ${isal_folder}/)
add_library(isal STATIC ${isal_sources} ${isal_checksums} ${CMAKE_CURRENT_LIST_DIR}/isal_without_compressor.c)
target_include_directories(isal SYSTEM PUBLIC ${isal_folder}/include)
target_include_directories(isal PRIVATE ${isal_folder}/igzip)
# This replaces the project's options, which nasm does not know.
set_target_properties(isal PROPERTIES COMPILE_OPTIONS "$<$<COMPILE_LANGUAGE:C>:-w;-ffunction-sections;-fdata-sections>")
target_compile_definitions(isal PRIVATE AS_FEATURE_LEVEL=10 HAVE_AS_KNOWS_AVX512 INTERFACE JQ_HAS_ISAL)
# nasm notes the path of each source.
add_custom_command(TARGET isal POST_BUILD COMMAND ${CMAKE_STRIP} --strip-debug $<TARGET_FILE:isal> VERBATIM)
