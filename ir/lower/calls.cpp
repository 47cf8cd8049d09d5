// Lowering calls. A small definition is inlined, or if it is recursive, compiled again for the filters that each call
// gives it. Any other is compiled once, and its filters are closures.
#include <algorithm>

#include "ir/lower/lowerer.h"

namespace jqj::ir {
namespace {

// Each level of nested definitions that is compiled both for values and for paths doubles the code within it. Below
// this many levels, a definition that may be tracked is compiled only for paths, and that code serves for values too.
constexpr uint32_t kLevelsCompiledTwice = 2;

}  // namespace

void Lowerer::lower(const ast::Define& define, Subject input, const Context& context, Next next) {
  Definitions definitions = {build_.function()};
  lower(*define.body, input, context.in(bind(context.scope, &define, &definitions)), next);
}

void Lowerer::lower(const ast::Call& call, Subject input, const Context& context, Next next) {
  if (const auto* definition = std::get_if<const ast::Definition*>(&call.target)) {
    call_definition(**definition, call, input, context, next);
  } else if (const auto* parameter = std::get_if<const ast::Parameter*>(&call.target)) {
    call_filter(context.scope->filter(*parameter), input, context, next);
  } else if (const auto* primitive = std::get_if<jq_primitive>(&call.target)) {
    call_primitive(*primitive, call, input, context, next);
  } else {
    call_intrinsic(std::get<ast::Intrinsic>(call.target), call, input, context, next);
  }
}

void Lowerer::call_primitive(jq_primitive primitive, const ast::Call& call, Subject input, const Context& context,
                             Next next) {
  std::vector<ValueId> operands(call.arguments.size() + 1, input.value);
  evaluate_operands(call.arguments, input.value, context, std::span(operands).subspan(1), [&] {
    ValueId result = apply(primitive, operands, context);
    auto go_on = [&] { yield(next, input.with(result)); };
    bool may_be_empty = jq_primitives[primitive].flags & JQ_MAY_BE_EMPTY;
    may_be_empty ? unless_absent(result, go_on) : go_on();
  });
}

void Lowerer::call_intrinsic(ast::Intrinsic intrinsic, const ast::Call& call, Subject input, const Context& context,
                             Next next) {
  switch (intrinsic) {
    case ast::Intrinsic::Empty: return;
    case ast::Intrinsic::First:
      return join(next, input, [&](Next first) { lower(*call.arguments[0], input, context, first); });
    case ast::Intrinsic::GetPath: return lower_getpath(*call.arguments[0], input, context, next);
    case ast::Intrinsic::Path:
      return lower_path(*call.arguments[0], input.value, context,
                        [&](ValueId path) { yield(next, constructed(input, path)); });
  }
}

void Lowerer::call_filter(const Filter& filter, Subject input, const Context& context, Next next) {
  if (const auto* callable = std::get_if<Callable>(&filter)) return invoke(*callable, input, {}, context, next);
  const auto& argument = std::get<Substitute>(filter);
  lower(*argument.term, input, {argument.scope, context.handler, argument.site}, next);
}

void Lowerer::invoke(const Callable& callable, Subject input, std::span<const ValueId> arguments,
                     const Context& context, Next next) {
  std::vector<ValueId> operands = {input.value};
  // A null path tells a tracked callee that nobody wants one.
  if (callable.tracked) operands = as_arguments(input.tracked() ? input : Subject{input.value, null(), null()});
  operands.insert(operands.end(), arguments.begin(), arguments.end());

  if (!callable.single) {
    operands.push_back(reify(next, callable.tracked, input));
    return build_.call_generator(callable.callee, operands, context.handler->block);
  }

  BlockId done = build_.block();
  yield(next, input.with(build_.call(callable.callee, operands, done, context.handler->block)));
  build_.fall_into(done);
}

bool Lowerer::is_inlined(const ast::Definition& definition) const {
  return survey_.can_copy(definition) && !survey_.is_recursive(definition);
}

void Lowerer::call_definition(const ast::Definition& definition, const ast::Call& call, Subject input,
                              const Context& context, Next next) {
  if (is_inlined(definition)) {
    return inline_call(definition, call, input.value, context,
                       [&](const Scope* scope) { lower(*definition.body, input, context.in(scope), next); });
  }

  // A recursive call stays in the instance that it is in. Otherwise a small definition gets an instance for this call's
  // filters, and a large one has one for all calls.
  Instance own;
  Instance* instance = &own;
  std::vector<Filter> arguments;
  const Scope* enclosing = survey_.is_recursive(definition) ? context.scope->find(&definition) : nullptr;
  if (!enclosing && survey_.can_copy(definition)) {
    arguments = own_arguments(definition, call, context);
    own = {bind_filters(definition, arguments, context), build_.function(), context.site, true};
  } else {
    instance = enclosing ? std::get<Instance*>(enclosing->meaning) : &shared_instance(definition, context);
    arguments = passed_arguments(definition, call, *instance, context);
  }

  // The values of `$name` parameters are passed first, and then the closures.
  Callable callee = function_of(definition, *instance, input.tracked());
  std::vector<ValueId> operands;
  evaluate_values(definition, arguments, input.value, context, operands, [&] {
    for (size_t i = 0; i < arguments.size() && !instance->specialised; i++) {
      if (is_filter(definition.parameters[i])) operands.push_back(std::get<Callable>(arguments[i]).callee);
    }
    spend_step(context);
    invoke(callee, input, operands, context, next);
  });
}

void Lowerer::inline_call(const ast::Definition& definition, const ast::Call& call, ValueId input,
                          const Context& context, WithScope body) {
  std::vector<Filter> arguments = own_arguments(definition, call, context);
  std::vector<ValueId> values;
  evaluate_values(definition, arguments, input, context, values,
                  [&] { body(bind_values(definition, values, bind_filters(definition, arguments, context))); });
}

const Scope* Lowerer::scope_of(const ast::Definition& definition, const Context& context) const {
  return definition.holder ? context.scope->find(definition.holder) : &scopes_.front();
}

std::vector<Filter> Lowerer::own_arguments(const ast::Definition& definition, const ast::Call& call,
                                           const Context& context) {
  std::vector<Filter> arguments;
  for (const ast::Term* argument : call.arguments) {
    size_t position = arguments.size();
    if (survey_.can_substitute(definition, position, *argument)) {
      arguments.emplace_back(Substitute{argument, context.scope, context.site});
    } else {
      bool tracked = survey_.may_be_tracked(definition, position);
      arguments.emplace_back(outline(*argument, !tracked && is_single(*argument, context), tracked, context));
    }
  }
  return arguments;
}

std::vector<Filter> Lowerer::passed_arguments(const ast::Definition& definition, const ast::Call& call,
                                              const Instance& instance, const Context& context) {
  std::vector<Filter> arguments;
  for (const ast::Term* argument : call.arguments) {
    size_t position = arguments.size();
    if (instance.specialised || !is_filter(definition.parameters[position])) {
      arguments.emplace_back(Substitute{argument, context.scope, context.site});
    } else {
      arguments.emplace_back(outline(*argument, false, survey_.may_be_tracked(definition, position), context));
    }
  }
  return arguments;
}

const Scope* Lowerer::bind_filters(const ast::Definition& definition, std::span<const Filter> arguments,
                                   const Context& context) {
  const Scope* scope = scope_of(definition, context);
  for (size_t i = 0; i < arguments.size(); i++) {
    if (!is_filter(definition.parameters[i])) continue;
    const auto* argument = std::get_if<Substitute>(&arguments[i]);
    bool single = argument ? is_single(*argument->term, context) : std::get<Callable>(arguments[i]).single;
    scope = bind(scope, &definition.parameters[i], arguments[i]);
    if (!single) scopes_.back().generators |= survey_.parameter_bit(definition, i);
  }
  return scope;
}

// `arguments` are those that are left, and so belong to the last parameters.
void Lowerer::evaluate_values(const ast::Definition& definition, std::span<const Filter> arguments, ValueId input,
                              const Context& context, std::vector<ValueId>& values, FunctionRef<void()> then) {
  auto parameter = definition.parameters.end() - static_cast<ptrdiff_t>(arguments.size());
  for (; !arguments.empty() && !parameter->variable; ++parameter) arguments = arguments.subspan(1);
  if (arguments.empty()) return then();
  call_filter(arguments[0], {input}, context, [&](Subject output) {
    values.push_back(output.value);
    evaluate_values(definition, arguments.subspan(1), input, context, values, then);
  });
}

const Scope* Lowerer::bind_values(const ast::Definition& definition, std::span<const ValueId> values,
                                  const Scope* scope) {
  auto value = values.begin();
  for (const ast::Parameter& parameter : definition.parameters) {
    if (parameter.variable) scope = bind(scope, parameter.variable, *value++);
  }
  return scope;
}

Instance& Lowerer::shared_instance(const ast::Definition& definition, const Context& context) {
  const Scope* scope = scope_of(definition, context);
  Definitions& holder = definition.holder ? *std::get<Definitions*>(scope->meaning) : top_level_;
  return holder.shared.try_emplace(&definition, scope, holder.function).first->second;
}

Callable Lowerer::function_of(const ast::Definition& definition, Instance& instance, bool tracked) {
  tracked |= definition.holder && survey_.may_be_tracked(definition) && open_definitions_ >= kLevelsCompiledTwice;
  Callable& callable = instance.functions[tracked];
  if (callable.callee) return callable;

  // Nothing is known of a filter that is passed at run time, so it counts as a generator.
  ParameterSet generators = instance.scope->generators;
  for (size_t i = 0; i < definition.parameters.size() && !instance.specialised; i++) {
    generators |= survey_.parameter_bit(definition, i);
  }

  // It is recorded before its body is lowered, so that a recursive call finds it.
  FunctionId function = program_.add_function(definition.name, instance.parent);
  callable = {program_.functions[function].reference, !tracked && survey_.is_single(*definition.body, generators),
              tracked};

  open_definitions_++;
  build_.define(function, [&] {
    Subject input = add_subject_parameters(tracked);
    const Scope* scope = bind(instance.scope, &definition, &instance);
    scopes_.back().generators = generators;
    for (const ast::Parameter& parameter : definition.parameters) {
      if (parameter.variable) scope = bind(scope, parameter.variable, build_.parameter());
    }
    for (size_t i = 0; i < definition.parameters.size() && !instance.specialised; i++) {
      if (!is_filter(definition.parameters[i])) continue;
      Callable passed = {build_.parameter(JQ_T_INTERNAL), false, survey_.may_be_tracked(definition, i)};
      scope = bind(scope, &definition.parameters[i], passed);
    }
    lower_body(*definition.body, callable, input, scope, instance.site);
  });
  open_definitions_--;
  return callable;
}

Callable Lowerer::outline(const ast::Term& argument, bool single, bool tracked, const Context& context) {
  if (const ast::Parameter* parameter = as_parameter(argument)) {
    // Passing a closure on as it is keeps a recursion from wrapping it deeper at each level.
    const auto* given = std::get_if<Callable>(&context.scope->filter(parameter));
    if (given && given->single == single && given->tracked == tracked) return *given;
  }

  FunctionId function = program_.add_function("", build_.function());
  Callable callable = {program_.functions[function].reference, single, tracked};
  build_.define(function,
                [&] { lower_body(argument, callable, add_subject_parameters(tracked), context.scope, context.site); });
  return callable;
}

void Lowerer::lower_body(const ast::Term& body, const Callable& callable, Subject input, const Scope* scope,
                         jq_span site) {
  Handler handler = {build_.failure()};
  auto lower_with = [&](Next next) { lower(body, input, {scope, &handler, site}, next); };
  if (!callable.single) return yielding_to(build_.parameter(JQ_T_INTERNAL), lower_with);
  join([&](Subject output) { build_.return_value(output.value); }, input, lower_with);
}

}  // namespace jqj::ir
