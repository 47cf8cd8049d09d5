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

std::string step_to(jq_value key) { return "." + (is_identifier(text_of(key)) ? text_of(key) : json_of(key)); }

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
    list_paths(jq_object_value_at(fields, i), path + step_to(key), text);
  }
  std::string children = (path.empty() ? "." : path) + "[]";
  if (jq_same_bits(members, elements)) return list_paths(members, children, text);
  list_paths(members, (path.empty() ? "." : path) + "{}", text);
  list_paths(elements, children, text);
}

void describe_stage(Plans plans, const std::string& unit, std::string& text) {
  text += "stage reads:\n";
  list_paths(plans.stage->projection, "", text);
  if (plans.whole->prints_staged_results) {
    text += "stage prints the results of each " + unit + "\n";
  } else {
    text += "stage passes on:\n";
    list_paths(plans.whole->staged_results, "", text);
  }
}

}  // namespace

std::string print(Plans program, Plans streamed) {
  const char* order = !program.whole->reads_input ? "each on its own, on any thread"
                      : program.stage             ? "in order, after a stage on any thread"
                                                  : "in order, on one thread";
  std::string text = std::string("records: ") + order + "\nreads:\n";
  list_paths(program.whole->projection, "", text);
  if (program.stage) describe_stage(program, "record", text);
  if (!streamed.whole) return text;

  std::string path;
  for (uint32_t i = 0; i < jq_size(streamed.whole->path); i++) path += step_to(jq_array_get(streamed.whole->path, i));
  text += path.empty() ? "streams: a huge array, and --slurp\n" : "streams: a huge array at " + path + "\n";
  describe_stage(streamed, "element", text);
  return text;
}

}  // namespace jqj::ir
