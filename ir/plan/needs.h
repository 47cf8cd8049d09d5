// The lattice of the projection analysis: how much of a value a program can observe.
#pragma once

#include <map>
#include <string>
#include <unordered_map>

#include "ir/ids.h"
#include "runtime/layout/projection.h"

namespace jqj::ir {

// Equal needs have equal ids. runtime/layout/projection.h says what each one means.
using Need = Id<struct NeedTag>;

class Needs {
 public:
  static constexpr Need kNothing{0};
  static constexpr Need kKind{1};  // With all of a scalar.
  static constexpr Need kWhole{2};

  Needs();

  // The least need that covers both.
  Need join(Need a, Need b);

  // The need of a container, from that of its parts.
  Need with_field(const std::string& key, Need field);
  Need with_children(Need members, Need elements);

  // The need of a part, from that of its container.
  Need of_member(Need container, const std::string& key) const;
  Need of_any_member(Need container);
  Need of_elements(Need container) const { return nodes_[container].elements; }

  jq_projection to_projection(Need need);
  Need from_projection(jq_projection projection);

 private:
  // Each of `fields` covers `members`, and differs from it.
  struct Node {
    std::map<std::string, Need> fields;
    Need members = kNothing;
    Need elements = kNothing;
    uint32_t height = 0;

    auto operator<=>(const Node&) const = default;
  };

  Need intern(Node node);

  Table<Need, Node> nodes_;
  std::map<Node, Need> known_;
  std::unordered_map<uint64_t, Need> joins_;
  std::map<Need, jq_projection> projections_;
};

}  // namespace jqj::ir
