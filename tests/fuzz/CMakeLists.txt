# One libFuzzer executable, fuzz_NAME, for each NAME.cpp here. The preset `fuzz` builds them.

option(JQJ_FUZZ "Instrument the libraries for libFuzzer and build its targets" OFF)
if(NOT JQJ_FUZZ)
  return()
endif()

set(libraries jqj_ir jqj_frontend jqj_runtime)
foreach(library IN LISTS libraries)
  target_compile_options(${library} PRIVATE -fsanitize=fuzzer-no-link)
  target_link_options(${library} INTERFACE -fsanitize=fuzzer-no-link)
endforeach()
if(TARGET jqj_tuned)
  target_compile_options(jqj_tuned PRIVATE -fsanitize=fuzzer-no-link)
endif()

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  add_executable(fuzz_${name} ${source})
  target_compile_options(fuzz_${name} PRIVATE -O1)
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  target_link_libraries(fuzz_${name} PRIVATE ${libraries})
endforeach()
