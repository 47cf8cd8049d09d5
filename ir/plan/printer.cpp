#include "ir/plan/printer.h"

#include <algorithm>

#include "frontend/values.h"
#include "ir/plan/plan.h"

namespace jqj::ir {
namespace {

using frontend::json_of;
using frontend::text_of;

bool is_identifier(const std::string& key) {
  auto is_word = [](unsigned char byte) { return std::isalnum(byte) || byte == '_'; };
  return !key.empty() && !std::isdigit(static_cast<unsigned char>(key[0])) && std::ranges::all_of(key, is_word);
}

std::string step_to(jq_value key) { return "." + (is_identifier(text_of(key)) ? text_of(key) : json_of(key)); }

enum class Need : uint8_t { Whole, Print, Kind };

struct Leaf {
  std::string path;
  Need need;
};

// Adds the leaves of `projection`, which is that of the value at `path`.
void find_leaves(jq_projection projection, const std::string& path, std::vector<Leaf>& leaves) {
  if (jq_needs_nothing(projection)) return;
  jq_value fields = jq_projected_fields(projection);
  jq_projection members = jq_projected_members(projection), elements = jq_projected_elements(projection);
  std::string here = path.empty() ? "." : path;
  bool is_leaf = jq_size(fields) == 0 && jq_needs_nothing(members) && jq_needs_nothing(elements);
  Need need = jq_is_printed(projection) ? Need::Print : is_leaf ? Need::Kind : Need::Whole;
  if (need != Need::Whole || jq_needs_whole(projection)) leaves.push_back({here, need});
  if (jq_needs_whole(projection)) return;

  for (uint32_t i = 0; i < jq_size(fields); i++) {
    jq_value key = jq_object_key_at(fields, i);
    find_leaves(jq_object_value_at(fields, i), path + step_to(key), leaves);
  }
  if (jq_same_bits(members, elements)) return find_leaves(members, here + "[]", leaves);
  find_leaves(members, here + "{}", leaves);
  find_leaves(elements, here + "[]", leaves);
}

std::vector<Leaf> leaves_of(jq_projection projection) {
  std::vector<Leaf> leaves;
  find_leaves(projection, "", leaves);
  return leaves;
}

void list_paths(jq_projection projection, const std::string& indent, std::string& text) {
  constexpr const char* kNotes[] = {"", " (to print)", " (its kind, or a scalar)"};
  for (const auto& [path, need] : leaves_of(projection)) text += indent + path + kNotes[static_cast<int>(need)] + "\n";
}

std::string as_string(std::string_view text) {
  jq_value string = frontend::string_value(text);
  std::string json = json_of(string);
  jq_release(string);
  return json;
}

void add_item(std::string& items, const std::string& item) { items += (items.empty() ? "" : ",") + item; }

std::string paths_as_json(jq_projection projection) {
  constexpr const char* kNeeds[] = {"whole", "print", "kind"};
  std::string items;
  for (const auto& [path, need] : leaves_of(projection))
    add_item(items, R"({"path":)" + as_string(path) + R"(,"need":)" + as_string(kNeeds[static_cast<int>(need)]) + "}");
  return "[" + items + "]";
}

class Tree {
 public:
  explicit Tree(const PlanReport& report) : report_(report), plan_(report.plan) {}

  // The Scans and Streams that take the input, and that are used.
  std::vector<OperatorId> roots() const {
    std::vector<OperatorId> found;
    for (const jq_operator& each : plan_.operators) {
      bool takes_input = sources_of(each.id) & ~JQ_FROM_RELATION && !is_of_row(each.id);
      if (takes_input && each.then == JQ_NONE && report_.reads[each.fragment]) found.push_back(each.id);
    }
    return found;
  }

  OperatorId first_from(uint32_t sources) const {
    for (OperatorId id : roots()) {
      if (op(id).sources & sources) return id;
    }
    return JQ_NONE;
  }

  void print(OperatorId id, const std::string& indent, std::string& text) const {
    const jq_operator& self = op(id);
    std::string detail = is_source(id) ? source_of(id) : bound_of(id), expression = expression_of(id);
    text += indent + std::string(kOperators[self.kind].name) + (detail.empty() ? "" : " " + detail);
    if (!is_source(id) && !expression.empty())
      text += (self.kind >= JQ_COLLECT ? ", forced by `" : " `") + expression + "`";
    text +=
        kOperators[self.kind].holds == "nothing" ? "\n" : ": holds " + std::string(kOperators[self.kind].holds) + "\n";
    if (is_source(id) && !(self.sources & JQ_FROM_RELATION))
      list_paths(*report_.reads[self.fragment], indent + "  reads ", text);
    if (keeps_rows(id)) list_paths(report_.kept[id], indent + "  keeps ", text);
    for (OperatorId child : children_of(id)) print(child, indent + "  ", text);
  }

  std::string as_json(OperatorId id) const {
    const jq_operator& self = op(id);
    std::string children;
    for (OperatorId child : children_of(id)) add_item(children, as_json(child));
    std::string text = R"({"operator":)" + as_string(kOperators[self.kind].name) + R"(,"holds":)" +
                       as_string(kOperators[self.kind].holds);
    if (is_source(id))
      text +=
          R"(,"source":)" + as_string(source_of(id)) + R"(,"reads":)" + paths_as_json(*report_.reads[self.fragment]);
    if (!is_source(id)) text += R"(,"expression":)" + as_string(expression_of(id));
    if (keeps_rows(id)) text += R"(,"keeps":)" + paths_as_json(report_.kept[id]);
    return text + R"(,"children":[)" + children + "]}";
  }

  std::string stage_as_json(OperatorId id) const {
    if (id == JQ_NONE) return "null";
    std::vector<OperatorId> sinks = children_of(id);
    bool prints = sinks.size() == 1 && (op(sinks[0]).kind == JQ_PRINT || op(sinks[0]).kind == JQ_SPOOL_TEXT);
    return R"({"reads":)" + paths_as_json(*report_.reads[op(id).fragment]) + R"(,"passes_on":)" +
           (prints ? "null" : paths_as_json(report_.passed_on[id])) + "}";
  }

  std::vector<jq_value> path_to(OperatorId scan) const {
    std::vector<jq_value> keys;
    for (OperatorId id = op(scan).scope; op(id).scope != JQ_NONE; id = op(id).scope)
      keys.insert(keys.begin(), op(id).name);
    return keys;
  }

 private:
  const jq_operator& op(OperatorId id) const { return plan_.operators[id]; }
  bool is_source(OperatorId id) const { return op(id).kind == JQ_SCAN || op(id).kind == JQ_STREAM; }

  // With those of the Scan that gathers members for it.
  uint32_t sources_of(OperatorId id) const {
    OperatorId relation = plan_.links[id].relation;
    return op(id).sources |
           (relation != JQ_NONE && op(relation).kind == JQ_MEMBERS ? op(op(relation).scope).sources : 0);
  }

  // Whether it is part of the plan for a row that is itself huge.
  bool is_of_row(OperatorId id) const {
    while (op(id).scope != JQ_NONE) id = op(id).scope;
    return op(id).kind == JQ_DOCUMENT && id != plan_.document;
  }

  bool keeps_rows(OperatorId id) const {
    jq_row_need rows = kOperators[op(id).kind].rows;
    return rows != JQ_ROWS_UNSEEN && rows != JQ_ROWS_WHOLE;
  }

  std::vector<OperatorId> children_of(OperatorId id) const {
    std::vector<OperatorId> found;
    for (const jq_operator& each : plan_.operators) {
      if ((plan_.links[each.id].parent == id && op(id).kind != JQ_STREAM) || plan_.links[each.id].relation == id)
        found.push_back(each.id);
    }
    return found;
  }

  std::string source_of(OperatorId id) const {
    uint32_t sources = sources_of(id);
    if (op(id).kind == JQ_STREAM && op(id).depth != JQ_NONE)
      return "the subtrees at depth " + std::to_string(op(id).depth) + " of --stream";
    if (sources & JQ_FROM_INPUTS) return "the inputs";
    if (sources & JQ_FROM_RELATION) return "its result";
    if (sources & JQ_FROM_LINES) return "the lines of -Rs";
    std::string path;
    for (jq_value key : path_to(id)) path += step_to(key);
    std::string kinds = !(sources & JQ_FROM_MEMBERS) ? "array"
                        : sources & JQ_FROM_ELEMENTS ? "array or object"
                                                     : "object";
    return "a huge " + kinds + (!path.empty() ? " at " + path : sources & JQ_FROM_ELEMENTS ? ", or --slurp" : "");
  }

  std::string bound_of(OperatorId id) const {
    const jq_operator& self = op(id);
    if (self.kind != JQ_TOP && self.kind != JQ_SLICE) return "";
    return (self.from_end ? "last " : "first ") +
           (jq_is(self.name, JQ_NULL) ? std::to_string(self.count) : "$" + text_of(self.name));
  }

  // On one line, and not too long.
  std::string expression_of(OperatorId id) const {
    constexpr size_t kLongest = 60;
    std::string text;
    for (char byte : report_.source.substr(op(id).span.begin, op(id).span.end - op(id).span.begin)) {
      bool is_blank = static_cast<unsigned char>(byte) <= ' ', starts_character = (byte & 0xC0) != 0x80;
      if (text.size() >= kLongest && starts_character) return text + "...";
      if (!is_blank || !text.ends_with(' ')) text += is_blank ? ' ' : byte;
    }
    return text;
  }

  const PlanReport& report_;
  const Plan& plan_;
};

}  // namespace

std::string print(const PlanReport& report) {
  Tree tree(report);
  const char* order = !report.reads_input                          ? "each on its own, on any thread"
                      : tree.first_from(JQ_FROM_INPUTS) != JQ_NONE ? "in order, after a fragment on any thread"
                                                                   : "in order, on one thread";
  std::string text = std::string("records: ") + order + "\nreads:\n";
  list_paths(report.records, "  ", text);
  for (OperatorId root : tree.roots()) tree.print(root, "", text);
  return text;
}

std::string print_json(const PlanReport& report) {
  Tree tree(report);
  OperatorId stage = tree.first_from(JQ_FROM_INPUTS), array = tree.first_from(JQ_FROM_ELEMENTS);
  const char* order = !report.reads_input ? "independent" : stage != JQ_NONE ? "staged" : "in_order";
  std::string effects, keys, roots;
  for (const std::string& effect : report.effects) add_item(effects, as_string(effect));
  for (jq_value key : array == JQ_NONE ? std::vector<jq_value>() : tree.path_to(array)) add_item(keys, json_of(key));
  for (OperatorId root : tree.roots()) add_item(roots, tree.as_json(root));
  std::string streams =
      array == JQ_NONE ? "null" : R"({"path":[)" + keys + R"(],"stage":)" + tree.stage_as_json(array) + "}";
  return R"({"version":1,"records":)" + as_string(order) + R"(,"effects":[)" + effects + R"(],"reads":)" +
         paths_as_json(report.records) + R"(,"stage":)" + tree.stage_as_json(stage) + R"(,"streams":)" + streams +
         R"(,"tree":[)" + roots + "]}\n";
}

}  // namespace jqj::ir
