# Builds ISA-L's gzip decoder from Debian's source package, since Debian ships only a shared library, which an
# executable from jqc cannot load. If that cannot be done there is no target `isal`, and zlib takes its place.

include(${CMAKE_CURRENT_LIST_DIR}/Download.cmake)

list(JOIN JQJ_ISAL_VERSIONS " or " isal_versions)
option(JQJ_ISAL "Read gzip with ISA-L rather than zlib" ON)
set(JQJ_ISAL_DIR "" CACHE PATH "A folder with the source of ISA-L ${isal_versions}")
if(NOT JQJ_ISAL OR NOT CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  return()
endif()

find_program(CMAKE_ASM_NASM_COMPILER nasm)
if(JQJ_ISAL_DIR)
  set(isal_folder ${JQJ_ISAL_DIR})
  if(NOT EXISTS ${isal_folder}/configure.ac OR NOT EXISTS ${isal_folder}/igzip/igzip_inflate.c)
    message(FATAL_ERROR "JQJ_ISAL_DIR must name the unpacked source of ISA-L ${isal_versions}, and ${isal_folder} lacks "
                        "configure.ac or igzip/igzip_inflate.c.")
  endif()
else()
  set(isal_folder ${PROJECT_BINARY_DIR}/_deps/isa-l)
  fetch_debian_source(${isal_folder} libisal)
  if(NOT CMAKE_ASM_NASM_COMPILER OR NOT EXISTS ${isal_folder})
    message(WARNING "Without nasm and the source of ISA-L ${isal_versions}, gzip is read with zlib, at less than half the "
                    "speed. Name the source with -DJQJ_ISAL_DIR=FOLDER, or choose zlib with -DJQJ_ISAL=OFF.")
    return()
  endif()
endif()

file(READ ${isal_folder}/configure.ac isal_description)
string(REGEX MATCH "AC_INIT[^0-9]*([0-9.]+)" isal_description "${isal_description}")
set(isal_version "${CMAKE_MATCH_1}")
if(NOT isal_version IN_LIST JQJ_ISAL_VERSIONS)
  message(FATAL_ERROR "JQJ_ISAL_DIR must name the unpacked source of ISA-L ${isal_versions}, and ${isal_folder} has "
                      "version ${isal_version}.")
elseif(NOT CMAKE_ASM_NASM_COMPILER)
  message(FATAL_ERROR "ISA-L needs nasm. Install it, or choose zlib with -DJQJ_ISAL=OFF.")
endif()
message(STATUS "ISA-L ${isal_version}: ${isal_folder}")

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
