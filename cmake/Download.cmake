# Fetches other projects' source while configuring. A route that fails leaves nothing, so that the next can be tried.

include_guard()

# Debian's and Fedora's tools for packagers set this variable, which is CMake's own.
option(FETCHCONTENT_FULLY_DISCONNECTED "Download nothing" OFF)

# Runs a command that downloads into its working directory, which is `folder`, made anew.
function(download_into folder)
  file(REMOVE_RECURSE ${folder})
  if(NOT FETCHCONTENT_FULLY_DISCONNECTED)
    file(MAKE_DIRECTORY ${folder})
    execute_process(COMMAND ${ARGN} WORKING_DIRECTORY ${folder} OUTPUT_QUIET TIMEOUT 600)
  endif()
endfunction()

# Unless `destination` exists, runs a command that downloads an archive, and makes the archive's top folder that
# destination. Only an archive in JQJ_KNOWN_ARCHIVES is unpacked.
function(fetch_archive destination)
  if(EXISTS ${destination})
    return()
  endif()
  set(scratch ${destination}.new)
  download_into(${scratch} ${ARGN})
  file(GLOB archives ${scratch}/*.orig.tar.?z ${scratch}/*.tgz)
  foreach(archive IN LISTS archives)
    file(SHA256 ${archive} hash)
    if(hash IN_LIST JQJ_KNOWN_ARCHIVES)
      file(ARCHIVE_EXTRACT INPUT ${archive} DESTINATION ${scratch}/unpacked TOUCH)
      file(GLOB top_folder ${scratch}/unpacked/*)
      file(RENAME ${top_folder} ${destination})
    else()
      cmake_path(GET archive FILENAME name)
      message(STATUS "Passing over ${name}, whose SHA-256 is not in cmake/Versions.cmake")
    endif()
  endforeach()
  file(REMOVE_RECURSE ${scratch})
endfunction()

function(fetch_debian_source destination package)
  fetch_archive(${destination} ${PROJECT_SOURCE_DIR}/tools/fetch-debian-source ${package} .)
endfunction()

# Unless `destination` exists, makes it a clone of one tag. The caller must check the files that it takes.
function(fetch_tag destination repository tag)
  if(EXISTS ${destination})
    return()
  endif()
  set(scratch ${destination}.new)
  download_into(${scratch} ${CMAKE_COMMAND} -E env GIT_TERMINAL_PROMPT=0 git -c core.autocrlf=false
                -c advice.detachedHead=false clone --quiet --depth 1 --branch ${tag} ${repository} clone)
  if(EXISTS ${scratch}/clone)
    file(RENAME ${scratch}/clone ${destination})
  endif()
  file(REMOVE_RECURSE ${scratch})
endfunction()
