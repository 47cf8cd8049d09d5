// Visiting the terms directly below a term, in source order.
#pragma once

#include <type_traits>

#include "frontend/ast.h"

namespace jqj::ast {

template <typename Type, typename... Candidates>
concept OneOf = (std::is_same_v<Type, Candidates> || ...);

template <typename Visit>
void for_each_key_slot(Pattern& pattern, const Visit& visit) {
  for (Pattern::Part& part : pattern.parts) {
    visit(part.key);
    for_each_key_slot(*part.pattern, visit);
  }
}

template <typename Visit>
void for_each_key(const Patterns& patterns, const Visit& visit) {
  for (Pattern* pattern : patterns.alternatives) for_each_key_slot(*pattern, [&](Term* key) { visit(*key); });
}

// Visits the pointer to each child, which it may change if it may change `node`. The keys of patterns count as
// children.
template <typename Node, typename Visit>
void for_each_slot(Node& node, const Visit& visit) {
  using Type = std::remove_const_t<Node>;
  const auto each = [&](auto&... terms) { ((terms ? visit(terms) : void()), ...); };
  if constexpr (OneOf<Type, Pipe, Binary, Logical, Alternative>) {
    each(node.left, node.right);
  } else if constexpr (OneOf<Type, Label, Collect, Define>) {
    each(node.body);
  } else if constexpr (OneOf<Type, Index>) {
    each(node.target, node.key);
  } else if constexpr (OneOf<Type, Slice>) {
    each(node.target, node.from, node.to);
  } else if constexpr (OneOf<Type, Each>) {
    each(node.target);
  } else if constexpr (OneOf<Type, Negate>) {
    each(node.operand);
  } else if constexpr (OneOf<Type, Assign>) {
    each(node.path, node.value);
  } else if constexpr (OneOf<Type, If>) {
    each(node.condition, node.then, node.otherwise);
  } else if constexpr (OneOf<Type, Try>) {
    each(node.body, node.handler);
  } else if constexpr (OneOf<Type, Bind, Reduce, Foreach>) {
    each(node.source);
    for (Pattern* pattern : node.patterns.alternatives) for_each_key_slot(*pattern, visit);
    if constexpr (OneOf<Type, Bind>) each(node.body);
    if constexpr (OneOf<Type, Reduce, Foreach>) each(node.initial, node.update);
    if constexpr (OneOf<Type, Foreach>) each(node.extract);
  } else if constexpr (OneOf<Type, Comma>) {
    for (auto& item : node.items) each(item);
  } else if constexpr (OneOf<Type, Interpolation>) {
    for (auto& part : node.parts) each(part);
  } else if constexpr (OneOf<Type, Call>) {
    for (auto& argument : node.arguments) each(argument);
  } else if constexpr (OneOf<Type, Object>) {
    for (auto& entry : node.entries) each(entry.key, entry.value);

  } else {
    static_assert(OneOf<Type, Identity, Literal, Break, VariableUse>);
  }
}

// The bodies of definitions count as children too.
template <typename Type, typename Visit>
void for_each_child(const Type& node, const Visit& visit) {
  if constexpr (OneOf<Type, Define>) {
    for (const Definition* definition : node.definitions) visit(*definition->body);
  }
  for_each_slot(node, [&](Term* child) { visit(*child); });
}

}  // namespace jqj::ast
