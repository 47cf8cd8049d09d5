// Needs flow backwards, from each use of a value to its definition, and grow until nothing changes.
//
// A primitive with no rule here needs its operands whole. A rule has to cover its errors too, since a message that
// shows a value observes it.
#include "ir/plan/projection.h"

#include <ranges>

#include "ir/plan/needs.h"
#include "runtime/core/value/array.h"
#include "runtime/core/value/number.h"
#include "runtime/core/value/template.h"

namespace jqj::ir {
namespace {

// These keep start-up quick. A program that passes either needs everything.
constexpr size_t kMostBlocks = 5'000;
constexpr int kMostRounds = 40;

constexpr Need kNothing = Needs::kNothing, kKind = Needs::kKind, kWhole = Needs::kWhole;

// Makes `parse` a call of the primitive that has a site, which is a global: see jq_global.
void add_parse_site(Program& program, Instruction& parse, jq_projection projection, bool has_records_to_itself) {
  jq_value description[] = {projection, jq_bool(has_records_to_itself)};
  jq_value name = jq_freeze(jq_array_of(description, 2));
  parse.primitive = JQ_OP_parse_at;
  parse.operands.push_back(program.values.add({.kind = Value::Kind::Global, .type = JQ_T_DOUBLE, .constant = name}));
}

}  // namespace

class Projections::Analysis {
 public:
  Analysis(Projections& all, const Program& program, const Order& order, Need output)
      : all_(all),
        needs_(all.needs_),
        program_(program),
        order_(order),
        references_(function_references(program, order)),
        values_(program.values.size(), kNothing),
        variables_(program.variables.size(), kNothing),
        results_(program.functions.size(), kNothing),
        output_(output) {}

  // The needs of `.` at the start, and of the records.
  std::pair<Need, Need> run() {
    for (int round = 0; std::exchange(changed_, false); round++) {
      if (round == kMostRounds || order_.size() > kMostBlocks) {
        std::ranges::fill(all_.results_, kWhole);
        std::ranges::fill(values_, kWhole);
        return {kWhole, kWhole};
      }
      for (BlockId block : order_ | std::views::reverse) visit(block);
    }
    return {values_[input()], records_};
  }

  Need need_of(ValueId value) { return at_least_kind(values_[value]); }

  // Whether `use` is all that the program ever does with a record.
  bool is_sole_use_of_records(const Instruction& use) {
    for (BlockId block : order_) {
      for (const Instruction& each : program_.blocks[block].code) {
        if (sees_record(each) != (&each == &use)) return false;
      }
    }
    return true;
  }

 private:
  ValueId input() const { return program_.blocks[program_.functions[Program::kMain].entry].parameters[0]; }

  bool sees_record(const Instruction& instruction) {
    bool is_primitive = instruction.op == Op::Apply || instruction.op == Op::Invoke;
    for (size_t i = 0; i < instruction.operands.size() && instruction.op != Op::Release; i++) {
      if (instruction.operands[i] == input() && (!is_primitive || operand_need(instruction, i, kWhole) != kNothing))
        return true;
    }
    return instruction.is(JQ_OP_next_input) || instruction.is(JQ_OP_deferred_record);
  }

  // The operator that an instruction's second operand names.
  OperatorId operator_of(const Instruction& instruction) const {
    return static_cast<OperatorId>(jq_number_value(program_.values[instruction.operands[1]].constant));
  }

  void raise(Need& known, Need more) {
    Need joined = needs_.join(known, more);
    changed_ |= std::exchange(known, joined) != joined;
  }

  void require(ValueId value, Need need) {
    if (program_.is_local(value)) raise(values_[value], need);
  }

  Need at_least_kind(Need need) { return needs_.join(need, kKind); }

  // The need of an array of which the length matters, and `element` of each element.
  Need array_of(Need element) { return needs_.with_children(kNothing, at_least_kind(element)); }
  // The same where an object is an error that shows it.
  Need only_array_of(Need element) { return needs_.with_children(kWhole, at_least_kind(element)); }
  Need container_of(Need child) { return needs_.with_children(at_least_kind(child), at_least_kind(child)); }

  bool is_within_type(ValueId value, Type type) const { return is_within(program_.type(value), type); }

  std::optional<std::string> constant_string(ValueId value) const {
    if (!program_.is_constant(value) || !is_within_type(value, JQ_T_STRING)) return {};
    jq_text text = jq_string_text(&program_.values[value].constant);
    return std::string(text.bytes, text.length);
  }

  // The need of a container in which `key` is looked up. An array or object as the key searches or slices it.
  Need container_at(ValueId key, Need child) {
    if (std::optional<std::string> name = constant_string(key)) return needs_.with_field(*name, child);
    if (is_within_type(key, JQ_T_NUMBER)) return array_of(child);
    return program_.type(key) & JQ_T_CONTAINER ? kWhole : container_of(child);
  }

  // Values of different kinds are ordered by their kinds alone.
  Need compared_with(ValueId other) const { return program_.type(other) & JQ_T_CONTAINER ? kWhole : kKind; }

  // The need of the operand at `position`, given that of the result.
  Need operand_need(const Instruction& instruction, size_t position, Need result) {
    const std::vector<ValueId>& operands = instruction.operands;
    bool is_first = position == 0;
    auto first_is = [&](Need need) { return is_first ? need : kWhole; };
    auto are_arrays = [&](auto... values) { return (is_within_type(values, JQ_T_ARRAY | JQ_T_NULL) && ...); };
    switch (instruction.primitive) {
      case JQ_OP_next_input:
      case JQ_OP_next_row:
      case JQ_OP_deferred_rows:
      case JQ_OP_wants:
      case JQ_OP_member_key:
      case JQ_OP_spend_step:
      case JQ_OP_deferred_record:
      case JQ_OP_input_filename:
      case JQ_OP_input_line_number:
      case JQ_OP_input_prefix:
      case JQ_OP_now:
      case JQ_OP_nan:
      case JQ_OP_infinite:
      case JQ_OP_halt:
      case JQ_OP_catch:
      case JQ_OP_intercept:
      case JQ_OP_new_label: return kNothing;

      case JQ_OP_type:
      case JQ_OP_not:
      case JQ_OP_is_absent:
      case JQ_OP_is_deferred:
      case JQ_OP_is_handle:
      case JQ_OP_result:
      case JQ_OP_check:
      case JQ_OP_morsels:
      case JQ_OP_morsel:
      case JQ_OP_all_rows:
      case JQ_OP_is_iterable:
      case JQ_OP_has_kind:
      case JQ_OP_count_step: return kKind;
      case JQ_OP_equal:
      case JQ_OP_equal_unread:
      case JQ_OP_less:
      case JQ_OP_greater: return compared_with(operands[1 - position]);
      case JQ_OP_or_null:
      case JQ_OP_recall: return result;
      case JQ_OP_raise_if_held: return at_least_kind(result);
      case JQ_OP_scan_rows: {
        const jq_operator& scan = all_.plan_.operators[operator_of(instruction)];
        return position == 2 || (scan.kind == JQ_SCAN && scan.sources & JQ_FROM_INPUTS) ? kWhole : kKind;
      }
      case JQ_OP_feed: return first_is(all_.row_need(operator_of(instruction)));
      case JQ_OP_if_reusable: return is_first ? result : kKind;
      case JQ_OP_search_index: return container_of(kKind);
      case JQ_OP_detach:
      case JQ_OP_detach_path: return position < 2 ? kNothing : kWhole;
      case JQ_OP_output: return output_;
      case JQ_OP_print:
        return is_first ? kWhole : hole_need(program_.values[operands[0]].constant, position - 1, output_);

      case JQ_OP_index:
      case JQ_OP_field:
      case JQ_OP_unread_field:
      case JQ_OP_try_index: return first_is(container_at(operands[1], result));
      case JQ_OP_has: return first_is(container_at(operands[1], kKind));
      case JQ_OP_child_at: return first_is(container_of(result));
      case JQ_OP_child_count:
      case JQ_OP_key_at:
      case JQ_OP_length:
      case JQ_OP_keys:
      case JQ_OP_keys_unsorted: return first_is(container_of(kKind));

      case JQ_OP_make_array: return needs_.of_elements(result);
      case JQ_OP_push: return is_first ? needs_.by_parts(result) : needs_.of_elements(result);
      case JQ_OP_plus_element:
        return !are_arrays(operands[0]) ? kWhole : is_first ? needs_.by_parts(result) : needs_.of_elements(result);
      case JQ_OP_plus: return are_arrays(operands[0], operands[1]) ? needs_.by_parts(result) : kWhole;
      case JQ_OP_make_object:
        return is_first ? kWhole
                        : needs_.of_member(result, key_of(program_.values[operands[0]].constant, position - 1));
      case JQ_OP_insert:
        return is_first ? needs_.by_parts(result) : position == 1 ? kWhole : needs_.of_any_member(result);

      case JQ_OP_slice: return first_is(array_of(needs_.of_elements(result)));
      case JQ_OP_reverse:
      case JQ_OP_sort_by_keys:
      case JQ_OP_unique_by_keys: return first_is(only_array_of(needs_.of_elements(result)));
      case JQ_OP_group_by_keys: return first_is(only_array_of(needs_.of_elements(needs_.of_elements(result))));
      case JQ_OP_min_by_keys:
      case JQ_OP_max_by_keys: return first_is(only_array_of(result));

      default: return kWhole;
    }
  }

  // The need of the value for a hole of a template, given that of the part `skeleton`. Nothing if the hole is
  // elsewhere.
  Need hole_need(jq_value skeleton, size_t hole, Need need) {
    if (need == Needs::kPrinted) return need;
    if (jq_is_absent(skeleton)) return kWhole;
    if (jq_is_hole(skeleton)) return skeleton.body == hole ? need : kNothing;
    Need found = kNothing;
    for (uint32_t i = 0; i < jq_size(skeleton); i++) {
      Need part = jq_is(skeleton, JQ_ARRAY) ? needs_.of_elements(need) : needs_.of_member(need, key_of(skeleton, i));
      found = needs_.join(found, hole_need(jq_value_at(skeleton, i), hole, part));
    }
    return found;
  }

  static std::string key_of(jq_value shape, size_t position) {
    jq_text text = jq_string_text(&jq_object_members(shape)[position].key);
    return {text.bytes, text.length};
  }

  void pass(std::span<const ValueId> arguments, BlockId target) {
    for (size_t i = 0; i < arguments.size(); i++) require(arguments[i], values_[program_.blocks[target].parameters[i]]);
  }

  Need& closure_parameter(size_t position) {
    if (position >= closure_parameters_.size()) closure_parameters_.resize(position + 1, kNothing);
    return closure_parameters_[position];
  }

  // The result of a relation is only an address.
  void raise_result(const Instruction& instruction, Need need) {
    OperatorId id = operator_of(instruction);
    if (kOperators[all_.plan_.operators[id].kind].rows != JQ_ROWS_AS_READ) raise(all_.results_[id], need);
  }

  void visit_call(const Instruction& call) {
    Need result = call.result ? values_[call.result] : kNothing;
    if (FunctionId callee = program_.values[call.operands[0]].function) {
      pass(call.arguments(), program_.functions[callee].entry);
      raise(results_[callee], result);
    } else {
      for (size_t i = 0; i < call.number; i++) require(call.arguments()[i], closure_parameter(i));
      raise(closure_results_, result);
    }
  }

  void visit(const Instruction& instruction, const Block& block) {
    const std::vector<ValueId>& operands = instruction.operands;
    switch (instruction.op) {
      case Op::Apply:
      case Op::Invoke: {
        Need result = values_[instruction.result];
        for (size_t i = 0; i < operands.size(); i++) require(operands[i], operand_need(instruction, i, result));
        if (instruction.is(JQ_OP_next_input) || instruction.is(JQ_OP_deferred_record)) raise(records_, result);
        if (instruction.is(JQ_OP_result) || instruction.is(JQ_OP_next_row)) raise_result(instruction, result);
        if (instruction.is(JQ_OP_deferred_rows) || instruction.is(JQ_OP_morsel) || instruction.is(JQ_OP_all_rows))
          raise(all_.results_[operator_of(instruction)], needs_.of_elements(result));
        break;
      }
      case Op::Load:
      case Op::Take: raise(variables_[instruction.variable], values_[instruction.result]); break;
      case Op::Store:
      case Op::Fill: require(operands[0], variables_[instruction.variable]); break;
      case Op::Jump: pass(operands, block.targets[0]); break;
      case Op::Branch:
      case Op::Switch: require(operands[0], kKind); break;
      case Op::Call: visit_call(instruction); break;
      case Op::Return: require(operands[0], results_[block.function]); break;
      default: break;
    }
  }

  void visit(BlockId id) {
    const Block& block = program_.blocks[id];
    for (const Instruction& instruction : block.code | std::views::reverse) visit(instruction, block);
    // A call of a closure may be a call of any function that is passed as one.
    if (id != program_.functions[block.function].entry || !references_[block.function].is_passed) return;
    for (size_t i = 0; i < block.parameters.size(); i++) raise(closure_parameter(i), values_[block.parameters[i]]);
    raise(results_[block.function], closure_results_);
  }

  Projections& all_;
  Needs& needs_;
  const Program& program_;
  const Order& order_;
  Table<FunctionId, References> references_;
  Table<ValueId, Need> values_;
  Table<VariableId, Need> variables_;
  Table<FunctionId, Need> results_;
  Need output_;
  std::vector<Need> closure_parameters_;
  Need closure_results_ = kNothing;
  Need records_ = kKind;

  bool changed_ = true;
};

Need Projections::row_need(OperatorId id) {
  switch (kOperators[plan_.operators[id].kind].rows) {
    case JQ_ROWS_UNSEEN: return kNothing;
    case JQ_ROWS_WHOLE: return kWhole;
    case JQ_ROWS_AS_ELEMENT: return needs_.of_elements(results_[id]);
    default: break;
  }
  // The first row may be an error of the steps that made it, which counts even if the value does not.
  jq_operator_kind kind = plan_.operators[id].kind;
  return kind == JQ_STREAM || kind == JQ_FIRST ? needs_.join(results_[id], kKind) : results_[id];
}

jq_projection Projections::analyse(const Fragment& fragment, Program& program, const Order& order,
                                   bool adds_parse_sites) {
  OperatorId owner = fragment.owner;
  auto is = [&](jq_operator_kind kind) { return owner != JQ_NONE && plan_.operators[owner].kind == kind; };
  Analysis analysis(*this, program, order, is(JQ_STREAM) ? row_need(owner) : is(JQ_FOLD) ? kWhole : Needs::kPrinted);
  auto [input, records] = analysis.run();
  for (BlockId block : order) {
    for (Instruction& each : program.blocks[block].code) {
      if (adds_parse_sites && each.is(JQ_OP_fromjson))
        add_parse_site(program, each, needs_.to_projection(analysis.need_of(each.result)),
                       analysis.is_sole_use_of_records(each));
    }
  }
  // A key that repeats anywhere in a subtree can make an error of its events.
  bool sees_all_keys = is(JQ_STREAM) && plan_.operators[owner].depth != JQ_NONE;
  Need both = sees_all_keys ? kWhole : needs_.join(input, records);
  if (is(JQ_FOLD)) results_[owner] = records;
  OperatorId relation = is(JQ_SCAN) ? plan_.links[owner].relation : JQ_NONE;
  if (relation != JQ_NONE) results_[relation] = needs_.join(results_[relation], both);
  return needs_.to_projection(both);
}

}  // namespace jqj::ir
