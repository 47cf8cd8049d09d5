file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(jqj_ir STATIC ${sources})
# The code generator's module links a copy of its own.
set_target_properties(jqj_ir PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
target_compile_options(jqj_ir PRIVATE -fno-exceptions -fno-rtti)
target_link_libraries(jqj_ir PUBLIC jqj_runtime)
