// The code is the interpreter's loop unrolled over the layout: the same steps of runtime/layout/steps.h, with the
// layout's fields as constants. An edge becomes a comparison of words, and a point of the graph a block. Whatever is
// rare, or has not been chosen, is a call of the interpreter, which finishes that value or that object.
#include "codegen/matcher_emitter.h"

#include <llvm/IR/MDBuilder.h>

#include <map>

namespace jqj::codegen {
namespace {

class MatcherEmitter {
 public:
  MatcherEmitter(const ReaderRequest& request, MatchState state, llvm::BasicBlock* miss, Builder& build,
                 RuntimeCalls& runtime)
      : request_(request),
        layout_(*request.layout),
        matcher_(state.matcher),
        point_(state.point),
        miss_(miss),
        build_(build),
        runtime_(runtime),
        unwanted_(allocate_for<jq_node>(build)) {}

  // Matches the value at the point. `node` is null unless its form is kept.
  void emit_value(jq_link link, llvm::Value* node) {
    const jq_form& form = *jq_form_at(&layout_, link);
    if (!is_compiled(form)) return emit_any_value(link, node);
    llvm::BasicBlock* unusual = new_block();
    llvm::BasicBlock* done = new_block();
    switch (form.guess) {
      case JQ_GUESS_STRING: emit_scalar("jq_match_string", {matcher_, point_}, "jq_keep_string", node, unusual); break;
      case JQ_GUESS_INTEGER: emit_scalar("jq_match_integer", {point_}, "jq_keep_number", node, unusual); break;
      case JQ_GUESS_NUMBER: emit_scalar("jq_match_number", {point_}, "jq_keep_number", node, unusual); break;
      case JQ_GUESS_KEYWORD: emit_scalar("jq_match_keyword", {point_}, "jq_keep_keyword", node, unusual); break;
      case JQ_GUESS_ARRAY: emit_array(form, node, unusual); break;
      default: emit_object(link, node, unusual, done);
    }
    build_.CreateBr(done);

    build_.SetInsertPoint(unusual);
    emit_any_value(link, node);
    go_on_in(done);
  }

 private:
  // An object that is being matched.
  struct Object {
    jq_link form;
    llvm::Value* container;
    llvm::Value* node;
    llvm::BasicBlock* closed;                          // After its last edge.
    llvm::BasicBlock* finished;                        // After the interpreter has done the rest.
    std::map<jq_link, llvm::BasicBlock*> values = {};  // By form. Ways join there.
  };

  llvm::BasicBlock* new_block() { return llvm::BasicBlock::Create(build_.getContext(), "", miss_->getParent()); }
  llvm::Value* step(llvm::StringRef name, llvm::ArrayRef<Argument> arguments) {
    return runtime_.call(build_, name, arguments, true);
  }
  llvm::Value* text() { return build_.CreateLoad(build_.getPtrTy(), offset(build_, point_, offsetof(jq_point, text))); }

  void go_on_in(llvm::BasicBlock* block) {
    build_.CreateBr(block);
    build_.SetInsertPoint(block);
  }

  // The edges at `link` that have been chosen.
  std::vector<const jq_edge*> chosen_edges(jq_link link) const {
    std::vector<const jq_edge*> chosen;
    for (; jq_edges_at(&layout_, link)->action != JQ_EDGE_DETOURS; link += sizeof(jq_edge)) {
      if (std::ranges::binary_search(request_.edges, link)) chosen.push_back(jq_edges_at(&layout_, link));
    }
    return chosen;
  }

  // The most members that are kept on any chosen way from `link`. Those ways have no cycle.
  uint32_t most_members(jq_link link) {
    if (auto known = most_members_.find(link); known != most_members_.end()) return known->second;
    uint32_t most = 0;
    for (const jq_edge* edge : chosen_edges(link)) {
      if (edge->action != JQ_EDGE_CLOSES) most = std::max(most, edge->is_kept + most_members(edge->next_edges));
    }
    return most_members_[link] = most;
  }

  bool is_compiled(const jq_form& form) {
    if (form.guess == JQ_GUESS_ARRAY) return is_compiled(*jq_form_at(&layout_, form.element));
    if (form.guess != JQ_GUESS_OBJECT) return form.guess != JQ_GUESS_NOTHING;
    return !chosen_edges(form.first_edges).empty() && most_members(form.first_edges) <= JQ_VIEW_SCAN_LIMIT;
  }

  void emit_any_value(jq_link form, llvm::Value* node) {
    require(build_, step("jq_match_any_value", {matcher_, build_.getInt32(form), point_, node ? node : unwanted_}),
            miss_);
  }

  void emit_scalar(const char* match, llvm::ArrayRef<Argument> arguments, const char* keep, llvm::Value* node,
                   llvm::BasicBlock* unusual) {
    llvm::Value* start = text();
    require(build_, step(match, arguments), unusual);
    if (node) step(keep, {matcher_, start, text(), node});
  }

  // Whether the text at the point starts with `wanted`. It compares whole words, the last of which may overlap.
  llvm::Value* starts_with(std::string_view wanted) {
    llvm::Value* start = text();
    size_t width = std::min<size_t>(std::bit_floor(wanted.size()), sizeof(uint64_t));
    llvm::Value* difference = nullptr;
    for (size_t done = 0; done < wanted.size(); done += width) {
      size_t position = std::min(done, wanted.size() - width);
      uint64_t word = 0;
      std::memcpy(&word, wanted.data() + position, width);
      llvm::Value* found =
          build_.CreateAlignedLoad(build_.getIntNTy(8 * width), offset(build_, start, position), llvm::Align(1));
      llvm::Value* bits = build_.CreateXor(found, build_.getIntN(8 * width, word));
      difference = difference ? build_.CreateOr(difference, bits) : bits;
    }
    return build_.CreateIsNull(difference);
  }

  llvm::Value* open_container(llvm::Value* node, size_t room) {
    llvm::Value* container = allocate_for<jq_container>(build_);
    if (node) {
      require(build_, step("jq_open_container", {matcher_, container, text(), build_.getInt64(room)}), miss_);
    } else {
      step("jq_open_unkept_container", {container, text()});
    }
    return container;
  }

  void close_container(llvm::Value* container, jq_kind kind, const jq_form& form, llvm::Value* node) {
    if (node)
      step("jq_close_container",
           {matcher_, container, build_.getInt32(kind), build_.getInt1(form.is_whole), text(), node});
  }

  void emit_array(const jq_form& form, llvm::Value* node, llvm::BasicBlock* unusual) {
    require(build_, starts_with("["), unusual);
    llvm::Value* array = open_container(node, form.element_room);
    step("jq_enter_array", {matcher_, point_});
    llvm::BasicBlock* element = new_block();
    llvm::BasicBlock* last = new_block();
    llvm::BasicBlock* closed = new_block();
    build_.CreateCondBr(step("jq_match_array_end", {point_}), closed, element);

    build_.SetInsertPoint(element);
    bool keeps_elements = jq_form_at(&layout_, form.element)->is_kept;
    if (keeps_elements) require(build_, step("jq_make_room_for_child", {matcher_, array}), miss_);
    emit_value(form.element, keeps_elements ? step("jq_add_element", {array}) : nullptr);
    build_.CreateCondBr(step("jq_match_comma", {matcher_, point_}), element, last);

    build_.SetInsertPoint(last);
    require(build_, step("jq_match_array_end", {point_}), miss_);
    go_on_in(closed);
    close_container(array, JQ_ARRAY, form, node);
  }

  void emit_object(jq_link link, llvm::Value* node, llvm::BasicBlock* unusual, llvm::BasicBlock* done) {
    const jq_form& form = *jq_form_at(&layout_, link);
    require(build_, starts_with("{"), unusual);
    // With room for the longest way, no edge has to check for it.
    size_t room = std::max(form.member_room, 2 * most_members(form.first_edges));
    Object object = {link, open_container(node, room), node, new_block(), done};
    if (form.is_spaced) step("jq_note_respelling", {matcher_, text()});
    step("jq_pass_edge", {point_, build_.getInt64(1), build_.getInt64(0)});
    emit_edges(object, form.first_edges);
    build_.SetInsertPoint(object.closed);
    close_container(object.container, JQ_OBJECT, form, node);
  }

  void emit_edges(Object& object, jq_link link) {
    std::vector<const jq_edge*> edges = chosen_edges(link);
    uint32_t later = 0;
    for (const jq_edge* edge : edges) later += edge->count;
    for (const jq_edge* edge : edges) {
      llvm::BasicBlock* fits = new_block();
      llvm::BasicBlock* next = new_block();
      later -= edge->count;
      llvm::MDNode* weights =
          llvm::MDBuilder(build_.getContext()).createBranchWeights(16 * edge->count, 16 * later + 1);
      build_.CreateCondBr(starts_with({jq_text_at(&layout_, edge->text), edge->length}), fits, next, weights);
      build_.SetInsertPoint(fits);
      emit_edge(object, *edge);
      build_.SetInsertPoint(next);
    }
    llvm::Value* is_matched =
        step("jq_match_other_members", {matcher_, build_.getInt32(object.form), build_.getInt32(link), point_,
                                        object.container, object.node ? object.node : unwanted_});
    build_.CreateCondBr(is_matched, object.finished, miss_);
  }

  void emit_edge(Object& object, const jq_edge& edge) {
    if (edge.is_kept) {
      llvm::Value* key = offset(build_, text(), edge.key_start);
      step("jq_add_member", {matcher_, object.container, key, build_.getInt32(edge.fingerprint)});
    }
    step("jq_pass_edge", {point_, build_.getInt64(edge.length), build_.getInt64(edge.stops)});
    if (edge.action == JQ_EDGE_CLOSES) return void(build_.CreateBr(object.closed));

    auto [value, is_new] = object.values.try_emplace(edge.form);
    if (!is_new) return void(build_.CreateBr(value->second));
    go_on_in(value->second = new_block());
    emit_value(edge.form, edge.is_kept ? step("jq_last_child", {object.container}) : nullptr);
    emit_edges(object, edge.next_edges);
  }

  const ReaderRequest& request_;
  const jq_layout& layout_;
  llvm::Value* matcher_;
  llvm::Value* point_;
  llvm::BasicBlock* miss_;
  Builder& build_;
  RuntimeCalls& runtime_;
  llvm::Value* unwanted_;  // For the interpreter to write a node to that is not kept.
  std::map<jq_link, uint32_t> most_members_;
};

}  // namespace

void require(Builder& build, llvm::Value* condition, llvm::BasicBlock* otherwise) {
  auto* usual = llvm::BasicBlock::Create(build.getContext(), "", otherwise->getParent());
  build.CreateCondBr(condition, usual, otherwise, llvm::MDBuilder(build.getContext()).createLikelyBranchWeights());
  build.SetInsertPoint(usual);
}

void emit_match(const ReaderRequest& request, MatchState state, llvm::BasicBlock* miss, Builder& build,
                RuntimeCalls& runtime) {
  MatcherEmitter(request, state, miss, build, runtime).emit_value(request.layout->root, state.node);
}

}  // namespace jqj::codegen
