// The lattice of the projection analysis: how much of a value a program can observe.
#pragma once

#include <map>
#include <string>
#include <unordered_map>

#include "ir/ids.h"
#include "runtime/core/program/projection.h"

namespace jqj::ir {

// Equal needs have equal ids. runtime/core/program/projection.h says what each one means.
using Need = Id<struct NeedTag>;

class Needs {
 public:
  static constexpr Need kNothing{0};
  static constexpr Need kKind{1};  // With all of a scalar.
  static constexpr Need kWhole{2};
  static constexpr Need kPrinted{3};

  Needs();

  // The least need that covers both.
  Need join(Need a, Need b);

  // The need of a container, from that of its parts.
  Need with_field(const std::string& key, Need field);
  Need with_children(Need members, Need elements);

  // The need of a part, from that of the container which is built from it.
  Need of_member(Need container, const std::string& key) { return member_of(by_parts(container), key); }
  Need of_any_member(Need container);
  Need of_elements(Need container) { return nodes_[by_parts(container)].elements; }

  // The need of a container whose parts are copied into another, from the need of that one.
  Need by_parts(Need container);

  jq_projection to_projection(Need need);

  Need from_projection(jq_projection projection);

 private:
  // Each of `fields` covers `members`, and differs from it.
  struct Node {
    std::map<std::string, Need> fields;
    Need members = kNothing;
    Need elements = kNothing;
    bool is_printed = false;
    uint32_t height = 0;

    auto operator<=>(const Node&) const = default;
  };

  Need intern(Node node);
  Need member_of(Need container, const std::string& key) const;

  Table<Need, Node> nodes_;
  std::map<Node, Need> known_;
  std::unordered_map<uint64_t, Need> joins_;
  std::map<Need, jq_projection> projections_;
};

}  // namespace jqj::ir
