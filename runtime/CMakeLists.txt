file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c *.cpp)
list(FILTER sources EXCLUDE REGEX /standalone/main.c$)
add_library(jqj_main STATIC standalone/main.c)
add_library(jqj_runtime STATIC ${sources})
target_include_directories(jqj_runtime SYSTEM PRIVATE ${FAST_FLOAT_INCLUDE_DIR})
target_compile_options(jqj_runtime PRIVATE $<$<COMPILE_LANGUAGE:CXX>:-fno-exceptions -fno-rtti>)
target_link_libraries(jqj_runtime PRIVATE simdjson ${PCRE2_LIBRARY} ${ZLIB_LIBRARY} ${ZSTD_LIBRARY} Threads::Threads m)
set_source_files_properties(options/version.c PROPERTIES COMPILE_DEFINITIONS
  "JQJ_VERSION=\"${PROJECT_VERSION}\";JQJ_BUILD_CONFIGURATION=\"-DCMAKE_BUILD_TYPE=${CMAKE_BUILD_TYPE}\"")
