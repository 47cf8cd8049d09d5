// The planner's abstract values.
#pragma once

#include <memory>
#include <vector>

#include "ir/plan/plan.h"

namespace jqj::ir {

// What a value stands for.
struct Shape {
  enum Kind : uint8_t {
    kPlain,
    kNothing,   // There is no value.
    kSequence,  // A handle, for the rows that come out of the operator `rows`.
    kGroups,    // A handle, for the result of the Group or Distinct `rows`.
    kArray,     // A real array, whose elements are not all plain.
    kObject,    // Null, or a real object with just these members, which are not all plain.
    kDocument,  // The value of the Document `rows`: a skeleton, or the handle of its Scan.
  };

  Kind kind = kPlain;
  OperatorId rows = JQ_NONE;
  OperatorId key = JQ_NONE;  // The Key that a sequence is sorted by.
  bool is_reversed = false;
  bool may_be_plain = false;   // For a handle: whether it may be an ordinary value after all.
  bool may_be_object = false;  // Whether it is that of a Document, which the next step uses.
  std::shared_ptr<const Shape> element;
  std::vector<jq_value> names;  // Of the members.
  std::vector<Shape> members;

  static Shape array_of(const Shape& element);
  static Shape object_of(std::vector<jq_value> names, std::vector<Shape> members);

  bool is_plain() const { return kind == kPlain || kind == kNothing; }
  bool is_handle() const { return kind == kSequence || kind == kGroups; }
  bool is_reordered() const { return key != JQ_NONE || is_reversed; }
  bool is_same(const Shape& other) const;
  size_t size() const;  // How many of its parts are not plain, itself included.
  Shape of_element() const { return element ? *element : Shape{}; }
  Shape of_member(jq_value name) const;
  Shape with_element(const Shape& shape) const;

  // Whether a value of this shape can be told from any plain one. Otherwise `or_plain` allows only for null.
  bool can_mix() const { return kind == kArray ? element->can_mix() : kind != kObject; }
  Shape or_plain() const;
};

}  // namespace jqj::ir
