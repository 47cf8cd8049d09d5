#include "cli/compilation.h"

#include <algorithm>
#include <ranges>
#include "cli/code_generator.h"
#include "cli/installation.h"
#include "ir/pipeline.h"
#include "ir/plan/printer.h"
#include "ir/printer.h"
#include "runtime/command/options/globals.h"
#include "runtime/core/value/array.h"

namespace jqj::cli {
namespace {

std::string folder_of_program(const jq_options& options) {
  std::string path = options.filter_path ? options.filter_path : "";
  size_t slash = path.rfind('/');
  return slash == std::string::npos ? "." : path.substr(0, slash == 0 ? 1 : slash);
}

frontend::Options frontend_options(const jq_options& options) {
  frontend::Options result = {.executable_folder = executable_folder(), .program_folder = folder_of_program(options)};
  jq_value names = jq_global_names(&options);
  for (uint32_t i = 0; i < jq_size(names); i++) {
    jq_text name = jq_string_text(jq_array_items(names) + i);
    result.globals.emplace_back(name.bytes, name.length);
  }
  jq_release(names);
  const jq_strings& paths = options.library_paths;
  if (paths.count > 0) result.library_paths.emplace(paths.items, paths.items + paths.count);
  return result;
}

bool uses(const Compilation& compilation, jq_primitive primitive) {
  return std::ranges::any_of(compilation.listing.order, [&](ir::BlockId block) {
    return std::ranges::any_of(compilation.program.blocks[block].code,
                               [&](const ir::Instruction& each) { return each.is(primitive); });
  });
}

}  // namespace

Filter::Filter(std::unique_ptr<frontend::Unit> unit, const jq_options& options)
    : options_(options),
      unit_(std::move(unit)),
      plan_(ir::make_plan(unit_->program(), !options.no_optimize && !options.run_tests)) {}

std::shared_ptr<Filter> Filter::compile(jq_text text, const jq_options& options, std::string& error) {
  auto analysed = frontend::analyse({text.bytes, text.length}, frontend_options(options));
  if (auto* unit = std::get_if<std::unique_ptr<frontend::Unit>>(&analysed))
    return std::shared_ptr<Filter>(new Filter(std::move(*unit), options));
  error = std::move(std::get<frontend::CompileError>(analysed).message);
  return nullptr;
}

// Whole records come from the reader more cheaply than from rows.
bool Filter::is_needless(size_t number) {
  const ir::Fragment& fragment = plan_.fragments[number];
  if (fragment.owner == JQ_NONE) return false;
  const jq_operator& owner = plan_.operators[fragment.owner];
  if (fragment.root != number && !programs_[fragment.root]) return true;
  auto keeps_whole = [&](ir::OperatorId id) { return jq_needs_whole(projections_.kept(id)); };
  if (owner.kind == JQ_STREAM) return fragment.is_trivial && keeps_whole(owner.id);
  if (owner.id != plan_.document) return false;
  auto gains = [&](const jq_operator& part) {
    if (part.scope != owner.id || (part.kind == JQ_SCAN && part.then != JQ_NONE && !part.sources)) return false;
    if (part.kind != JQ_SCAN || part.first == JQ_NONE) return true;
    const jq_operator& sink = plan_.operators[part.first];
    return sink.kind != JQ_COLLECT || sink.next != JQ_NONE || !keeps_whole(sink.id);
  };
  return std::ranges::none_of(plan_.operators, gains);
}

void Filter::compile_next() {
  size_t number = programs_.size();
  const ir::Fragment& fragment = plan_.fragments[number];
  bool is_root = fragment.root == number;
  if (!is_root && is_needless(number)) return programs_.push_back(nullptr);
  jq_operator_kind owner = fragment.owner == JQ_NONE ? JQ_DOCUMENT : plan_.operators[fragment.owner].kind;
  ir::CompileOptions options = {.optimize = !options_.no_optimize,
                                .verify = is_verifying(),
                                .runs_once = number == 0 ? options_.null_input || options_.slurp : is_root,
                                .spends_steps = owner == JQ_SCAN || owner == JQ_STREAM};
  const ast::Program source =
      fragment.main == unit_->program().main ? unit_->program() : plan_.terms->program(fragment.main);
  ir::Program compiled = ir::compile(source, options);
  jq_projection projection = projections_.analyse(fragment, compiled, ir::reachable_blocks(compiled), options.optimize);
  auto made = std::make_shared<Compilation>(std::move(compiled));
  made->projection = projection;
  for (const jq_operator& each : plan_.operators) made->kept.push_back(projections_.kept(each.id));
  for (ir::ValueId id : made->listing.constants) {
    const ir::Value& value = made->program.values[id];
    made->constant_names.push_back(value.kind == ir::Value::Kind::Global ? value.constant : jq_bool(false));
  }
  programs_.push_back(is_root && is_needless(number) ? nullptr : made);
}

std::shared_ptr<Compilation> Filter::program(size_t number) {
  while (programs_.size() <= number) compile_next();
  return programs_[number];
}

jq_plan Filter::plan() {
  auto scans_inputs = [&](const jq_operator& each) { return each.sources & JQ_FROM_INPUTS && program(each.fragment); };
  bool has_scan = std::ranges::any_of(plan_.operators, scans_inputs);
  bool calls_input = uses(*program(0), JQ_OP_next_input);
  auto takes_inputs = [](const jq_operator& each) { return each.sources & JQ_FROM_INPUTS; };
  return {.operators = plan_.operators.data(),
          .operator_count = static_cast<int32_t>(plan_.operators.size()),
          .document = plan_.document,
          .discard = {plan_.discard[0], plan_.discard[1]},
          .copy = {plan_.copy[0], plan_.copy[1]},
          .reads_input = has_scan || calls_input || uses(*program(0), JQ_OP_next_row),
          .scans_inputs = has_scan,
          .has_one_reader = !calls_input && std::ranges::count_if(plan_.operators, takes_inputs) == 1,
          .reads_file_name = plan_.reads_file_name,
          .keeps_identity = plan_.keeps_identity,
          .source = {text().data(), text().size()}};
}

std::vector<std::string> Filter::effects() {
  constexpr jq_primitive kEffects[] = {JQ_OP_input_filename, JQ_OP_input_line_number, JQ_OP_debug, JQ_OP_stderr,
                                       JQ_OP_halt,           JQ_OP_halt_error};
  std::vector<std::string> names;
  if (plan().reads_input) names.emplace_back("input");
  for (jq_primitive effect : kEffects) {
    bool is_used = false;
    for (size_t i = 0; i < program_count(); i++)
      is_used |= plan_.fragments[i].root == 0 && program(i) && uses(*program(i), effect);
    if (is_used) names.emplace_back(jq_primitives[effect].name);
  }
  return names;
}

std::optional<std::string> Filter::print(jq_emit form) {
  if (form == JQ_EMIT_AST) return frontend::print(*unit_->program().main);
  if (form == JQ_EMIT_IR) {
    std::string text = ir::print(program(0)->program);
    for (size_t i = 1; i < program_count() && plan_.document == JQ_NONE && plan_.fragments[i].root == 0; i++) {
      if (program(i) && plan_.operators[plan_.fragments[i].owner].sources)
        text += "\nfragment " + std::to_string(i) + "\n\n" + ir::print(program(i)->program);
    }
    return text;
  }
  if (form != JQ_EMIT_PLAN && form != JQ_EMIT_PLAN_JSON) return {};
  ir::PlanReport report = {.plan = plan_,
                           .source = text(),
                           .records = program(0)->projection,
                           .effects = effects(),
                           .reads_input = plan().reads_input};
  for (size_t i = 0; i < program_count(); i++)
    report.reads.push_back(program(i) ? std::optional(program(i)->projection) : std::nullopt);
  for (const jq_operator& each : plan_.operators) {
    report.kept.push_back(projections_.kept(each.id));
    if (each.sources & JQ_FROM_INPUTS && report.reads[each.fragment])
      report.records = projections_.join(report.records, *report.reads[each.fragment]);
  }
  report.passed_on = report.kept;
  for (const jq_operator& each : plan_.operators | std::views::reverse) {
    bool keeps_rows = each.kind > JQ_SORTED_MAP;
    if (keeps_rows && each.kind != JQ_MEMBERS)
      report.passed_on[each.scope] = projections_.join(report.passed_on[each.scope], report.passed_on[each.id]);
  }
  return form == JQ_EMIT_PLAN ? ir::print(report) : ir::print_json(report);
}

}  // namespace jqj::cli
