// Letting `.a = .a + x`, `{a: (.a + x), n: .n}` and their kin change the part in place, as `.a += x` does.
//
// The part is shared only with the whole that it was read from. If all that is left to happen to the whole is that
// other parts are read, and that this one is overwritten, the whole can give it up at once. Whether anything else holds
// the whole is tested at run time: see jq_op_detach.
#include <algorithm>
#include <cmath>
#include <optional>
#include <set>

#include "ir/analysis/makers.h"
#include "ir/passes/passes.h"
#include "runtime/core/value/compare.h"
#include "runtime/core/value/number.h"
#include "runtime/core/value/object.h"

namespace jqj::ir {
namespace {

// These keep the pass linear.
constexpr size_t kMostKeys = 8;
constexpr size_t kMostUses = 64;
constexpr size_t kMostLiveBlocks = 500;

using Keys = std::span<const ValueId>;

// Where a part was read from: by `keys`, or by `path` if that is an array whose keys are not known.
struct Place {
  ValueId whole;
  std::vector<ValueId> keys;
  ValueId path;
};

class Detacher {
 public:
  explicit Detacher(Program& program)
      : program_(program),
        order_(settle(program)),
        sources_(predecessors(program, order_)),
        makers_(program, order_),
        uses_(program.values.size(), list_uses()) {}

  void run() {
    std::vector<std::pair<BlockId, Instruction>> detachments;
    for (BlockId id : order_) {
      const Instruction& read = program_.blocks[id].terminator();
      if (!(read.is(JQ_OP_index) || read.is(JQ_OP_getpath)) || !is_about_to_change(read.result, 2)) continue;
      BlockId next = program_.blocks[id].targets[0];
      std::optional<Place> place = sources_[next].size() == 1 ? place_of(read, next) : std::nullopt;
      if (!place || !is_never_read_again(*place, next)) continue;
      std::vector<ValueId> operands = {read.result, place->whole};
      operands.insert(operands.end(), place->keys.begin(), place->keys.end());
      if (place->path) operands.push_back(place->path);
      detachments.emplace_back(next, program_.apply(place->path ? JQ_OP_detach_path : JQ_OP_detach, operands));
    }
    for (auto& [block, detach] : detachments) {
      std::vector<Instruction>& code = program_.blocks[block].code;
      code.insert(code.begin(), std::move(detach));
    }
  }

 private:
  struct Use {
    BlockId block;
    const Instruction* user = nullptr;
    size_t position = 0;
  };

  std::vector<std::pair<ValueId, Use>> list_uses() const {
    std::vector<std::pair<ValueId, Use>> uses;
    for (BlockId block : order_) {
      for (const Instruction& user : program_.blocks[block].code) {
        for (size_t i = 0; i < user.operands.size(); i++) uses.push_back({user.operands[i], {block, &user, i}});
      }
    }
    return uses;
  }

  // Whether `value` goes, through at most `jumps` jumps, to something that is faster if it is not shared.
  bool is_about_to_change(ValueId value, int jumps) const {
    return std::ranges::any_of(uses_[value], [&](Use use) {
      const Instruction& user = *use.user;
      if (user.op == Op::Jump) {
        const Block& target = program_.blocks[program_.blocks[use.block].targets[0]];
        return jumps > 0 && is_about_to_change(target.parameters[use.position], jumps - 1);
      }
      if (user.op == Op::Call) return use.position == 1;
      if (user.is(JQ_OP_plus) || user.is(JQ_OP_times))
        return use.position == 0 && (program_.type(user.operands[1]) & JQ_T_CONTAINER) != 0;
      return use.position == 0 && (user.is(JQ_OP_plus_element) || user.is(JQ_OP_own) || user.is(JQ_OP_unshare) ||
                                   user.is(JQ_OP_setpath) || user.is(JQ_OP_delpaths));
    });
  }

  // Whether `use` of `value` can come after the start of `point`, with no new definition between.
  bool can_follow(BlockId point, ValueId value, Use use) const {
    std::vector<BlockId> pending = {use.block};
    std::set<BlockId> seen = {use.block};
    while (!pending.empty()) {
      BlockId block = pending.back();
      pending.pop_back();
      if (block == point || seen.size() > kMostLiveBlocks) return true;
      if (block == makers_.block_of(value)) continue;
      for (BlockId source : sources_[block]) {
        if (seen.insert(source).second) pending.push_back(source);
      }
    }
    return false;
  }

  bool is_live_at(BlockId point, ValueId value) const {
    return uses_[value].size() > kMostUses ||
           std::ranges::any_of(uses_[value], [&](Use use) { return can_follow(point, value, use); });
  }

  std::optional<std::vector<ValueId>> keys_in(ValueId path) const {
    if (const Instruction* array = makers_.made_by(JQ_OP_make_array, path)) return array->operands;
    jq_value known = program_.values[path].constant;
    if (!program_.is_constant(path) || !jq_is(known, JQ_ARRAY)) return {};
    std::vector<ValueId> keys;
    keys.reserve(jq_size(known));
    for (uint32_t i = 0; i < jq_size(known); i++) keys.push_back(program_.constant(jq_array_get(known, i)));
    return keys;
  }

  // The innermost whole that outlives the read. One that has died holds the part no longer, unless its own parent does.
  std::optional<Place> place_of(const Instruction& read, BlockId point) const {
    Place place = {read.operands[0], {read.operands[1]}};
    if (read.is(JQ_OP_getpath)) {
      std::optional<std::vector<ValueId>> keys = keys_in(read.operands[1]);
      place = keys ? Place{place.whole, *keys} : Place{place.whole, {}, read.operands[1]};
    }
    while (program_.is_local(place.whole) && !is_live_at(point, place.whole)) {
      const Instruction* outer = makers_.made_by(JQ_OP_index, place.whole);
      if (!outer || place.path || place.keys.size() >= kMostKeys) return {};
      place.whole = outer->operands[0];
      place.keys.insert(place.keys.begin(), outer->operands[1]);
    }
    // The input is seldom built, and the count of a borrowed value is not its own.
    ValueId input = program_.blocks[program_.functions[Program::kMain].entry].parameters[0];
    bool may_be_unique =
        program_.is_local(place.whole) && !program_.values[place.whole].borrowed && place.whole != input;
    return may_be_unique && (place.path || !place.keys.empty()) ? std::optional(place) : std::nullopt;
  }

  bool is_never_read_again(const Place& place, BlockId point) const {
    return uses_[place.whole].size() <= kMostUses && std::ranges::all_of(uses_[place.whole], [&](Use use) {
             if (!can_follow(point, place.whole, use)) return true;
             if (!place.path) return overlooks(use, place.keys);
             return use.position == 0 && use.user->is(JQ_OP_setpath) &&
                    makers_.are_same(use.user->operands[1], place.path);
           });
  }

  bool are_different_keys(ValueId a, ValueId b) const {
    auto is_plain = [&](ValueId key) {
      jq_value known = program_.values[key].constant;
      double number = jq_number_value(known);
      return program_.is_constant(key) &&
             (jq_is(known, JQ_STRING) || (jq_is(known, JQ_NUMBER) && number >= 0 && number == std::floor(number)));
    };
    return is_plain(a) && is_plain(b) && !jq_equal(program_.values[a].constant, program_.values[b].constant);
  }

  // Whether `object` is built in the code, and has `key`.
  bool is_sure_to_have(ValueId object, ValueId key) const {
    if (const Instruction* insert = makers_.made_by(JQ_OP_insert, object))
      return makers_.are_same(insert->operands[1], key) || is_sure_to_have(insert->operands[0], key);
    const Instruction* maker = makers_.made_by(JQ_OP_make_object, object);
    return maker && program_.is_constant(key) && program_.type(key) == JQ_T_STRING &&
           jq_object_has(program_.values[maker->operands[0]].constant, program_.values[key].constant);
  }

  // Whether nothing that is done with `value` can show what it holds at `keys`. With no keys, that is the value itself.
  bool is_overlooked(ValueId value, Keys keys) const {
    if (keys.empty()) return uses_[value].empty();
    return std::ranges::all_of(uses_[value], [&](Use use) { return overlooks(use, keys); });
  }

  bool overlooks(Use use, Keys keys) const {
    const Instruction& user = *use.user;
    if (user.op == Op::Branch) return true;
    if (!user.is_primitive() || use.position != 0) return false;
    switch (user.primitive) {
      case JQ_OP_has_kind:
      case JQ_OP_has:
      case JQ_OP_length: return true;
      case JQ_OP_own: return is_overlooked(user.result, keys);
      case JQ_OP_index:
      case JQ_OP_take:
        return are_different_keys(user.operands[1], keys[0]) ||
               (makers_.are_same(user.operands[1], keys[0]) && is_overlooked(user.result, keys.subspan(1)));
      case JQ_OP_put:
        return makers_.are_same(user.operands[1], keys[0]) ||
               (are_different_keys(user.operands[1], keys[0]) && is_overlooked(user.result, keys));
      case JQ_OP_plus: return is_sure_to_have(user.operands[1], keys[0]);
      case JQ_OP_setpath: {
        std::optional<std::vector<ValueId>> written = keys_in(user.operands[1]);
        return written &&
               std::ranges::equal(*written, keys, [&](ValueId a, ValueId b) { return makers_.are_same(a, b); });
      }
      default: return false;
    }
  }

  Program& program_;
  Order order_;
  Lists<BlockId, BlockId> sources_;
  Makers makers_;
  Lists<ValueId, Use> uses_;
};

}  // namespace

void detach_parts(Program& program) { Detacher(program).run(); }

}  // namespace jqj::ir
