#include "codegen/function_emitter.h"

#include <llvm/ADT/DenseSet.h>
#include <llvm/IR/Dominators.h>
#include <llvm/IR/MDBuilder.h>
#include <llvm/Transforms/Utils/PromoteMemToReg.h>

namespace jqj::codegen {
namespace {

using ir::BlockId;
using ir::FunctionId;
using ir::Instruction;
using ir::Op;
using ir::ValueId;

class FunctionEmitter {
 public:
  FunctionEmitter(const ir::Listing& listing, const Bodies& bodies, FunctionId id, RuntimeCalls& runtime)
      : listing_(listing),
        program_(listing.program),
        bodies_(bodies),
        id_(id),
        function_(*bodies[id].function),
        runtime_(runtime),
        build_(llvm::BasicBlock::Create(function_.getContext(), "", &function_)),
        context_(function_.getArg(0)) {}

  void run() {
    for (BlockId block : listing_.blocks[id_]) blocks_[block.index] = new_block();
    emit_prologue();
    llvm::DenseSet<uint32_t> reached_without_failing = {program_.functions[id_].entry.index};
    for (BlockId id : listing_.blocks[id_]) {
      const ir::Block& block = program_.blocks[id];
      hot_ = reached_without_failing.contains(id.index);
      bool can_fail = block.terminator().op == Op::Invoke || block.terminator().op == Op::Call;
      for (size_t i = 0; hot_ && i < block.targets.size() - can_fail; i++)
        reached_without_failing.insert(block.targets[i].index);
      build_.SetInsertPoint(blocks_[id.index]);
      for (const Instruction& instruction : block.code) emit(instruction, block.targets);
    }
    llvm::DominatorTree dominators(function_);
    llvm::PromoteMemToReg(promotable_, dominators);
  }

 private:
  // Values pass through memory at first, because resuming at a loop gives each a second definition.
  struct Home {
    llvm::AllocaInst* head = nullptr;
    llvm::AllocaInst* body = nullptr;
  };

  llvm::BasicBlock* new_block() { return llvm::BasicBlock::Create(build_.getContext(), "", &function_); }
  llvm::BasicBlock* target(BlockId block) { return blocks_[block.index]; }
  Words immediate(jq_value value) { return {build_.getInt64(value.head), build_.getInt64(value.body)}; }
  llvm::Value* call(llvm::StringRef name, llvm::ArrayRef<Argument> arguments) {
    return runtime_.call(build_, name, arguments, hot_);
  }
  llvm::Value* test(llvm::StringRef name, Words value) { return runtime_.call(build_, name, {value}, true); }
  llvm::Value* words_in_frame(size_t count) {
    return allocate(build_, llvm::ArrayType::get(build_.getInt64Ty(), count));
  }

  // A number's body stays in a floating-point register, and the head of a computed one is not kept at all.
  Home home_of(ValueId value) {
    Home& home = homes_[value.index];
    if (home.body) return home;
    bool is_number = ir::is_within(program_.type(value), JQ_T_NUMBER);
    home.body = promotable_.emplace_back(allocate(build_, is_number ? build_.getDoubleTy() : build_.getInt64Ty()));
    if (program_.type(value) != JQ_T_DOUBLE)
      home.head = promotable_.emplace_back(allocate(build_, build_.getInt64Ty()));
    return home;
  }

  void set(ValueId value, Words words) {
    Home home = home_of(value);
    if (home.head) build_.CreateStore(words.head, home.head);
    build_.CreateStore(build_.CreateBitCast(words.body, home.body->getAllocatedType()), home.body);
  }

  Words get(ValueId value) {
    if (!program_.is_local(value)) return constant(value);
    Home home = home_of(value);
    llvm::Value* body =
        build_.CreateBitCast(build_.CreateLoad(home.body->getAllocatedType(), home.body), build_.getInt64Ty());
    if (!home.head) return {build_.getInt64(JQ_NUMBER), body};
    return {build_.CreateLoad(build_.getInt64Ty(), home.head), body};
  }

  llvm::SmallVector<Words> get(std::span<const ValueId> values) {
    llvm::SmallVector<Words> words;
    for (ValueId value : values) words.push_back(get(value));
    return words;
  }

  llvm::Value* load_invariant(llvm::Type* type, llvm::Value* place) {
    llvm::LoadInst* loaded = build_.CreateLoad(type, place);
    loaded->setMetadata(llvm::LLVMContext::MD_invariant_load, llvm::MDNode::get(build_.getContext(), {}));
    return loaded;
  }

  // Only a constant's address comes from the table, so the code holds none of this process.
  Words constant(ValueId id) {
    const ir::Value& value = program_.values[id];
    bool is_global = value.kind == ir::Value::Kind::Global;
    bool has_block =
        value.constant.head & JQ_TAG_BOXED || (jq_is_container(value.constant) && jq_block(value.constant));
    if (!is_global && !has_block) return immediate(value.constant);
    llvm::Value* table = load_invariant(build_.getPtrTy(), offset(build_, context_, offsetof(jq_context, constants)));
    llvm::Value* entry = offset(build_, table, listing_.constant_index[id] * sizeof(jq_value));
    llvm::Value* head = load_invariant(build_.getInt64Ty(), entry);
    if (is_global) return {head, load_invariant(build_.getInt64Ty(), offset(build_, entry, offsetof(jq_value, body)))};
    constexpr uint64_t kTagBits = (1U << JQ_BLOCK_SHIFT) - 1;
    return {build_.CreateOr(build_.CreateAnd(head, ~kTagBits), value.constant.head & kTagBits),
            build_.getInt64(value.constant.body)};
  }

  llvm::Value* frame_of(FunctionId function) {
    if (!function) return llvm::ConstantPointerNull::get(build_.getPtrTy());
    uint32_t hops = program_.hops(id_, function);
    llvm::Value* frame = hops == 0 ? frame_ : function_.getArg(1);
    for (; hops > 1; hops--) frame = load_invariant(build_.getPtrTy(), frame);
    return frame;
  }

  llvm::Value* parent_frame(FunctionId function) { return frame_of(program_.functions[function].parent); }

  llvm::Value* slot(ir::VariableId id) {
    const ir::Variable& variable = program_.variables[id];
    return offset(build_, frame_of(variable.function), sizeof(jq_frame) + variable.slot * sizeof(jq_value));
  }

  // All the calls of one length share their memory.
  llvm::Value* line_up(llvm::ArrayRef<Words> values) {
    llvm::Value*& lineup = lineups_[values.size()];
    if (!lineup) lineup = words_in_frame(2 * values.size());
    for (size_t i = 0; i < values.size(); i++) store(build_, offset(build_, lineup, i * sizeof(jq_value)), values[i]);
    return lineup;
  }

  // Goes on in a new block unless `condition` holds, which it seldom does.
  void unless(llvm::Value* condition, llvm::function_ref<void()> rarely) {
    llvm::BasicBlock* rare = new_block();
    llvm::BasicBlock* usual = new_block();
    build_.CreateCondBr(condition, rare, usual, llvm::MDBuilder(build_.getContext()).createUnlikelyBranchWeights());
    build_.SetInsertPoint(rare);
    rarely();
    build_.SetInsertPoint(usual);
  }

  void emit_prologue() {
    frame_ = words_in_frame(1 + 2 * size_t{program_.functions[id_].slot_count});
    build_.CreateStore(function_.getArg(1), frame_);
    if (bodies_[id_].resumable) unless(build_.CreateIsNotNull(function_.getArg(3)), [&] { emit_resumption(); });

    BlockId entry = program_.functions[id_].entry;
    std::span<const ValueId> parameters = program_.blocks[entry].parameters;
    llvm::Argument* word = function_.arg_end() - 2 * parameters.size();
    for (ValueId parameter : parameters) {
      set(parameter, {word, word + 1});
      word += 2;
    }
    auto calls = [&](BlockId block) { return program_.blocks[block].terminator().op == Op::Call; };
    if (llvm::any_of(listing_.blocks[id_], calls)) emit_stack_check(parameters);
    build_.CreateBr(target(entry));
  }

  void emit_stack_check(std::span<const ValueId> parameters) {
    llvm::Value* limit = load_invariant(build_.getPtrTy(), offset(build_, context_, offsetof(jq_context, stack_limit)));
    unless(build_.CreateICmpULT(build_.CreateStackSave(), limit), [&] {
      for (ValueId parameter : parameters) {
        if (program_.type(parameter) & JQ_T_COUNTED) call("jq_release", {get(parameter)});
      }
      build_.CreateRet(call("jq_recursion_too_deep", {}));
    });
  }

  void emit_resumption() {
    std::vector<llvm::BasicBlock*> entries;
    llvm::BasicBlock* dispatch = build_.GetInsertBlock();
    for (BlockId loop : listing_.loops[id_]) {
      build_.SetInsertPoint(entries.emplace_back(new_block()));
      size_t position = 0;
      for (ValueId value : listing_.state_at(loop)) {
        set(value, load(build_, offset(build_, function_.getArg(3), position++ * sizeof(jq_value))));
      }
      build_.CreateBr(target(loop));
    }
    build_.SetInsertPoint(dispatch);
    emit_switch(function_.getArg(2), entries);
  }

  void emit_switch(llvm::Value* number, llvm::ArrayRef<llvm::BasicBlock*> targets) {
    llvm::SwitchInst* choice = build_.CreateSwitch(number, targets[0], targets.size());
    for (size_t i = 1; i < targets.size(); i++) choice->addCase(build_.getInt64(i), targets[i]);
  }

  void emit(const Instruction& instruction, const std::vector<BlockId>& targets) {
    ValueId result = instruction.result;
    auto operand = [&] { return get(instruction.operands[0]); };
    auto number = [&] { return build_.getInt32(instruction.number); };
    switch (instruction.op) {
      case Op::Apply: set(result, apply(instruction)); break;
      case Op::Load:
        set(result, load(build_, slot(instruction.variable)));
        if (!program_.values[result].borrowed) call("jq_retain", {get(result)});
        break;
      case Op::Take:
        set(result, load(build_, slot(instruction.variable)));
        store(build_, slot(instruction.variable), immediate(jq_null()));
        break;
      case Op::Store: call("jq_release", {load(build_, slot(instruction.variable))}); [[fallthrough]];
      case Op::Fill: store(build_, slot(instruction.variable), operand()); break;
      case Op::Close: {
        FunctionId function = program_.values[instruction.operands[0]].function;
        set(result, unpack(build_, call("jq_closure", {build_.getInt32(function.index), parent_frame(function)})));
        break;
      }
      case Op::Escape: call("jq_escape", {context_, frame_of(instruction.function), number()}); break;
      case Op::Claim: set(result, unpack(build_, call("jq_claim_escape", {context_, frame_, number()}))); break;
      case Op::Retain: call("jq_retain", {operand()}); break;
      case Op::Release: call("jq_release", {operand()}); break;
      case Op::Jump: emit_jump(instruction, targets[0]); break;
      case Op::Branch:
        build_.CreateCondBr(test("jq_is_truthy", operand()), target(targets[0]), target(targets[1]));
        break;
      case Op::Switch:
        emit_switch(
            build_.CreateFPToSI(build_.CreateBitCast(operand().body, build_.getDoubleTy()), build_.getInt64Ty()),
            llvm::to_vector(llvm::map_range(targets, [&](BlockId block) { return target(block); })));
        break;
      case Op::Invoke: emit_invoke(instruction, targets); break;
      case Op::Call: emit_call(instruction, targets); break;
      case Op::Return: build_.CreateRet(pack(build_, operand())); break;
      case Op::Done: build_.CreateRet(pack(build_, immediate(jq_absent()))); break;
      case Op::Fail: build_.CreateRet(pack(build_, immediate(jq_failed()))); break;
      case Op::Unreachable: build_.CreateUnreachable(); break;
    }
  }

  Words apply(const Instruction& instruction) {
    llvm::SmallVector<Words> operands = get(instruction.operands);
    llvm::SmallVector<Argument> arguments(operands.begin(), operands.end());
    if (instruction.info().arity == 0) arguments = {line_up(operands), build_.getInt64(operands.size())};
    return unpack(build_, call(std::string("jq_op_") + instruction.info().name, arguments));
  }

  void emit_jump(const Instruction& jump, BlockId next) {
    llvm::SmallVector<Words> arguments = get(jump.operands);
    for (size_t i = 0; i < arguments.size(); i++) set(program_.blocks[next].parameters[i], arguments[i]);
    build_.CreateBr(target(next));
  }

  void emit_invoke(const Instruction& instruction, const std::vector<BlockId>& targets) {
    Words result = apply(instruction);
    unless(test("jq_is_failed", result), [&] {
      if (instruction.span.end) {
        build_.CreateAlignedStore(build_.getInt64(std::bit_cast<uint64_t>(instruction.span)),
                                  offset(build_, context_, offsetof(jq_context, error_span)),
                                  llvm::Align(alignof(jq_span)));
      }
      build_.CreateBr(target(targets[1]));
    });
    set(instruction.result, result);
    build_.CreateBr(target(targets[0]));
  }

  llvm::Value* call_function(const Instruction& instruction) {
    llvm::SmallVector<Words> arguments = get(instruction.arguments());
    FunctionId callee = program_.values[instruction.operands[0]].function;
    if (callee && bodies_[callee].function)
      return call_body(build_, bodies_[callee], context_, parent_frame(callee), arguments);
    llvm::Value* rest = line_up(llvm::ArrayRef(arguments).drop_front());
    if (callee)
      return call("jq_call", {context_, build_.getInt32(callee.index), parent_frame(callee), arguments[0], rest});
    return call("jq_call_closure", {context_, get(instruction.operands[0]), arguments[0], rest});
  }

  void emit_call(const Instruction& instruction, const std::vector<BlockId>& targets) {
    Words result = unpack(build_, call_function(instruction));
    unless(test("jq_is_failed", result), [&] { build_.CreateBr(target(targets[ir::kOnFailure])); });
    set(instruction.result, result);
    build_.CreateCondBr(test("jq_is_absent", result), target(targets[ir::kOnDone]), target(targets[ir::kOnValue]));
  }

  const ir::Listing& listing_;
  const ir::Program& program_;
  const Bodies& bodies_;
  FunctionId id_;
  llvm::Function& function_;
  RuntimeCalls& runtime_;
  Builder build_;
  llvm::Value* context_;
  llvm::Value* frame_ = nullptr;
  bool hot_ = false;  // Whether the current block is reached without an error, and so is worth inlining into.
  llvm::DenseMap<uint32_t, llvm::BasicBlock*> blocks_;
  llvm::DenseMap<uint32_t, Home> homes_;
  llvm::DenseMap<size_t, llvm::Value*> lineups_;
  std::vector<llvm::AllocaInst*> promotable_;
};

}  // namespace

void emit_body(const ir::Listing& listing, const Bodies& bodies, FunctionId function, RuntimeCalls& runtime) {
  FunctionEmitter(listing, bodies, function, runtime).run();
}

llvm::Value* call_body(Builder& build, Body body, llvm::Value* context, llvm::Value* parent,
                       llvm::ArrayRef<Words> arguments, llvm::ArrayRef<llvm::Value*> resumption) {
  llvm::SmallVector<llvm::Value*, 8> passed = {context, parent};
  passed.append(resumption.begin(), resumption.end());
  if (body.resumable && resumption.empty())
    passed.append({build.getInt64(0), llvm::ConstantPointerNull::get(build.getPtrTy())});
  for (Words argument : arguments) passed.append({argument.head, argument.body});
  llvm::CallInst* call = build.CreateCall(body.function, passed);
  call->setCallingConv(body.function->getCallingConv());
  return call;
}

}  // namespace jqj::codegen
