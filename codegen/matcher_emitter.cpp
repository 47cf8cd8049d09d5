// The code is the interpreter of layouts unrolled over one layout: the same steps of runtime/input/layout/steps.h, with
// the layout's fields as constants.
//
// Compiling costs as much as reading hundreds of megabytes, mostly by the block. So the usual way through a record is
// straight-line code, which leaves by one shared exit for anything that the sample says is rare: the interpreter then
// matches the record again. Only where surprises are common is there a call that deals with one and comes back. The
// values of the less common kinds of record are calls too (see jq_match_routines.leaves), which take few instructions.
#include "codegen/matcher_emitter.h"

#include <llvm/IR/MDBuilder.h>

#include <map>

#include "codegen/text_checker.h"

namespace jqj::codegen {
namespace {

// The shares of records that may be matched again: for one reason, and for all together.
constexpr double kRare = 0.015;
constexpr double kAllRare = 0.06;

class MatcherEmitter {
 public:
  MatcherEmitter(const ReaderRequest& request, MatchState state, Builder& build, RuntimeCalls& runtime)
      : request_(request),
        layout_(*request.layout),
        matcher_(state.matcher),
        point_(state.point),
        again_(new_block(build)),
        build_(build),
        runtime_(runtime),
        text_(state.point, again_, build, runtime),
        unwanted_(allocate_for<jq_node>(build)) {}

  void run(llvm::Value* root, llvm::BasicBlock* miss) {
    llvm::Value* first_stop = text_.stop();
    require(build_, step("jq_may_match_natively", {matcher_}), again_);
    emit_value(layout_.root, root);
    text_.check();
    llvm::BasicBlock* matched = new_block(build_);
    build_.CreateBr(matched);

    build_.SetInsertPoint(again_);
    build_.CreateCondBr(step("jq_match_again", {matcher_, first_stop, point_, root}), matched, miss);
    build_.SetInsertPoint(matched);
  }

 private:
  // An object that is being matched.
  struct Object {
    jq_link form;
    llvm::Value* container;
    llvm::Value* node;
    llvm::BasicBlock* closed;                          // After its last edge.
    llvm::BasicBlock* finished;                        // After that too, or after the interpreter has done the rest.
    std::map<jq_link, llvm::BasicBlock*> values = {};  // By form. Ways join there.
    llvm::PHINode* point_left_at = nullptr;            // Starts the one block that calls the interpreter.
  };

  llvm::Value* step(llvm::StringRef name, llvm::ArrayRef<Argument> arguments) {
    return runtime_.call(build_, name, arguments, true);
  }

  // Ends the current block with everything checked.
  void jump_to(llvm::BasicBlock* block) {
    text_.check();
    build_.CreateBr(block);
  }

  void go_on_in(llvm::BasicBlock* block) {
    jump_to(block);
    build_.SetInsertPoint(block);
  }

  // Whether what happened so often in the sample can be left to the shared exit.
  bool accept_as_rare(double count) {
    double share = count / layout_.sample_records;
    if (share > kRare || rare_share_ + share > kAllRare) return false;
    rare_share_ += share;
    return true;
  }

  // The edges out of a point that have been chosen, and how often the sample went another way.
  struct Fork {
    std::vector<const jq_edge*> edges;
    double others = 0;
  };

  Fork fork_at(jq_link link) const {
    for (Fork fork;; link += sizeof(jq_edge)) {
      const jq_edge* edge = jq_edges_at(&layout_, link);
      if (std::ranges::binary_search(request_.edges, link)) {
        fork.edges.push_back(edge);
      } else {
        fork.others += edge->count;
      }
      if (edge->action == JQ_EDGE_DETOURS) return fork;
    }
  }

  // The most members that are kept on any chosen way from `link`. Those ways have no cycle. Also counts the ways
  // into each value.
  uint32_t most_members(jq_link link) {
    if (auto known = most_members_.find(link); known != most_members_.end()) return known->second;
    uint32_t most = 0;
    for (const jq_edge* edge : fork_at(link).edges) {
      if (edge->action == JQ_EDGE_CLOSES) continue;
      ways_into_[edge->form]++;
      most = std::max(most, edge->is_kept + most_members(edge->next_edges));
    }
    return most_members_[link] = most;
  }

  bool is_compiled(const jq_form& form) {
    if (form.guess == JQ_GUESS_ARRAY) {
      const jq_form& element = *jq_form_at(&layout_, form.element);
      return is_leaf(element) || is_compiled(element);
    }
    if (form.guess != JQ_GUESS_OBJECT) return form.guess < JQ_GUESS_NOTHING;
    return !fork_at(form.first_edges).edges.empty() && most_members(form.first_edges) <= JQ_VIEW_SCAN_LIMIT;
  }

  bool is_scalar(jq_link link) const {
    jq_guess guess = static_cast<jq_guess>(jq_form_at(&layout_, link)->guess);
    return guess != JQ_GUESS_ARRAY && guess != JQ_GUESS_OBJECT;
  }

  bool is_leaf(const jq_form& form) const {
    if (form.guess == JQ_GUESS_ARRAY) return is_scalar(form.element);
    return form.guess != JQ_GUESS_OBJECT || (form.is_map && is_scalar(form.other_member));
  }

  // A plain string takes less code than a call.
  bool is_worth_inlining(const jq_form& leaf) {
    if (leaf.guess == JQ_GUESS_STRING && leaf.surprises == 0) return true;
    return leaf.count >= request_.least_inlined_count && is_compiled(leaf);
  }

  // Matches the value that comes next. `node` is null unless its form is kept.
  void emit_value(jq_link link, llvm::Value* node) {
    const jq_form& form = *jq_form_at(&layout_, link);
    if (link != layout_.root && is_leaf(form) && !is_worth_inlining(form))
      return text_.expect_leaf(matcher_, static_cast<jq_guess>(form.guess), link, node ? node : unwanted_);
    if (!is_compiled(form)) return emit_any_value(link, node);
    if (accept_as_rare(form.surprises)) return emit_guess(link, node, again_);

    text_.check();
    TextChecker::Place start = text_.place();
    llvm::BasicBlock* surprise = new_block(build_);
    llvm::BasicBlock* done = new_block(build_);
    emit_guess(link, node, surprise);
    jump_to(done);

    build_.SetInsertPoint(surprise);
    text_.go_back(start);
    emit_any_value(link, node);
    go_on_in(done);
  }

  void emit_any_value(jq_link form, llvm::Value* node) {
    text_.check();
    require(build_, step("jq_match_any_value", {matcher_, build_.getInt32(form), point_, node ? node : unwanted_}),
            again_);
  }

  // Leaves by `surprise` if the value is not as its form guesses.
  void emit_guess(jq_link link, llvm::Value* node, llvm::BasicBlock* surprise) {
    const jq_form& form = *jq_form_at(&layout_, link);
    llvm::Value* start = text_.position();
    const char* keep = "jq_keep_number";
    switch (form.guess) {
      case JQ_GUESS_STRING:
        text_.expect("\"");
        text_.go_to_stop(matcher_);
        text_.expect("\"");
        keep = "jq_keep_string";
        break;
      case JQ_GUESS_INTEGER: text_.expect_step("jq_match_integer"); break;
      case JQ_GUESS_NUMBER: text_.expect_step("jq_match_number"); break;
      case JQ_GUESS_KEYWORD:
        text_.expect_step("jq_match_keyword");
        keep = "jq_keep_keyword";
        break;
      default: text_.expect(form.guess == JQ_GUESS_ARRAY ? "[" : "{");
    }
    if (surprise != again_) text_.check(surprise);

    if (form.guess == JQ_GUESS_ARRAY) return emit_array(form, start, node);
    if (form.guess == JQ_GUESS_OBJECT) return emit_object(link, start, node);
    if (node) step(keep, {matcher_, start, text_.position(), node});
  }

  llvm::Value* open_container(llvm::Value* start, llvm::Value* node, size_t room) {
    llvm::Value* container = allocate_for<jq_container>(build_);
    if (node) {
      require(build_, step("jq_open_container", {matcher_, container, start, build_.getInt64(room)}), again_);
    } else {
      step("jq_open_unkept_container", {container, start});
    }
    return container;
  }

  void close_container(llvm::Value* container, jq_kind kind, const jq_form& form, llvm::Value* node) {
    if (!node) return;
    if (form.is_copied) require(build_, step("jq_is_verbatim", {matcher_, container}), again_);
    step("jq_close_container", {matcher_, container, build_.getInt32(kind),
                                build_.getInt1(form.is_whole || form.is_copied), text_.position(), node});
  }

  void emit_space(const jq_form& form) {
    text_.check();
    if (form.is_spaced) step("jq_match_space", {matcher_, point_});
  }

  // From just after the opening bracket at `start`, as is the next function.
  void emit_array(const jq_form& form, llvm::Value* start, llvm::Value* node) {
    llvm::Value* array = open_container(start, node, form.element_room);
    llvm::BasicBlock* element = new_block(build_);
    llvm::BasicBlock* comma = new_block(build_);
    llvm::BasicBlock* end = new_block(build_);
    emit_space(form);
    build_.CreateCondBr(text_.starts_with("]"), end, element);

    build_.SetInsertPoint(element);
    bool keeps_elements = jq_form_at(&layout_, form.element)->is_kept;
    if (keeps_elements) require(build_, step("jq_make_room_for_child", {matcher_, array}), again_);
    emit_value(form.element, keeps_elements ? step("jq_add_element", {array}) : nullptr);
    emit_space(form);
    build_.CreateCondBr(text_.starts_with(","), comma, end);

    build_.SetInsertPoint(comma);
    text_.pass(",");
    emit_space(form);
    build_.CreateBr(element);

    build_.SetInsertPoint(end);
    text_.expect("]");
    close_container(array, JQ_ARRAY, form, node);
  }

  void emit_object(jq_link link, llvm::Value* start, llvm::Value* node) {
    const jq_form& form = *jq_form_at(&layout_, link);
    // With room for the longest way, no edge has to check for it.
    size_t room = std::max(form.member_room, 2 * most_members(form.first_edges));
    Object object = {link, open_container(start, node, room), node, new_block(build_), new_block(build_)};
    if (form.is_spaced) step("jq_note_respelling", {matcher_, start});
    emit_fork(object, form.first_edges);

    build_.SetInsertPoint(object.closed);
    close_container(object.container, JQ_OBJECT, form, node);
    go_on_in(object.finished);
  }

  // Goes on to the end of the object.
  void emit_fork(Object& object, jq_link link) {
    auto [edges, later] = fork_at(link);
    bool is_closed = !edges.empty() && accept_as_rare(later);
    for (const jq_edge* edge : edges) later += edge->count;
    for (const jq_edge* edge : edges) {
      if (is_closed && edge == edges.back()) return emit_edge(object, *edge, false);
      llvm::BasicBlock* fits = new_block(build_);
      llvm::BasicBlock* next = new_block(build_);
      later -= edge->count;
      uint32_t otherwise = static_cast<uint32_t>(std::min<double>(later, UINT32_MAX));
      text_.check();
      build_.CreateCondBr(text_.starts_with(text_of(*edge)), fits, next,
                          llvm::MDBuilder(build_.getContext()).createBranchWeights(edge->count, otherwise));
      build_.SetInsertPoint(fits);
      emit_edge(object, *edge, true);
      build_.SetInsertPoint(next);
    }

    text_.check();
    leave_to_interpreter(object, link);
  }

  // For the rest of the object, from the point whose edges are at `link`.
  void leave_to_interpreter(Object& object, jq_link link) {
    llvm::BasicBlock* from = build_.GetInsertBlock();
    if (!object.point_left_at) {
      build_.SetInsertPoint(new_block(build_));
      object.point_left_at = build_.CreatePHI(build_.getInt32Ty(), 1);
      llvm::Value* is_matched =
          step("jq_match_other_members", {matcher_, build_.getInt32(object.form), object.point_left_at, point_,
                                          object.container, object.node ? object.node : unwanted_});
      build_.CreateCondBr(is_matched, object.finished, again_);
      build_.SetInsertPoint(from);
    }
    object.point_left_at->addIncoming(build_.getInt32(link), from);
    build_.CreateBr(object.point_left_at->getParent());
  }

  std::string_view text_of(const jq_edge& edge) const { return {jq_text_at(&layout_, edge.text), edge.length}; }

  void emit_edge(Object& object, const jq_edge& edge, bool is_known_to_fit) {
    if (edge.is_kept) {
      llvm::Value* key = text_.position(edge.key_start);
      step("jq_add_member", {matcher_, object.container, key, build_.getInt32(edge.fingerprint)});
    }
    is_known_to_fit ? text_.pass(text_of(edge)) : text_.expect(text_of(edge));
    if (edge.action == JQ_EDGE_CLOSES) return jump_to(object.closed);

    if (ways_into_[edge.form] > 1) {
      auto [value, is_new] = object.values.try_emplace(edge.form);
      if (!is_new) return jump_to(value->second);
      go_on_in(value->second = new_block(build_));
    }
    emit_value(edge.form, edge.is_kept ? step("jq_last_child", {object.container}) : nullptr);
    emit_fork(object, edge.next_edges);
  }

  const ReaderRequest& request_;
  const jq_layout& layout_;
  llvm::Value* matcher_;
  llvm::Value* point_;
  llvm::BasicBlock* again_;  // The shared exit.
  Builder& build_;
  RuntimeCalls& runtime_;
  TextChecker text_;
  llvm::Value* unwanted_;  // For the interpreter to write a node to that is not kept.
  double rare_share_ = 0;
  std::map<jq_link, uint32_t> most_members_;
  std::map<jq_link, uint32_t> ways_into_;
};

}  // namespace

void emit_match(const ReaderRequest& request, MatchState state, llvm::BasicBlock* miss, Builder& build,
                RuntimeCalls& runtime) {
  MatcherEmitter(request, state, build, runtime).run(state.node, miss);
}

}  // namespace jqj::codegen
