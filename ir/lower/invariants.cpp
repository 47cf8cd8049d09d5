// Lowering a term that has no effects, and uses only values from outside the loop or function that it is in.
//
// Nothing is moved. The term is evaluated where it stands, the first time that it is reached, and its value is kept
// until one of those values can change. An error or a lack of output is not kept, and so happens again in its place.
//
// jq can tell two equal values apart in two ways, and neither may change. A container that holds a NaN equals only
// itself, so the runtime does not keep one. A path expression may test identity, and a program with such an expression
// keeps nothing: see Survey::may_test_identity.
#include <algorithm>

#include "ir/lower/lowerer.h"

namespace jqj::ir {
namespace {

// Following filter arguments through nested calls must not make lowering quadratic.
constexpr int kMostArguments = 64;

// Keeping a value hides it from the passes, so it is done only where they would gain little.
bool is_worth_keeping(RegionId region, Cost cost) {
  return region != Regions::kConstants && cost >= (region == Regions::kProcess ? Cost::Operator : Cost::Builtin);
}

bool only_names_a_value(const ast::Node& node) {
  return std::holds_alternative<ast::Identity>(node) || std::holds_alternative<ast::Literal>(node) ||
         std::holds_alternative<ast::VariableUse>(node);
}

// A definition of a module or of the prelude is nested in no function.
bool is_inside_filter(const Program& program, FunctionId function) {
  while (function && function != Program::kMain) function = program.functions[function].parent;
  return static_cast<bool>(function);
}

}  // namespace

Lowerer::Origin Lowerer::origin_of(const ast::Term& term, ValueId input, const Scope* scope) {
  Origin origin;
  int budget = kMostArguments;
  add_origin(term, input, scope, origin, budget);
  return origin;
}

void Lowerer::add_origin(const ast::Term& term, ValueId input, const Scope* scope, Origin& origin, int& budget) {
  const Dependence& dependence = dependences_.of(term);
  auto depends_on = [&](RegionId region) { origin.region = std::max(origin.region, region); };
  origin.cost = std::max(origin.cost, dependence.cost);
  origin.parses |= dependence.parses;
  origin.is_pure &= !dependence.is_opaque() && budget-- > 0;
  if (dependence.reads_fixed_data || dependence.cost == Cost::Loop) depends_on(Regions::kProcess);
  if (dependence.reads_input && input) depends_on(build_.regions().of(input));

  for (FreeName name : dependence.names) {
    const Scope* binding = origin.is_pure ? scope->find(name.declaration) : nullptr;
    const auto* value = binding ? std::get_if<ValueId>(&binding->meaning) : nullptr;
    const auto* argument = binding ? std::get_if<Substitute>(std::get_if<Filter>(&binding->meaning)) : nullptr;
    if (value) {
      depends_on(build_.regions().of(*value));
    } else if (argument) {
      add_origin(*argument->term, name.gets_input ? input : ValueId{}, argument->scope, origin, budget);
    } else {
      origin.is_pure = false;  // A closure, a label or a recursive call may do anything.
    }
  }
}

bool Lowerer::lower_if_invariant(const ast::Term& term, Subject input, const Context& context, Next next) {
  Regions& regions = build_.regions();
  if (!options_.reuse_invariants || survey_.may_test_identity()) return false;
  if (options_.runs_once && regions.current() == Regions::kFilter) return false;
  if (input.tracked() || only_names_a_value(term.node) || !is_single(term, context)) return false;
  if (dependences_.of(term).reads_input && regions.of(input.value) == regions.current()) return false;
  Origin origin = origin_of(term, input.value, context.scope);
  if (!origin.is_pure || origin.region >= regions.current()) return false;

  bool is_kept = is_worth_keeping(origin.region, origin.cost);
  // With one input there is nobody to share with, and a variable needs no frozen copy.
  if (is_kept && options_.runs_once && is_inside_filter(program_, build_.function()))
    origin.region = std::max(origin.region, Regions::kFilter);

  // Whatever uses the output may be invariant too.
  auto go_on = [&](Subject output) {
    regions.widen(output.value, origin.region);
    next.emit(output);
  };
  if (!is_kept) {
    lower_in_place(term, input, context, {go_on, next.repeatable, next.closure});
  } else if (origin.region == Regions::kProcess) {
    join(go_on, input, [&](Next found) { keep_in_cell(term, input.value, context, found); });
  } else {
    join(go_on, input, [&](Next found) { keep_in_variable(term, origin, input.value, context, found); });
  }
  return true;
}

// The term runs once for each run of `region`, so its parts need not be kept as well.
void Lowerer::evaluate_for(RegionId region, const ast::Term& term, ValueId input, const Context& context,
                           WithValue then) {
  join([&](Subject output) { then(output.value); }, {input},
       [&](Next next) { build_.regions().within(region, [&] { lower_in_place(term, {input}, context, next); }); });
}

void Lowerer::keep_in_variable(const ast::Term& term, Origin origin, ValueId input, const Context& context,
                               Next found) {
  VariableId variable = build_.variable_of(origin.region, constant(jq_absent()));
  ValueId kept = build_.apply(JQ_OP_recall, {build_.load(variable)});
  unless_absent(kept, [&] { yield(found, {kept}); });
  evaluate_for(origin.region, term, input, context, [&](ValueId value) {
    build_.store(variable, build_.apply(JQ_OP_if_reusable, {value, kept, constant(jq_bool(origin.parses))}));
    yield(found, {value});
  });
}

void Lowerer::keep_in_cell(const ast::Term& term, ValueId input, const Context& context, Next found) {
  ValueId cell = program_.add_cell();
  ValueId kept = build_.apply(JQ_OP_recall_shared, {cell});
  unless_absent(kept, [&] { yield(found, {kept}); });

  // Other threads may be waiting for the value, so every way out settles the cell.
  Handler handler = {build_.block()};
  BlockId done = build_.block();
  evaluate_for(Regions::kProcess, term, input, context.under(handler),
               [&](ValueId value) { yield(found, {build_.apply(JQ_OP_share, {cell, value})}); });
  build_.apply(JQ_OP_share_nothing, {cell});
  build_.jump(done);
  build_.enter(handler.block);
  build_.apply(JQ_OP_share_nothing, {cell});
  build_.jump(context.handler->block);
  build_.enter(done);
}

}  // namespace jqj::ir
