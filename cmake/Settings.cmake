# Compiler and linker settings for every target.

option(JQJ_WARNINGS_AS_ERRORS "Fail the build on a warning" OFF)
set(JQJ_SANITIZE "" CACHE STRING "Sanitizers, as for -fsanitize=")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

set(CMAKE_C_STANDARD 23)
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_C_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

include_directories(${PROJECT_SOURCE_DIR})
add_compile_definitions(_GNU_SOURCE)
add_compile_options(-Wall -Wextra -Wno-missing-field-initializers ${JQJ_SEMANTIC_OPTIONS}
                    -ffunction-sections -fdata-sections -ffile-prefix-map=${PROJECT_SOURCE_DIR}/=)
add_link_options(-fuse-ld=lld -Wl,--gc-sections)

if(JQJ_WARNINGS_AS_ERRORS)
  add_compile_options(-Werror)
endif()

if(JQJ_SANITIZE)
  add_compile_options(-fsanitize=${JQJ_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${JQJ_SANITIZE})
  add_compile_definitions(JQ_SANITIZED)
endif()

# Each shared library costs start-up time. A sanitizer has to see every module's allocations, so it keeps them.
if(NOT JQJ_SANITIZE)
  set(JQJ_STATIC_CXX -static-libstdc++ -static-libgcc)
endif()

# What the commands need at run time. It is installed as lib/jqj.
set(JQJ_SUPPORT_DIR ${PROJECT_BINARY_DIR}/lib/jqj)
