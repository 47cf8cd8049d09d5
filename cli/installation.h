// Where the commands find the rest of their installation, which may be anywhere.
#pragma once

#include <string>

namespace jqj::cli {

// The folder of the running executable.
std::string executable_folder();

// The path of a file in lib/jqj, which is beside bin when installed, and beside the commands in a build tree.
std::string support_file(const std::string& name);

}  // namespace jqj::cli
