// Visiting the terms directly below a term, in source order.
#pragma once

#include <type_traits>

#include "frontend/ast.h"

namespace jqj::ast {

template <typename Type, typename... Candidates>
concept OneOf = (std::is_same_v<Type, Candidates> || ...);

template <typename Visit>
void for_each_key(const Pattern& pattern, const Visit& visit) {
  for (const Pattern::Part& part : pattern.parts) {
    visit(*part.key);
    for_each_key(*part.pattern, visit);
  }
}

template <typename Visit>
void for_each_key(const Patterns& patterns, const Visit& visit) {
  for (const Pattern* pattern : patterns.alternatives) for_each_key(*pattern, visit);
}

// The keys of patterns and the bodies of definitions count as children.
template <typename Type, typename Visit>
void for_each_child(const Type& node, const Visit& visit) {
  const auto each = [&](auto*... terms) { ((terms ? visit(*terms) : void()), ...); };
  if constexpr (OneOf<Type, Pipe, Binary, Logical, Alternative>) {
    each(node.left, node.right);
  } else if constexpr (OneOf<Type, Label, Collect>) {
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
    for_each_key(node.patterns, visit);
    if constexpr (OneOf<Type, Bind>) each(node.body);
    if constexpr (OneOf<Type, Reduce, Foreach>) each(node.initial, node.update);
    if constexpr (OneOf<Type, Foreach>) each(node.extract);
  } else if constexpr (OneOf<Type, Comma>) {
    for (Term* item : node.items) each(item);
  } else if constexpr (OneOf<Type, Interpolation>) {
    for (Term* part : node.parts) each(part);
  } else if constexpr (OneOf<Type, Call>) {
    for (Term* argument : node.arguments) each(argument);
  } else if constexpr (OneOf<Type, Object>) {
    for (const Object::Entry& entry : node.entries) each(entry.key, entry.value);
  } else if constexpr (OneOf<Type, Define>) {
    for (const Definition* definition : node.definitions) each(definition->body);
    each(node.body);
  } else {
    static_assert(OneOf<Type, Identity, Literal, Break, VariableUse>);
  }
}

}  // namespace jqj::ast
