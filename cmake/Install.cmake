# The installed tree and the Debian package. The commands find lib/jqj from their own path, so the tree can be moved.

set(packaging ${PROJECT_SOURCE_DIR}/tools/packaging)

install(TARGETS jqj jqc RUNTIME DESTINATION bin)
install(PROGRAMS tools/jqj-dask DESTINATION bin)
install(DIRECTORY tools/jqj_dask DESTINATION lib/jqj FILES_MATCHING PATTERN *.py PATTERN __pycache__ EXCLUDE)
install(DIRECTORY ${PROJECT_BINARY_DIR}/lib/jqj DESTINATION lib)
install(DIRECTORY docs/ DESTINATION share/doc/jqj)
install(FILES ${packaging}/jqj-dask.1 DESTINATION share/man/man1)

# Everything that is installed, without the tests.
add_custom_target(product DEPENDS jqj jqc jqj_codegen)

add_executable(describe_options ${packaging}/describe_options.cpp)
target_link_libraries(describe_options PRIVATE jqj_runtime)
set_target_properties(describe_options PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/packaging)

# Fills in a template with the options of `command`, and installs the result as share/`path`.
function(install_description command format template path)
  set(output ${PROJECT_BINARY_DIR}/packaging/${command}.${format})
  add_custom_command(OUTPUT ${output} COMMAND describe_options ${format} ${command} ${packaging}/${template} ${output}
                     DEPENDS describe_options ${packaging}/${template} VERBATIM)
  add_custom_target(${command}_${format} ALL DEPENDS ${output})
  add_dependencies(product ${command}_${format})
  cmake_path(GET path PARENT_PATH folder)
  cmake_path(GET path FILENAME name)
  install(FILES ${output} DESTINATION share/${folder} RENAME ${name})
endfunction()

foreach(command jqj jqc)
  install_description(${command} man ${command}.1.in man/man1/${command}.1)
  install_description(${command} bash completion.bash.in bash-completion/completions/${command})
  install_description(${command} zsh completion.zsh.in zsh/vendor-completions/_${command})
endforeach()

# Installs the notice of a library that is linked in: the first of the given files that exists.
function(install_notice library)
  foreach(file IN LISTS ARGN)
    if(EXISTS ${file})
      file(REAL_PATH ${file} file)
      install(FILES ${file} DESTINATION share/doc/jqj/notices RENAME ${library})
      return()
    endif()
  endforeach()
  install(CODE "message(WARNING \"Found no notice for ${library}: add it before passing this tree on.\")")
endfunction()

install_notice(simdjson ${simdjson_folder}/LICENSE ${simdjson_folder}/../LICENSE /usr/share/common-licenses/Apache-2.0)
install_notice(fast_float /usr/share/doc/libfast-float-dev/copyright)
install_notice(pcre2 /usr/share/doc/libpcre2-dev/copyright)
install_notice(zlib /usr/share/doc/zlib1g-dev/copyright)
install_notice(zstd /usr/share/doc/libzstd-dev/copyright)
install_notice(xz /usr/share/doc/liblzma-dev/copyright)
install_notice(bzip2 /usr/share/doc/libbz2-dev/copyright)
install_notice(lz4 /usr/share/doc/liblz4-dev/copyright)
if(TARGET isal)
  install_notice(isa-l ${isal_folder}/LICENSE)
endif()
install_notice(llvm /usr/share/doc/llvm-19-dev/copyright)
install_notice(glibc /usr/share/doc/libc6-dev/copyright)
install_notice(gcc-runtime /usr/share/doc/libstdc++6/copyright)
# Debian's notices refer to these texts.
foreach(licence Apache-2.0 GPL-3 LGPL-2.1)
  install_notice(${licence} /usr/share/common-licenses/${licence})
endforeach()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The jqj project")
set(CPACK_PACKAGE_DESCRIPTION "jqj runs jq filters as native code, and jqc compiles them to standalone executables.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_ARCHITECTURE ${JQJ_DEBIAN_ARCHITECTURE})
set(CPACK_DEBIAN_PACKAGE_SECTION utils)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gcc | c-compiler, libc6-dev, tzdata")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "python3-dask, python3-distributed, python3-fsspec")
include(CPack)
