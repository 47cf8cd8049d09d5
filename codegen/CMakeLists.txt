set(JQJ_LLVM_ROOT "" CACHE PATH "Where LLVM for another processor is unpacked, as if that were /")
function(ask_llvm_config answer)
  execute_process(COMMAND ${LLVM_CONFIG} --link-static ${ARGN} OUTPUT_VARIABLE words COMMAND_ERROR_IS_FATAL ANY)
  separate_arguments(words UNIX_COMMAND "${words}")
  list(TRANSFORM words PREPEND "${JQJ_LLVM_ROOT}")
  set(${answer} ${words} PARENT_SCOPE)
endfunction()
ask_llvm_config(llvm_headers --includedir)
ask_llvm_config(llvm_libraries --libfiles orcjit passes ${JQJ_LLVM_TARGET}codegen)
# Debian's list names Polly, which is in another package and which nothing here uses.
list(FILTER llvm_libraries EXCLUDE REGEX Polly)

set(bitcode ${CMAKE_CURRENT_BINARY_DIR}/runtime.bc)
add_custom_command(
  OUTPUT ${bitcode}
  COMMAND ${CMAKE_C_COMPILER} ${JQJ_TARGET_OPTION} ${JQJ_SEMANTIC_OPTIONS} -std=gnu23 -O2 -fPIC -D_GNU_SOURCE -DNDEBUG
          -fno-vectorize -fno-slp-vectorize -fno-ident -I${PROJECT_SOURCE_DIR} -ffile-prefix-map=${PROJECT_SOURCE_DIR}/=
          -MD -MF ${bitcode}.d -emit-llvm -c ${CMAKE_CURRENT_SOURCE_DIR}/bitcode.c -o ${bitcode}
  DEPENDS bitcode.c
  DEPFILE ${bitcode}.d
  VERBATIM)
set_source_files_properties(embedded_bitcode.c PROPERTIES OBJECT_DEPENDS ${bitcode}
                                                          COMPILE_DEFINITIONS JQJ_BITCODE="${bitcode}")
set_source_files_properties(backend.cpp PROPERTIES COMPILE_DEFINITIONS JQJ_VERSION="${PROJECT_VERSION}")

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(jqj_codegen MODULE ${sources} embedded_bitcode.c)
set_target_properties(jqj_codegen PROPERTIES PREFIX "" OUTPUT_NAME codegen CXX_VISIBILITY_PRESET hidden
                                             LIBRARY_OUTPUT_DIRECTORY ${JQJ_SUPPORT_DIR})
target_include_directories(jqj_codegen SYSTEM PRIVATE ${llvm_headers})
# LLVM's headers change layout under a sanitizer, and its libraries were built with none.
target_compile_options(jqj_codegen PRIVATE -fno-exceptions -fno-rtti -fno-sanitize=all)
# The time goes in LLVM's libraries, so optimising this code harder would only slow the build.
target_compile_options(jqj_codegen PRIVATE -O1)
target_link_libraries(jqj_codegen PRIVATE ${llvm_libraries} ${ZLIB_LIBRARY} ${ZSTD_LIBRARY})
support_older_glibc(jqj_codegen)
target_link_options(jqj_codegen PRIVATE -fno-sanitize=all ${JQJ_STATIC_CXX} -Wl,--icf=all,--strip-all,--as-needed
                    -Wl,--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
# See paging.cpp. A huge page needs an address that agrees with its offset in the file, and a file that is written in
# one call is cached in huge pages from the start.
target_link_options(jqj_codegen PRIVATE -Wl,-z,separate-loadable-segments,--no-mmap-output-file)
# See heap.h. A shared C++ library would free the module's blocks with the system's allocator.
if(JQJ_STATIC_CXX)
  target_link_options(jqj_codegen PRIVATE -Wl,--wrap=malloc,--wrap=calloc,--wrap=aligned_alloc,--wrap=realloc,--wrap=free)
endif()
