#include "frontend/prelude.h"

#include <algorithm>
#include <array>

namespace jqj::frontend {
namespace {

constexpr std::string_view text =
#include "prelude_text.inc"
    ;
constexpr std::string_view keyword = "def ";

template <typename Visit>
constexpr void for_each_definition(Visit visit) {
  for (size_t newline = text.find('\n'); newline != std::string_view::npos; newline = text.find('\n', newline + 1)) {
    if (text.substr(newline + 1).starts_with(keyword)) visit(newline + 1);
  }
}

constexpr PreludeEntry entry_at(size_t offset) {
  const std::string_view rest = text.substr(offset + keyword.size());
  const std::string_view head = rest.substr(0, rest.find(':'));
  const size_t name_length = std::min(head.find('('), head.size());
  const size_t arity = name_length == head.size() ? 0 : 1 + std::ranges::count(head, ';');
  return {static_cast<uint32_t>(offset), static_cast<uint16_t>(name_length), static_cast<uint16_t>(arity)};
}

constexpr size_t entry_count = [] {
  size_t count = 0;
  for_each_definition([&](size_t /*offset*/) { count++; });
  return count;
}();

constexpr auto entries = [] {
  std::array<PreludeEntry, entry_count> table{};
  size_t count = 0;
  for_each_definition([&](size_t offset) { table[count++] = entry_at(offset); });
  return table;
}();

}  // namespace

std::string_view prelude_text() { return text; }

std::string_view PreludeEntry::name() const { return text.substr(offset + keyword.size(), name_length); }

std::span<const PreludeEntry> prelude_entries() { return entries; }

}  // namespace jqj::frontend
