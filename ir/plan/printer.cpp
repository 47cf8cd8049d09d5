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

void list_paths(jq_projection projection, std::string& text) {
  constexpr const char* kNotes[] = {"", " (to print)", " (its kind, or a scalar)"};
  for (const auto& [path, need] : leaves_of(projection)) text += "  " + path + kNotes[static_cast<int>(need)] + "\n";
}

void describe_stage(Plans plans, const std::string& unit, std::string& text) {
  text += "stage reads:\n";
  list_paths(plans.stage->projection, text);
  if (plans.whole->prints_staged_results) {
    text += "stage prints the results of each " + unit + "\n";
  } else {
    text += "stage passes on:\n";
    list_paths(plans.whole->staged_results, text);
  }
}

std::string as_string(const std::string& text) {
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

std::string stage_as_json(Plans plans) {
  if (!plans.stage) return "null";
  return R"({"reads":)" + paths_as_json(plans.stage->projection) + R"(,"passes_on":)" +
         (plans.whole->prints_staged_results ? "null" : paths_as_json(plans.whole->staged_results)) + "}";
}

// A stage has none, so those of the program are all that there are.
std::string effects_as_json(const Layout& layout, const jq_plan& plan) {
  constexpr jq_primitive kEffects[] = {JQ_OP_input_filename, JQ_OP_input_line_number, JQ_OP_debug, JQ_OP_stderr,
                                       JQ_OP_halt,           JQ_OP_halt_error};
  std::string items = plan.reads_input ? as_string("input") : "";
  for (jq_primitive effect : kEffects) {
    if (uses(layout, effect)) add_item(items, as_string(jq_primitives[effect].name));
  }
  return "[" + items + "]";
}

}  // namespace

std::string print(Plans program, Plans streamed) {
  const char* order = !program.whole->reads_input ? "each on its own, on any thread"
                      : program.stage             ? "in order, after a stage on any thread"
                                                  : "in order, on one thread";
  std::string text = std::string("records: ") + order + "\nreads:\n";
  list_paths(program.whole->projection, text);
  if (program.stage) describe_stage(program, "record", text);
  if (!streamed.whole) return text;

  std::string path;
  for (uint32_t i = 0; i < jq_size(streamed.whole->path); i++) path += step_to(jq_array_get(streamed.whole->path, i));
  text += path.empty() ? "streams: a huge array, and --slurp\n" : "streams: a huge array at " + path + "\n";
  describe_stage(streamed, "element", text);
  return text;
}

std::string print_json(const Layout& layout, Plans program, Plans streamed) {
  const char* order = !program.whole->reads_input ? "independent" : program.stage ? "staged" : "in_order";
  std::string streams =
      streamed.whole ? R"({"path":)" + json_of(streamed.whole->path) + R"(,"stage":)" + stage_as_json(streamed) + "}"
                     : "null";
  return R"({"version":1,"records":)" + as_string(order) + R"(,"effects":)" + effects_as_json(layout, *program.whole) +
         R"(,"reads":)" + paths_as_json(program.whole->projection) + R"(,"stage":)" + stage_as_json(program) +
         R"(,"streams":)" + streams + "}\n";
}

}  // namespace jqj::ir
