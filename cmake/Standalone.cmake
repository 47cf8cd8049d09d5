# What jqc links into an executable: archives that travel in lib/jqj, so that its users need only a C toolchain.

execute_process(COMMAND ${CMAKE_CXX_COMPILER} ${JQJ_TARGET_OPTION} -print-file-name=libstdc++.a
                OUTPUT_VARIABLE static_cxx_library OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)

set_target_properties(jqj_main jqj_runtime simdjson older_glibc PROPERTIES ARCHIVE_OUTPUT_DIRECTORY ${JQJ_SUPPORT_DIR})
add_dependencies(jqc jqj_main older_glibc)
set(archives libjqj_main.a libjqj_runtime.a libsimdjson.a)
if(TARGET isal)
  set_target_properties(isal PROPERTIES ARCHIVE_OUTPUT_DIRECTORY ${JQJ_SUPPORT_DIR})
  list(APPEND archives libisal.a)
endif()

file(MAKE_DIRECTORY ${JQJ_SUPPORT_DIR})
foreach(library ${JQJ_SYSTEM_ARCHIVES} ${static_cxx_library})
  cmake_path(GET library FILENAME name)
  configure_file(${library} ${JQJ_SUPPORT_DIR}/${name} COPYONLY)
  list(APPEND archives ${name})
endforeach()
if(NOT JQJ_SANITIZE)
  list(APPEND archives libolder_glibc.a)
endif()

# A sanitizer's runtime cannot be linked statically, and only Clang's C++ driver links all of it.
if(JQJ_SANITIZE)
  set(options -fsanitize=${JQJ_SANITIZE})
  set(linker ${CMAKE_CXX_COMPILER})
else()
  set(options -static -s -Wl,--gc-sections)
  set(linker cc)
  if(CMAKE_CROSSCOMPILING)
    # Debian has this name on both machines, but under emulation `cc` would be the host's.
    set(linker ${CMAKE_C_COMPILER_TARGET}-gcc)
  endif()
endif()
list(APPEND options -pthread -lm)

list(JOIN archives "\", \"" JQJ_ARCHIVES)
list(JOIN options "\", \"" JQJ_LINK_OPTIONS)
set_property(SOURCE linker.cpp PROPERTY COMPILE_DEFINITIONS "JQJ_ARCHIVES=\"${JQJ_ARCHIVES}\""
             "JQJ_LINK_OPTIONS=\"${JQJ_LINK_OPTIONS}\"" "JQJ_LINKER=\"${linker}\"")
