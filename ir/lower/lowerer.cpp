// Lowering: the entry point, and the ways to pass a continuation on.
#include "ir/lower/lowerer.h"

namespace jqj::ir {
namespace {

// Whether the code for a node yields in more than one place.
bool forks(const ast::Node& node) {
  const auto* attempt = std::get_if<ast::Try>(&node);
  return std::holds_alternative<ast::Comma>(node) || std::holds_alternative<ast::If>(node) ||
         std::holds_alternative<ast::Logical>(node) || std::holds_alternative<ast::Alternative>(node) ||
         (attempt && attempt->handler);
}

bool is_empty(const ast::Term& term) {
  const auto* call = std::get_if<ast::Call>(&term.node);
  const auto* intrinsic = call ? std::get_if<ast::Intrinsic>(&call->target) : nullptr;
  return intrinsic && *intrinsic == ast::Intrinsic::Empty;
}

}  // namespace

const ast::Term* only_branch(const ast::If& branch) {
  if (is_empty(*branch.otherwise)) return branch.then;
  return is_empty(*branch.then) ? branch.otherwise : nullptr;
}

Program lower(const ast::Program& program, LoweringOptions options) {
  return Lowerer(program, options).run(*program.main);
}

Lowerer::Lowerer(const ast::Program& source, LoweringOptions options)
    : options_(options), survey_(source, options.inline_definitions), scopes_(1) {}

Program Lowerer::run(const ast::Term& main) && {
  build_.define(program_.add_function("filter", {}), [&] {
    Handler handler = {build_.failure()};
    auto print = [&](Subject output) { build_.apply(JQ_OP_output, {output.value}, handler.block); };
    lower(main, add_subject_parameters(false), {&scopes_.front(), &handler, {}}, {print, true});
  });
  return std::move(program_);
}

void Lowerer::lower(const ast::Term& term, Subject input, Context context, Next next) {
  if (!build_.reachable()) return;
  context.site = site_of(term, context.site);
  if (!lower_if_invariant(term, input, context, next)) lower_in_place(term, input, context, next);
}

void Lowerer::lower_in_place(const ast::Term& term, Subject input, const Context& context, Next next) {
  auto lower_node = [&](Next consumer) {
    std::visit([&](const auto& node) { lower(node, input, context, consumer); }, term.node);
  };

  const auto* branch = std::get_if<ast::If>(&term.node);
  if (forks(term.node) && !(branch && only_branch(*branch))) {
    share(next, is_single(term, context), input, lower_node);
  } else {
    lower_node(next);
  }
}

void Lowerer::evaluate(const ast::Term& term, ValueId input, const Context& context, WithValue then) {
  lower(term, {input}, context, [&](Subject output) { then(output.value); });
}

void Lowerer::evaluate_operands(std::span<ast::Term* const> terms, ValueId input, const Context& context,
                                std::span<ValueId> values, FunctionRef<void()> then) {
  if (terms.empty()) return then();
  evaluate(*terms.back(), input, context, [&](ValueId value) {
    values[terms.size() - 1] = value;
    evaluate_operands(terms.first(terms.size() - 1), input, context, values, then);
  });
}

void Lowerer::yield(Next next, Subject output) {
  if (build_.reachable()) next.emit(output);
}

void Lowerer::share(Next next, bool single, Subject input, WithNext producer) {
  if (single) return join(next, input, producer);
  if (next.repeatable) return producer(next);
  // The contify pass turns this closure into a join with a switch to resume by, where it can.
  yielding_to(reify(next, input.tracked(), input), producer);
}

void Lowerer::join(Next next, Subject input, WithNext producer) {
  BlockId found = build_.block(input.tracked() ? 4 : 1);
  BlockId done = build_.block();
  auto jump = [&](Subject output) { build_.jump(found, as_arguments(output)); };
  producer({jump, true});
  build_.jump(done);

  build_.enter(found);
  auto part = [&](size_t position) { return build_.parameter_of(found, position); };
  yield(next, input.tracked() ? Subject{part(0), part(1), part(2), part(3)} : Subject{part(0)});
  build_.fall_into(done);
}

ValueId Lowerer::reify(Next next, bool tracked, Subject input) {
  if (next.closure && tracked == input.tracked()) return next.closure;

  FunctionId function = program_.add_function("", build_.function());
  program_.functions[function].is_consumer = true;
  build_.define(function, [&] {
    Subject output = add_subject_parameters(tracked);
    yield(next, tracked == input.tracked() ? output : output.along(input));
  });
  return program_.functions[function].reference;
}

void Lowerer::yielding_to(ValueId closure, WithNext producer) {
  // The consumer's errors have their own handlers, so it fails only by escaping to one. The producer's `try` must not
  // see that, so the failure leaves this function.
  auto call = [&](Subject output) { build_.call_generator(closure, as_arguments(output), build_.failure()); };
  producer({call, true, closure});
}

std::vector<ValueId> Lowerer::as_arguments(Subject subject) {
  if (!subject.tracked()) return {subject.value};
  return {subject.value, subject.path, subject.destination, subject.fresh ? subject.fresh : constant(jq_bool(false))};
}

Subject Lowerer::add_subject_parameters(bool tracked) {
  if (!tracked) return {build_.parameter()};
  return {build_.parameter(), build_.parameter(), build_.parameter(), build_.parameter(JQ_T_BOOLEAN)};
}

Subject Lowerer::constructed(Subject input, ValueId value) {
  return {value, input.path, input.destination, constant(jq_bool(true))};
}

bool Lowerer::is_single(const ast::Term& term, const Context& context) const {
  return survey_.is_single(term, context.scope->generators);
}

void Lowerer::spend_step(const Context& context) {
  if (options_.spends_steps) apply(JQ_OP_spend_step, {null()}, context);
}

ValueId Lowerer::apply(jq_primitive primitive, std::vector<ValueId> operands, const Context& context) {
  return build_.apply(primitive, std::move(operands), context.handler->block, context.site);
}

const Scope* Lowerer::bind(const Scope* outer, const void* name, decltype(Scope::meaning) meaning) {
  return &scopes_.emplace_back(outer, name, meaning, outer->generators);
}

}  // namespace jqj::ir
