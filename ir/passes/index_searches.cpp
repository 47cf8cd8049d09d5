// Making a search by equality skip the children that cannot match: see runtime/library/reuse/searches.h.
//
// A search is a loop over the children of a container, with a test `key == wanted` in it, where
//   - `key` is a function of the child alone, and `wanted` is the same in every turn;
//   - whether a turn gets as far as the test does not depend on the two together;
//   - a turn that fails the test, or goes past it, has no effect and changes nothing.
// Such a turn can be left out. It is found in the finished loop, so the spelling does not matter.
//
// A turn may also test one key against several wanted values, as `. == $a or . == $b` does. It then notes the nearest
// candidate of any of them, and the loop goes on from there.
//
// `IN`, `any`, `all` and joins come to such a loop. The pass changes only where it goes after a failed test: to
// `next_candidate`, rather than to the next position.
#include <algorithm>
#include <optional>
#include <ranges>
#include <set>

#include "ir/analysis/makers.h"
#include "ir/passes/passes.h"
#include "runtime/core/value/number.h"

namespace jqj::ir {
namespace {

// These keep the pass linear.
constexpr size_t kLongestIdleWay = 32;
constexpr size_t kMostBlocksBeforeTest = 300;
constexpr size_t kMostBlocksInLoop = 3000;

// What a value in the loop is a function of. Constants and globals count for nothing.
using Sources = uint8_t;
enum : Sources { kChild = 1, kOutside = 2, kBoth = kChild | kOutside };

struct Test {
  BlockId block;
  ValueId key;
  ValueId wanted;
};

// A loop over the children of a container.
struct Loop {
  BlockId header;
  BlockId preheader;
  ValueId container;
  size_t counter = 0;  // Which of the header's parameters is the position.
};

struct Search : Loop {
  BlockId test;
  std::vector<ValueId> arguments;  // For the header, after the test has failed.
  ValueId key;
  ValueId wanted;
};

struct SearchForSeveral : Loop {
  std::vector<Test> tests;
  std::vector<BlockId> latches;
};

// A jump back to the header of a loop.
struct BackEdge {
  BlockId header;
  std::vector<ValueId> arguments;
};

class Finder {
 public:
  explicit Finder(Program& program)
      : program_(program),
        order_(settle(program)),
        sources_(predecessors(program, order_)),
        dominators_(program, order_),
        makers_(program, order_),
        ranks_(program.blocks.size()),
        is_kept_(program.values.size()) {
    for (size_t rank = 0; rank < order_.size(); rank++) {
      ranks_[order_[rank]] = rank;
      for (const Instruction& instruction : program.blocks[order_[rank]].code) {
        if (instruction.is(JQ_OP_recall)) is_kept_[instruction.operands[0]] = true;
      }
    }
  }

  // At most one for each loop. Of two tests that qualify, the first compares with a fixed value, so the later is
  // chosen.
  std::vector<Search> find_all() {
    std::vector<Search> searches;
    std::set<BlockId> headers;
    for (BlockId block : order_ | std::views::reverse) {
      std::optional<Search> search = find(block);
      if (search && headers.insert(search->header).second) searches.push_back(*search);
    }
    return searches;
  }

  // Those of the other loops. A test can serve only one loop.
  std::vector<SearchForSeveral> find_others(const std::vector<Search>& searches) {
    std::set<BlockId> taken;
    for (const Search& search : searches) taken.insert({search.header, search.test});
    std::vector<SearchForSeveral> others;
    for (BlockId header : order_) {
      SearchForSeveral search = {{header}};
      if (taken.contains(header) || !recognise_loop(search) || !may_be_repeated(search) || !find_tests(search))
        continue;
      if (std::ranges::all_of(search.tests, [&](Test test) { return taken.insert(test.block).second; }))
        others.push_back(search);
    }
    return others;
  }

 private:
  using Blocks = std::vector<BlockId>;

  const Block& block(BlockId id) const { return program_.blocks[id]; }

  // The comparison that the block branches on, or null.
  const Instruction* equality_of(BlockId test) const {
    const Instruction& branch = block(test).terminator();
    const Instruction* equal = branch.op == Op::Branch ? makers_.maker_of(branch.operands[0]) : nullptr;
    return equal && (equal->is(JQ_OP_equal) || equal->is(JQ_OP_equal_doubles)) ? equal : nullptr;
  }

  std::optional<Search> find(BlockId test) {
    const Instruction* equal = equality_of(test);
    if (!equal) return {};
    std::optional<BackEdge> back = idle_way_back(test, block(test).targets[1]);
    if (!back) return {};

    Search search = {{back->header}, test, back->arguments};
    if (!recognise_loop(search) || !changes_nothing(search, *back) || !may_be_repeated(search)) return {};
    Blocks before = blocks_leading_to({test}, search.header, kMostBlocksBeforeTest);
    if (before.empty() || before.back() != test || !trace_sources(search, before)) return {};
    if (!are_side_exits_idle(search, before)) return {};

    search.key = equal->operands[0];
    search.wanted = equal->operands[1];
    if (sources_of(search.wanted) == kChild) std::swap(search.key, search.wanted);
    if (sources_of(search.key) != kChild || sources_of(search.wanted) & kChild) return {};
    return search;
  }

  // Follows the edge to `target`, if it leads back to a loop around `from` and nothing happens on the way.
  std::optional<BackEdge> idle_way_back(BlockId from, BlockId target) const {
    std::map<ValueId, ValueId> passed;
    auto resolve = [&](ValueId value) { return passed.contains(value) ? passed[value] : value; };
    auto counts = [](const Instruction& step) { return step.is(JQ_OP_plus_numbers); };
    for (size_t steps = 0; steps < kLongestIdleWay; steps++) {
      const Block& next = block(target);
      const Instruction& ending = next.terminator();
      if (!std::all_of(next.code.begin(), next.code.end() - 1, counts)) return {};
      if (ending.op != Op::Jump && !ending.is(JQ_OP_catch)) return {};
      target = next.targets[0];
      if (ending.op != Op::Jump) continue;

      std::vector<ValueId> arguments = ending.operands;
      for (ValueId& argument : arguments) argument = resolve(argument);
      if (dominators_.dominates(target, from)) return BackEdge{target, arguments};
      for (size_t i = 0; i < arguments.size(); i++) passed[block(target).parameters[i]] = arguments[i];
    }
    return {};
  }

  bool is_size_of(ValueId count, ValueId container) const {
    if (const Instruction* counting = makers_.made_by(JQ_OP_child_count, count))
      return makers_.are_same(counting->operands[0], container);
    return program_.is_constant(count) && program_.is_constant(container) &&
           jq_is_container(program_.values[container].constant) &&
           jq_number_value(program_.values[count].constant) == jq_size(program_.values[container].constant);
  }

  // Whether the header is that of `.[]`, as Lowerer::count_up makes it.
  bool recognise_loop(Loop& search) const {
    const Block& header = block(search.header);
    if (header.terminator().op != Op::Branch || header.code.size() != 2) return false;
    const Instruction* bound = makers_.made_by(JQ_OP_less_doubles, header.terminator().operands[0]);
    if (!bound) return false;
    auto position = std::ranges::find(header.parameters, bound->operands[0]);
    if (position == header.parameters.end()) return false;
    search.counter = position - header.parameters.begin();

    for (const Instruction& instruction : block(header.targets[0]).code) {
      bool reads_child = instruction.is(JQ_OP_child_at) && instruction.operands[1] == *position;
      if (reads_child && is_size_of(bound->operands[1], instruction.operands[0])) {
        const Instruction* counting = makers_.maker_of(bound->operands[1]);
        search.container = counting ? counting->operands[0] : instruction.operands[0];
      }
    }

    for (BlockId source : sources_[search.header]) {
      ValueId first = block(source).terminator().operands[search.counter];
      if (dominators_.dominates(search.header, source)) {
        if (!is_next_position(search, first)) return false;
      } else if (std::exchange(search.preheader, source) || !is_number(first, 0)) {
        return false;
      }
    }
    return static_cast<bool>(search.container);
  }

  bool is_number(ValueId value, double number) const {
    return program_.is_constant(value) && jq_same_bits(program_.values[value].constant, jq_number(number));
  }

  bool is_next_position(const Loop& search, ValueId value) const {
    const Instruction* sum = makers_.made_by(JQ_OP_plus_numbers, value);
    return sum && sum->operands[0] == block(search.header).parameters[search.counter] && is_number(sum->operands[1], 1);
  }

  // A variable that keeps an invariant may be filled in by any turn, or by none.
  bool changes_nothing(const Loop& search, const BackEdge& back) const {
    const std::vector<ValueId>& parameters = block(search.header).parameters;
    for (size_t i = 0; back.header == search.header && i < parameters.size(); i++) {
      if (i != search.counter && back.arguments[i] != parameters[i] && !is_kept_[parameters[i]]) return false;
    }
    return back.header == search.header;
  }

  // A part of a record is searched only once, unless there is a loop around the search besides those that lead to it.
  bool may_be_repeated(const Loop& search) const {
    ValueId root = search.container;
    int loops = 0;
    for (const Instruction* step; (step = makers_.maker_of(root)); root = step->operands[0]) {
      if (!step->is(JQ_OP_child_at) && !(step->is(JQ_OP_index) && !program_.is_local(step->operands[1]))) break;
      loops -= step->is(JQ_OP_child_at);
    }
    if (!is_input(root)) return true;
    for (BlockId id = search.preheader; id != makers_.block_of(root); id = dominators_.parent(id))
      loops += std::ranges::any_of(sources_[id], [&](BlockId source) { return ranks_[source] >= ranks_[id]; });
    return loops > 0;
  }

  bool is_input(ValueId value) const {
    return value == block(program_.functions[Program::kMain].entry).parameters[0] ||
           makers_.made_by(JQ_OP_next_input, value) || makers_.made_by(JQ_OP_deferred_record, value);
  }

  // `ends` and the blocks between `header` and them, in order. Empty if there are more than `limit`.
  Blocks blocks_leading_to(Blocks ends, BlockId header, size_t limit) const {
    std::set<BlockId> seen(ends.begin(), ends.end());
    for (size_t i = 0; i < ends.size(); i++) {
      if (ends.size() > limit) return {};
      for (BlockId source : sources_[ends[i]]) {
        if (source != header && seen.insert(source).second) ends.push_back(source);
      }
    }
    std::ranges::sort(ends, {}, [&](BlockId id) { return ranks_[id]; });
    return ends;
  }

  // The blocks of `before` that every way through them passes exactly once.
  std::set<BlockId> cuts_of(const Blocks& before) const {
    std::set<BlockId> all(before.begin(), before.end()), cuts = all;
    for (BlockId from : before) {
      for (BlockId to : block(from).targets) {
        size_t first = ranks_[from], second = ranks_[to];
        if (!all.contains(to)) continue;
        std::erase_if(cuts, [&](BlockId id) {
          return first < second ? first < ranks_[id] && ranks_[id] < second
                                : second <= ranks_[id] && ranks_[id] <= first;
        });
      }
    }
    return cuts;
  }

  Sources sources_of(ValueId value) const {
    if (!program_.is_local(value)) return 0;
    auto found = traced_.find(value);
    return found == traced_.end() ? Sources{kOutside} : found->second;
  }

  // Nothing for an instruction that must not be skipped.
  std::optional<Sources> sources_of(const Loop& search, const Instruction& instruction) const {
    if (loads_outer_value(program_, instruction)) return kOutside;
    bool is_control = instruction.op == Op::Jump || instruction.op == Op::Branch || instruction.op == Op::Switch;
    if (!is_control && !instruction.is_primitive()) return {};
    if (!is_control && instruction.info().flags & JQ_EFFECT && !instruction.is(JQ_OP_catch)) return {};
    if ((instruction.is(JQ_OP_child_at) || instruction.is(JQ_OP_key_at)) &&
        instruction.operands[1] == block(search.header).parameters[search.counter] &&
        makers_.are_same(instruction.operands[0], search.container))
      return kChild;
    Sources sources = 0;
    for (ValueId operand : instruction.operands) sources |= sources_of(operand);
    return sources;
  }

  void start_tracing(const Loop& loop) {
    traced_.clear();
    const std::vector<ValueId>& carried = block(loop.header).parameters;
    for (ValueId value : carried) traced_[value] = is_kept_[value] ? kOutside : kBoth;
    traced_[carried[loop.counter]] = kChild;
  }

  // Fills in `traced_`. The code from the end of one cut to the start of the next counts as a single instruction, which
  // takes care of its branches and inner loops. It may decide where control goes, so it must not depend on both.
  bool trace_sources(const Search& search, const Blocks& before) {
    start_tracing(search);

    std::set<BlockId> cuts = cuts_of(before);
    std::vector<ValueId> made;
    Sources stretch = 0;
    auto add_to_stretch = [&](ValueId value) {
      if (value) traced_[made.emplace_back(value)] = 0;
    };
    for (BlockId id : before) {
      std::ranges::for_each(block(id).parameters, add_to_stretch);
      if (cuts.contains(id)) {
        if (stretch == kBoth) return false;
        for (ValueId value : std::exchange(made, {})) traced_[value] = stretch;
        stretch = 0;
      }
      for (const Instruction& instruction : block(id).code) {
        std::optional<Sources> sources = sources_of(search, instruction);
        if (!sources) return false;
        if (cuts.contains(id) && &instruction != &block(id).terminator()) {
          traced_[instruction.result] = *sources;
        } else {
          stretch |= *sources;
          add_to_stretch(instruction.result);
        }
      }
    }
    return cuts.contains(search.test);
  }

  Blocks latches_of(const Loop& loop) const {
    Blocks latches;
    std::ranges::remove_copy(sources_[loop.header], std::back_inserter(latches), loop.preheader);
    return latches;
  }

  // Whether each way that misses the test either ends the loop, or goes on to the next turn with nothing changed.
  bool are_side_exits_idle(const Search& search, const Blocks& before) const {
    Blocks loop = blocks_leading_to(latches_of(search), search.header, kMostBlocksInLoop);
    auto is_in = [&](const Blocks& blocks, BlockId wanted) {
      return std::ranges::binary_search(blocks, ranks_[wanted], {}, [&](BlockId id) { return ranks_[id]; });
    };
    for (BlockId id : before) {
      for (BlockId target : block(id).targets) {
        if (target == search.header) return false;
        if (id == search.test || is_in(before, target) || !is_in(loop, target)) continue;
        std::optional<BackEdge> back = block(target).parameters.empty() ? idle_way_back(id, target) : std::nullopt;
        if (!back || !changes_nothing(search, *back)) return false;
      }
    }
    return !loop.empty();
  }

  // A turn in which every test fails.
  struct FailingTurn {
    std::set<BlockId> loop;
    std::set<BlockId> reached;
    std::map<ValueId, ValueId> passed;  // The one value that each parameter gets, or itself.
    std::map<BlockId, Test> tests;
    bool has_changed = true;

    ValueId resolve(ValueId value) const { return passed.contains(value) ? passed.at(value) : value; }
  };

  void add_sources(FailingTurn& turn, ValueId value, Sources sources) {
    auto [known, is_new] = traced_.try_emplace(value, sources);
    turn.has_changed |= is_new || (known->second | sources) != known->second;
    known->second |= sources;
  }

  void follow_jump(FailingTurn& turn, const Block& from) {
    const std::vector<ValueId>& parameters = block(from.targets[0]).parameters;
    for (size_t i = 0; i < parameters.size(); i++) {
      ValueId argument = turn.resolve(from.terminator().operands[i]);
      add_sources(turn, parameters[i], sources_of(from.terminator().operands[i]));
      ValueId& known = turn.passed.try_emplace(parameters[i], argument).first->second;
      if (known != argument && known != parameters[i]) turn.has_changed = static_cast<bool>(known = parameters[i]);
    }
  }

  std::optional<Test> as_test(BlockId id) const {
    const Instruction* equal = equality_of(id);
    if (!equal) return {};
    Test test = {id, equal->operands[0], equal->operands[1]};
    if (sources_of(test.wanted) == kChild) std::swap(test.key, test.wanted);
    return sources_of(test.key) == kChild && !(sources_of(test.wanted) & kChild) ? std::optional(test) : std::nullopt;
  }

  // Traces one block. Returns false if it does something, or if the child can decide which tests are made.
  bool trace_failing(const Loop& loop, FailingTurn& turn, BlockId id) {
    const Block& here = block(id);
    for (const Instruction& instruction : here.code) {
      std::optional<Sources> sources = sources_of(loop, instruction);
      if (!sources || instruction.is(JQ_OP_catch)) return false;
      if (instruction.result) add_sources(turn, instruction.result, *sources);
    }
    std::span<const BlockId> targets = here.targets;
    const Instruction& ending = here.terminator();
    if (std::optional<Test> test = as_test(id)) {
      turn.tests[id] = *test;
      targets = targets.subspan(1);
    } else if (ending.op != Op::Jump) {
      Sources sources = *sources_of(loop, ending);
      if (sources & kChild && (sources == kBoth || ending.op != Op::Invoke)) return false;
    } else if (targets[0] != loop.header) {
      follow_jump(turn, here);
    }
    for (BlockId target : targets) turn.has_changed |= turn.loop.contains(target) && turn.reached.insert(target).second;
    return true;
  }

  // Whether a child that has got to a test once can raise no error in the rest of a turn: whatever may raise on it is
  // done, or done for the first time, before any test.
  bool raises_before_tests(const FailingTurn& turn, const Test& first) const {
    std::vector<ValueId> passed;
    auto may_raise = [&](const Instruction& ending) {
      return ending.op == Op::Invoke && sources_of(ending.result) == kChild;
    };
    for (BlockId id = dominators_.parent(first.block); turn.reached.contains(id); id = dominators_.parent(id)) {
      if (may_raise(block(id).terminator())) passed.push_back(block(id).terminator().result);
    }
    return std::ranges::all_of(turn.reached, [&](BlockId id) {
      const Instruction& ending = block(id).terminator();
      auto is_same = [&](ValueId earlier) { return makers_.are_same(earlier, ending.result); };
      return !may_raise(ending) || (!turn.loop.contains(block(id).targets[1]) && std::ranges::any_of(passed, is_same));
    });
  }

  bool trace_failing_turn(const Loop& loop, FailingTurn& turn) {
    Blocks blocks = blocks_leading_to(latches_of(loop), loop.header, kMostBlocksBeforeTest);
    turn = {{blocks.begin(), blocks.end()}, {block(loop.header).targets[0]}};
    start_tracing(loop);
    while (std::exchange(turn.has_changed, false)) {
      for (BlockId id : blocks) {
        if (turn.reached.contains(id) && !trace_failing(loop, turn, id)) return false;
      }
    }
    return true;
  }

  bool find_tests(SearchForSeveral& search) {
    FailingTurn turn;
    if (!trace_failing_turn(search, turn) || turn.tests.empty()) return false;
    for (const auto& [id, test] : turn.tests) search.tests.push_back(test);
    Test first = std::ranges::min(search.tests, {}, [&](Test test) { return ranks_[test.block]; });
    auto follows_first = [&](Test test) {
      return dominators_.dominates(first.block, test.block) && makers_.are_same(first.key, test.key);
    };
    // Such a parameter may hold one function of the child, and then another.
    auto is_of_child = [&](const auto& entry) {
      return sources_of(entry.first) == kChild && entry.first == entry.second;
    };
    auto is_idle = [&](BlockId latch) {
      BackEdge back = {search.header, block(latch).terminator().operands};
      for (ValueId& argument : back.arguments) argument = turn.resolve(argument);
      return !turn.reached.contains(latch) || changes_nothing(search, back);
    };
    search.latches = latches_of(search);
    return std::ranges::all_of(search.tests, follows_first) && std::ranges::none_of(turn.passed, is_of_child) &&
           raises_before_tests(turn, first) && std::ranges::all_of(search.latches, is_idle);
  }

  const Program& program_;
  Order order_;
  Lists<BlockId, BlockId> sources_;
  Dominators dominators_;
  Makers makers_;
  Table<BlockId, size_t> ranks_;
  Table<ValueId, bool> is_kept_;  // Whether it is the state of a variable that keeps an invariant.
  std::map<ValueId, Sources> traced_;
};

ValueId add(Program& program, BlockId block, jq_primitive primitive, std::vector<ValueId> operands) {
  Instruction instruction = program.apply(primitive, std::move(operands));
  program.blocks[block].add_before_terminator(instruction);
  return instruction.result;
}

void use_index(Program& program, const SearchForSeveral& search) {
  ValueId index = add(program, search.preheader, JQ_OP_search_index, {program.add_cell(), search.container});
  ValueId position = program.blocks[search.header].parameters[search.counter];
  VariableId nearest = program.variables.add({program.blocks[search.header].function});
  auto store = [&](BlockId block, ValueId value) {
    program.blocks[block].add_before_terminator({.op = Op::Store, .operands = {value}, .variable = nearest});
  };
  auto load = [&](BlockId block) {
    ValueId value = program.add_value(JQ_T_DOUBLE);
    program.blocks[block].add_before_terminator({.op = Op::Load, .result = value, .variable = nearest});
    return value;
  };
  store(search.header, program.constant(jq_number(0)));
  for (const auto& [block, key, wanted] : search.tests) {
    ValueId candidate = add(program, block, JQ_OP_next_candidate, {index, position, key, wanted});
    ValueId has_passed = program.blocks[block].terminator().operands[0];
    store(block, add(program, block, JQ_OP_nearer_candidate, {load(block), candidate, has_passed}));
  }
  for (BlockId latch : search.latches) {
    ValueId following = program.blocks[latch].terminator().operands[search.counter];
    ValueId next = add(program, latch, JQ_OP_skip_to_candidate, {following, load(latch)});
    program.blocks[latch].terminator().operands[search.counter] = next;
  }
}

}  // namespace

void index_searches(Program& program) {
  Finder finder(program);
  std::vector<Search> searches = finder.find_all();
  std::vector<SearchForSeveral> others = finder.find_others(searches);
  for (const SearchForSeveral& search : others) use_index(program, search);
  for (Search& search : searches) {
    ValueId index = add(program, search.preheader, JQ_OP_search_index, {program.add_cell(), search.container});
    ValueId position = program.blocks[search.header].parameters[search.counter];
    search.arguments[search.counter] =
        add(program, search.test, JQ_OP_next_candidate, {index, position, search.key, search.wanted});
    BlockId skip = program.add_jump(program.blocks[search.test].function, search.header, search.arguments);
    program.blocks[search.test].targets[1] = skip;
  }
  if (others.empty()) return;
  promote_variables(program);
  simplify(program);
}

}  // namespace jqj::ir
