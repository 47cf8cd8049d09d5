#include "codegen/reader_emitter.h"

#include <llvm/IR/Module.h>

#include "codegen/builder_helpers.h"
#include "codegen/matcher_emitter.h"

namespace jqj::codegen {
namespace {

static_assert(sizeof(jq_point) == 2 * sizeof(void*) && offsetof(jq_point, text) == 0,
              "a point is passed and returned as {ptr text, ptr stop}");

llvm::Function* begin_reader(llvm::FunctionType* type, Builder& build, RuntimeCalls& runtime) {
  auto* function = llvm::Function::Create(type, llvm::Function::ExternalLinkage, kReaderSymbol, runtime.module());
  function->setDoesNotThrow();
  function->setDSOLocal(true);
  build.SetInsertPoint(llvm::BasicBlock::Create(build.getContext(), "", function));
  return function;
}

llvm::Function* emit_matcher(const ReaderRequest& request, Builder& build, RuntimeCalls& runtime) {
  llvm::Type* pointer = build.getPtrTy();
  llvm::Type* point_type = llvm::StructType::get(pointer, pointer);
  llvm::Function* function =
      begin_reader(llvm::FunctionType::get(point_type, {pointer, pointer, pointer, pointer}, false), build, runtime);
  llvm::Value* point = allocate_for<jq_point>(build);
  build.CreateStore(function->getArg(1), point);
  build.CreateStore(function->getArg(2), offset(build, point, offsetof(jq_point, stop)));

  llvm::BasicBlock* miss = new_block(build);
  emit_match(request, {function->getArg(0), point, function->getArg(3)}, miss, build, runtime);
  build.CreateRet(build.CreateLoad(point_type, point));
  build.SetInsertPoint(miss);
  build.CreateRet(llvm::Constant::getNullValue(point_type));
  return function;
}

// The same steps as interpreted_loop in runtime/input/reader/matched_loop.c.
llvm::Function* emit_loop(const ReaderRequest& request, Body filter, bool inlines_filter, Builder& build,
                          RuntimeCalls& runtime) {
  llvm::Type* value_type = llvm::StructType::get(build.getInt64Ty(), build.getInt64Ty());
  llvm::Function* function =
      begin_reader(llvm::FunctionType::get(value_type, {build.getPtrTy(), build.getPtrTy()}, false), build, runtime);
  auto step = [&](llvm::StringRef name, llvm::ArrayRef<Argument> arguments) {
    return runtime.call(build, name, arguments, true);
  };
  llvm::Value* context = function->getArg(0);
  llvm::Value* reader = function->getArg(1);
  llvm::Value* matching = step("jq_layout_reader_of", {reader});
  MatchState state = {step("jq_matcher_of", {reader}), allocate_for<jq_point>(build), allocate_for<jq_node>(build)};
  step("jq_seek_point", {matching, step("jq_text_at_cursor", {reader}), state.point});
  llvm::BasicBlock* next_record = new_block(build);
  llvm::BasicBlock* miss = new_block(build);
  llvm::BasicBlock* failure = new_block(build);
  build.CreateBr(next_record);

  build.SetInsertPoint(next_record);
  require(build, step("jq_begin_match", {matching, state.point}), miss);
  emit_match(request, state, miss, build, runtime);
  require(build, step("jq_end_match", {matching, state.point}), miss);

  step("jq_begin_run", {context});
  Words record = unpack(build, step("jq_lend_matched_record", {reader, state.point, state.node}));
  llvm::Value* null = llvm::ConstantPointerNull::get(build.getPtrTy());
  llvm::Value* result = filter.function ? call_body(build, filter, context, null, {record})
                                        : step("jq_call", {context, build.getInt32(0), null, record, null});
  if (filter.function && inlines_filter) runtime.inline_later(llvm::cast<llvm::CallInst>(result));
  require(build, build.CreateNot(step("jq_is_failed", {unpack(build, result)})), failure);
  step("jq_take_back_record", {reader});
  build.CreateBr(next_record);

  build.SetInsertPoint(miss);
  build.CreateRet(step("jq_absent", {}));
  build.SetInsertPoint(failure);
  build.CreateRet(step("jq_failed", {}));
  return function;
}

}  // namespace

llvm::Function* emit_reader(const ReaderRequest& request, Body filter, bool inlines_filter, RuntimeCalls& runtime) {
  Builder build(runtime.module().getContext());
  return request.is_loop ? emit_loop(request, filter, inlines_filter, build, runtime)
                         : emit_matcher(request, build, runtime);
}

}  // namespace jqj::codegen
