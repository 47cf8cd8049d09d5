#include "ir/plan/needs.h"

#include <algorithm>

namespace jqj::ir {
namespace {

// A recursive program can ask for ever deeper paths, and a long one for very many. Past these bounds it gets the whole.
constexpr uint32_t kTallest = 10;
constexpr size_t kMostFields = 256;

}  // namespace

Needs::Needs() {
  const Node whole = {.members = kWhole, .elements = kWhole};
  nodes_.add({});
  known_[{}] = nodes_.add({});
  known_[whole] = nodes_.add(whole);
  intern({.is_printed = true});
}

Need Needs::intern(Node node) {
  std::erase_if(node.fields, [&](const auto& field) { return field.second == node.members; });
  node.height = 0;
  auto rise_above = [&](Need part) {
    if (part != kNothing) node.height = std::max(node.height, nodes_[part].height + 1);
  };
  for (const auto& [key, field] : node.fields) rise_above(field);
  rise_above(node.members);
  rise_above(node.elements);
  bool is_whole = node.members == kWhole && node.elements == kWhole;
  if (is_whole || node.height > kTallest || node.fields.size() > kMostFields) return kWhole;

  Need& known = known_[node];
  if (!known) known = nodes_.add(std::move(node));
  return known;
}

Need Needs::join(Need a, Need b) {
  if (b < a) std::swap(a, b);
  if (a == b || a == kNothing || a == kKind) return b;
  if (a == kWhole) return a;
  if (auto known = joins_.find(pair_key(a, b)); known != joins_.end()) return known->second;

  // These are copies, because joining adds nodes.
  Node joined = nodes_[a], other = nodes_[b];
  joined.fields.merge(other.fields);
  for (auto& [key, field] : joined.fields) field = join(member_of(a, key), member_of(b, key));
  joined.members = join(joined.members, other.members);
  joined.elements = join(joined.elements, other.elements);
  joined.is_printed |= other.is_printed;
  return joins_[pair_key(a, b)] = intern(std::move(joined));
}

Need Needs::with_field(const std::string& key, Need field) { return intern({.fields = {{key, field}}}); }

Need Needs::with_children(Need members, Need elements) { return intern({.members = members, .elements = elements}); }

Need Needs::member_of(Need container, const std::string& key) const {
  const Node& node = nodes_[container];
  auto field = node.fields.find(key);
  return field == node.fields.end() ? node.members : field->second;
}

Need Needs::by_parts(Need container) {
  Node node = nodes_[container];
  if (!std::exchange(node.is_printed, false)) return container;
  return join(intern(std::move(node)), with_children(kPrinted, kPrinted));
}

Need Needs::of_any_member(Need container) {
  Node node = nodes_[by_parts(container)];
  for (const auto& [key, field] : node.fields) node.members = join(node.members, field);
  return node.members;
}

jq_projection Needs::to_projection(Need need) {
  if (need == kNothing || need == kWhole) return need == kWhole ? jq_whole_projection() : jq_null();
  if (auto known = projections_.find(need); known != projections_.end()) return known->second;

  const Node& node = nodes_[need];
  jq_value parts[] = {jq_empty_object(), to_projection(node.members), to_projection(node.elements),
                      jq_bool(node.is_printed)};
  for (const auto& [text, field] : node.fields) {
    jq_value key = jq_string(text.data(), text.size());
    parts[0] = jq_object_set(parts[0], key, to_projection(field));
    jq_release(key);
  }
  return projections_[need] = jq_freeze(jq_array_of(parts, std::size(parts)));
}

Need Needs::from_projection(jq_projection projection) {
  if (jq_needs_nothing(projection)) return kNothing;
  if (jq_needs_whole(projection)) return kWhole;
  Node node = {.members = from_projection(jq_projected_members(projection)),
               .elements = from_projection(jq_projected_elements(projection)),
               .is_printed = jq_is_printed(projection)};
  jq_value fields = jq_projected_fields(projection);
  for (uint32_t i = 0; i < jq_size(fields); i++) {
    const jq_member& field = jq_object_members(fields)[i];
    node.fields[{jq_string_text(&field.key).bytes, jq_string_length(field.key)}] = from_projection(field.value);
  }
  return intern(std::move(node));
}

}  // namespace jqj::ir
