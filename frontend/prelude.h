// The builtins that are written in jq, in frontend/prelude/.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

namespace jqj::frontend {

// All the files, one after another.
std::string_view prelude_text();

// A definition whose `def` starts a line. It holds offsets, not pointers, so that loading the program relocates none.
struct PreludeEntry {
  uint32_t offset;  // Of the `def`.
  uint16_t name_length;
  uint16_t arity;

  std::string_view name() const;
};

std::span<const PreludeEntry> prelude_entries();

}  // namespace jqj::frontend
