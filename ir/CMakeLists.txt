file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(jqj_ir STATIC ${sources})
target_compile_options(jqj_ir PRIVATE -fno-exceptions -fno-rtti)
target_link_libraries(jqj_ir PUBLIC jqj_runtime)
