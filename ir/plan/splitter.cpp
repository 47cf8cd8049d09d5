#include "ir/plan/splitter.h"

#include <algorithm>

#include "frontend/children.h"
#include "ir/lower/survey.h"
#include "ir/plan/harmless.h"

namespace jqj::ir {
namespace {

using ast::Term;

template <class Node>
Node* as(Term* term) {
  return std::get_if<Node>(&term->node);
}

// The term whose outputs `term` is applied to, if it is a pipe or a suffix that needs nothing else. Otherwise null.
Term* head_of(Term* term) {
  if (auto* pipe = as<ast::Pipe>(term)) return pipe->left;
  if (auto* each = as<ast::Each>(term)) return each->target;
  auto* index = as<ast::Index>(term);
  return index && as<ast::Literal>(index->key) ? index->target : nullptr;
}

bool starts_with_inputs(Term* term) {
  while (Term* head = head_of(term)) term = head;
  return as_builtin(*term, "inputs", 0);
}

bool are_harmless(std::span<Term* const> steps) {
  return std::ranges::all_of(steps, [](const Term* step) { return is_harmless(*step); });
}

// Whether `term` has one output, and makes no use of its input.
bool is_constant(Term* term) {
  if (auto* array = as<ast::Collect>(term)) {
    auto* items = as<ast::Comma>(array->body);
    return items ? std::ranges::all_of(items->items, is_constant) : is_constant(array->body);
  }
  if (auto* object = as<ast::Object>(term)) {
    return std::ranges::all_of(object->entries, [](const auto& entry) {
      return as<ast::Literal>(entry.key) && entry.value && is_constant(entry.value);
    });
  }
  auto* variable = as<ast::VariableUse>(term);
  return as<ast::Literal>(term) || (variable && !variable->variable);
}

// Whether a `reduce` or `foreach` uses its input only in its source, which it runs once.
template <class Fold>
bool needs_only_source(Fold& fold) {
  bool has_constant_keys = true;
  ast::for_each_key(fold.patterns, [&](Term& key) { has_constant_keys &= as<ast::Literal>(&key) != nullptr; });
  return has_constant_keys && is_constant(fold.initial) && is_harmless(*fold.update);
}

}  // namespace

Term* Splitter::add(ast::Node node, ast::Span span) {
  return &terms_.emplace_back(std::move(node), span, program_.term_count++);
}

Term* Splitter::call(jq_primitive primitive) { return add(ast::Call{jq_primitives[primitive].name, {}, primitive}); }

void Splitter::flatten(Term* term, Steps& steps) {
  Term* head = head_of(term);
  if (!head) {
    if (!as<ast::Identity>(term)) steps.push_back(term);
    return;
  }
  flatten(head, steps);
  if (auto* pipe = as<ast::Pipe>(term)) return flatten(pipe->right, steps);
  Term* suffix = steps.emplace_back(add(term->node, term->span));
  (as<ast::Each>(suffix) ? as<ast::Each>(suffix)->target : as<ast::Index>(suffix)->target) = add(ast::Identity{});
}

Splitter::Steps Splitter::steps_of(Term* term) {
  Steps steps;
  flatten(term, steps);
  return steps;
}

Term* Splitter::join(Term* first, Span rest) {
  return rest.empty() ? first : add(ast::Pipe{first, join(rest.front(), rest.subspan(1))});
}

// The results of `stage` for each record in turn. runtime/library/builtins/host.c describes the primitives.
Term* Splitter::staged(Span stage) {
  stage_steps_.assign(stage.begin(), stage.end());
  auto identity = [&] { return add(ast::Identity{}); };
  // def staged: _next_staged | (., staged);
  ast::Definition& loop =
      definitions_.emplace_back(ast::Definition{.name = "staged", .index = program_.definition_count++});
  auto call_loop = [&] { return add(ast::Call{loop.name, {}, &loop}); };
  loop.body = add(ast::Pipe{call(JQ_OP_next_staged), add(ast::Comma{{identity(), call_loop()}})});

  Term* results = add(ast::If{identity(), add(ast::Each{identity(), false}), join(call(JQ_OP_deferred_record), stage)});
  Term* deferred = add(ast::Pipe{call(JQ_OP_deferred_results), results});
  return add(ast::Pipe{call_loop(), add(ast::If{call(JQ_OP_is_deferred), deferred, identity()})});
}

// The first pipeline that starts with `inputs`. `is_result` says whether the outputs of `term` are the program's, with
// no handler of errors in between.
Term* Splitter::find_inputs(Term* term, bool is_result, bool may_be_site) {
  if (may_be_site && starts_with_inputs(term)) {
    prints_stage_ = is_result;
    return term;
  }
  auto* define = as<ast::Define>(term);
  auto* pipe = as<ast::Pipe>(term);
  auto* bind = as<ast::Bind>(term);
  const Term* last = define                                            ? define->body
                     : pipe                                            ? pipe->right
                     : bind && bind->patterns.alternatives.size() == 1 ? bind->body
                                                                       : nullptr;
  if (define) scopes_.push_back(term);
  Term* found = nullptr;
  auto search = [&](Term& child) {
    if (!found)
      found = find_inputs(&child, is_result && (&child == last || as<ast::Comma>(term)), &child != head_of(term));
  };
  std::visit([&](const auto& node) { ast::for_each_child(node, search); }, term->node);
  if (define && !found) scopes_.pop_back();
  return found;
}

bool Splitter::split_inputs() {
  Term* site = find_inputs(const_cast<Term*>(program_.main), true, true);
  // In a path expression, each step has an error of its own.
  if (!site || Survey(program_, true).may_be_tracked(*site)) return false;
  Steps steps = steps_of(site);
  auto rest =
      std::find_if_not(steps.begin() + 1, steps.end(), [](const Term* step) { return is_harmless_and_closed(*step); });
  prints_stage_ &= rest == steps.end();
  site->node = join(staged({steps.begin() + 1, rest}), {rest, steps.end()})->node;
  return true;
}

// A replacement for `term | rest` if `term` takes the elements of an array in one of the ways that are known here.
Term* Splitter::stream_consumer(Term* term, Span rest, std::vector<jq_value>& path) {
  must_read_to_end_ |= !are_harmless(rest);
  auto stream_part = [&](Term*& part) {
    Term* streamed = stream_steps(steps_of(part), false, path);
    if (streamed) part = streamed;
    return streamed ? join(term, rest) : nullptr;
  };
  // These three give nothing before their source has ended, so anything may follow if that is with the input.
  if (as_builtin(*term, "map", 1) && is_harmless(*term))
    return join(add(ast::Collect{staged(steps_of(as<ast::Call>(term)->arguments[0]))}), rest);
  if (auto* array = as<ast::Collect>(term)) return stream_part(array->body);
  if (auto* reduce = as<ast::Reduce>(term)) return needs_only_source(*reduce) ? stream_part(reduce->source) : nullptr;

  if (!is_harmless(*term) || !are_harmless(rest)) return nullptr;
  if (auto* foreach = as<ast::Foreach>(term))
    return needs_only_source(*foreach) ? stream_part(foreach->source) : nullptr;
  auto* call = as<ast::Call>(term);
  const auto* intrinsic = call ? std::get_if<ast::Intrinsic>(&call->target) : nullptr;
  bool is_first = intrinsic && *intrinsic == ast::Intrinsic::First;
  bool is_limit = as_builtin(*term, "limit", 2) && is_constant(call->arguments[0]);
  return (is_first || is_limit) && !must_read_to_end_ ? stream_part(call->arguments.back()) : nullptr;
}

// A replacement for the pipeline, or null. Adds to `path` the keys that it starts with.
Term* Splitter::stream_steps(Span steps, bool is_result, std::vector<jq_value>& path) {
  size_t known_keys = path.size();
  for (; !steps.empty(); steps = steps.subspan(1)) {
    auto* index = as<ast::Index>(steps.front());
    auto* key = index ? as<ast::Literal>(index->key) : nullptr;
    if (!key || !jq_is(key->value, JQ_STRING)) break;
    path.push_back(key->value);
  }

  Term* streamed = nullptr;
  // Whatever comes after a part that is not the whole program may run before the input has ended.
  if (!steps.empty() && (is_result || are_harmless(steps))) {
    bool is_each = as<ast::Each>(steps.front()) && are_harmless(steps);
    streamed = is_each ? staged(steps.subspan(1)) : stream_consumer(steps.front(), steps.subspan(1), path);
    prints_stage_ = is_each && is_result;
  }
  if (!streamed && is_result) {
    // Any program can be given the array, made of only those parts of the elements that it can observe.
    collects_everything_ = true;
    streamed = join(add(ast::Collect{staged({})}), steps);
  }
  if (!streamed) path.resize(known_keys);
  return streamed;
}

std::vector<jq_value> Splitter::stream() {
  scopes_.clear();
  Term* body = const_cast<Term*>(program_.main);
  for (; as<ast::Define>(body); body = as<ast::Define>(body)->body) scopes_.push_back(body);
  std::vector<jq_value> path;
  Term* streamed = stream_steps(steps_of(body), true, path);
  if (scopes_.empty()) {
    program_.main = streamed;
  } else {
    as<ast::Define>(scopes_.back())->body = streamed;
  }
  return path;
}

void Splitter::turn_to_stage() {
  Term* main = join(add(ast::Identity{}), stage_steps_);
  for (auto scope = scopes_.rbegin(); scope != scopes_.rend(); ++scope) {
    as<ast::Define>(*scope)->body = main;
    main = *scope;
  }
  program_.main = main;
}

}  // namespace jqj::ir
