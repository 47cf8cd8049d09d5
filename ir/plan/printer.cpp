#include "ir/plan/printer.h"

#include <algorithm>

#include "frontend/values.h"

namespace jqj::ir {
namespace {

using frontend::json_of;
using frontend::text_of;

bool is_identifier(const std::string& key) {
  auto is_word = [](unsigned char byte) { return std::isalnum(byte) || byte == '_'; };
  return !key.empty() && !std::isdigit(static_cast<unsigned char>(key[0])) && std::ranges::all_of(key, is_word);
}

// Adds a line for each leaf of `projection`, which is that of the value at `path`.
void list_paths(jq_projection projection, const std::string& path, std::string& text) {
  if (jq_needs_nothing(projection)) return;
  jq_value fields = jq_projected_fields(projection);
  jq_projection members = jq_projected_members(projection), elements = jq_projected_elements(projection);
  bool is_leaf = jq_size(fields) == 0 && jq_needs_nothing(members) && jq_needs_nothing(elements);
  const char* note = jq_is_printed(projection) ? " (to print)" : is_leaf ? " (its kind, or a scalar)" : "";
  if (*note || jq_needs_whole(projection)) text += "  " + (path.empty() ? "." : path) + note + "\n";
  if (jq_needs_whole(projection)) return;

  for (uint32_t i = 0; i < jq_size(fields); i++) {
    jq_value key = jq_object_key_at(fields, i);
    list_paths(jq_object_value_at(fields, i), path + "." + (is_identifier(text_of(key)) ? text_of(key) : json_of(key)),
               text);
  }
  std::string children = (path.empty() ? "." : path) + "[]";
  if (jq_same_bits(members, elements)) return list_paths(members, children, text);
  list_paths(members, (path.empty() ? "." : path) + "{}", text);
  list_paths(elements, children, text);
}

}  // namespace

std::string print(const jq_plan& plan) {
  std::string text =
      plan.reads_input ? "records: in order, on one thread\n" : "records: each on its own, on any thread\n";
  text += "reads:\n";
  list_paths(plan.projection, "", text);
  return text;
}

}  // namespace jqj::ir
