// Finding the files of modules.
#pragma once

#include "frontend/frontend.h"

namespace jqj::frontend {

// The folders of -L, or else the default ones, as `get_search_list` shows them.
std::vector<std::string> search_list(const Options& options);

// The absolute folder of the main program.
std::string program_origin(const Options& options);

// Substitutes for `~` and `$ORIGIN`, and takes any other relative folder but `.` from `importer_folder`.
std::string expand_folder(const std::string& folder, const std::string& importer_folder,
                          const std::string& executable_folder);

// Why `name` cannot name a module, or else empty.
std::string check_module_name(const std::string& name);

// The real path of the first file for `name` in the `folders`.
std::optional<std::string> find_module(const std::string& name, std::string_view extension,
                                       const std::vector<std::string>& folders);

// `~/.jq`, if it is a file.
std::optional<std::string> find_home_module();

// On failure, errno says why.
std::optional<std::string> read_file(const std::string& path);
std::optional<std::string> read_to_end(int descriptor);

}  // namespace jqj::frontend
