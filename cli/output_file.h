// Writing a file so that it is either whole or untouched.
#pragma once

#include <string>
#include <string_view>

namespace jqj::cli {

// Replaces the file at `path`, or the one that it links to. A device or a pipe is written to directly. Returns what
// went wrong, or nothing.
std::string write_whole_file(const std::string& path, std::string_view bytes, bool executable);

}  // namespace jqj::cli
