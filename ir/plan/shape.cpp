#include "ir/plan/shape.h"

#include <algorithm>

#include "runtime/core/value/string.h"

namespace jqj::ir {

Shape Shape::array_of(const Shape& element) {
  return element.is_plain() ? Shape{} : Shape{kArray}.with_element(element);
}

Shape Shape::object_of(std::vector<jq_value> names, std::vector<Shape> members) {
  if (std::ranges::all_of(members, &Shape::is_plain)) return {};
  return {.kind = kObject, .names = std::move(names), .members = std::move(members)};
}

bool Shape::is_same(const Shape& other) const {
  if (kind != other.kind || rows != other.rows || key != other.key || is_reversed != other.is_reversed) return false;

  return may_be_plain == other.may_be_plain && std::ranges::equal(names, other.names, jq_string_equals) &&
         std::ranges::equal(members, other.members, &Shape::is_same) &&
         (is_plain() || of_element().is_same(other.of_element()));
}

size_t Shape::size() const {
  size_t size = is_plain() ? 0 : 1 + of_element().size();
  for (const Shape& member : members) size += member.size();
  return size;
}

Shape Shape::of_member(jq_value name) const {
  auto found = std::ranges::find_if(names, [&](jq_value each) { return jq_string_equals(each, name); });
  return found == names.end() ? Shape{} : members[found - names.begin()];
}

Shape Shape::with_element(const Shape& shape) const {
  Shape changed = *this;
  changed.element = shape.is_plain() ? nullptr : std::make_shared<Shape>(shape);
  return changed;
}

Shape Shape::or_plain() const {
  Shape changed = kind == kArray ? with_element(element->or_plain()) : *this;
  for (Shape& member : changed.members) member = member.or_plain();
  changed.may_be_plain = is_handle();
  return kind == kNothing ? Shape{} : changed;
}

}  // namespace jqj::ir
