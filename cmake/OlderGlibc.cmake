# Lets what is built with a newer glibc run with 2.34, that of RHEL 9 and Amazon Linux 2023.
# tests/install/archive_test.py names any symbol that is still too new. Packed relocations would need 2.36 too.

add_library(older_glibc STATIC ${CMAKE_CURRENT_LIST_DIR}/older_glibc_functions.c
                               ${CMAKE_CURRENT_LIST_DIR}/older_glibc_maths.c)
set_target_properties(older_glibc PROPERTIES POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden)

function(support_older_glibc target)
  # A sanitizer intercepts some of these functions.
  if(NOT JQJ_SANITIZE)
    target_link_libraries(${target} PRIVATE older_glibc)
    target_link_options(${target} PRIVATE -Wl,--wrap=exp10,--wrap=fmod,--wrap=hypot)
  endif()
endfunction()
