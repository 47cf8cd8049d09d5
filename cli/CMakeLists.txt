file(GLOB sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/jq[jc][.]cpp$")
add_library(jqj_cli STATIC ${sources})
target_compile_options(jqj_cli PUBLIC -fno-exceptions -fno-rtti)
target_link_libraries(jqj_cli PUBLIC jqj_frontend jqj_ir ${CMAKE_DL_LIBS})
set_source_files_properties(code_generator.cpp PROPERTIES COMPILE_DEFINITIONS JQJ_VERSION="${PROJECT_VERSION}")

foreach(command jqj jqc)
  add_executable(${command} ${command}.cpp)
  target_link_libraries(${command} PRIVATE jqj_cli)
  target_link_options(${command} PRIVATE ${JQJ_STATIC_CXX} -Wl,--as-needed)
  support_older_glibc(${command})
  # The code generator and native code find the runtime among the command's own symbols. Only they use the external
  # copies of the inline functions.
  target_link_options(${command} PRIVATE -Wl,--undefined=jq_retain -Wl,--export-dynamic-symbol=jq_*)
endforeach()

include(${PROJECT_SOURCE_DIR}/cmake/Standalone.cmake)
