#include "codegen/module_emitter.h"

#include <type_traits>

#include "codegen/function_emitter.h"
#include "codegen/reader_emitter.h"
#include "runtime/execution/standalone/image.h"

namespace jqj::codegen {
namespace {

using ir::FunctionId;

// Generated code spells out these C types in LLVM's terms. A change to one of them must be made here too.
static_assert(
    sizeof(jq_value) == 16 && offsetof(jq_value, head) == 0 && offsetof(jq_value, body) == 8 &&
        std::is_same_v<std::pair<decltype(jq_value::head), decltype(jq_value::body)>, std::pair<uint64_t, uint64_t>>,
    "a value is passed and returned as {i64 head, i64 body}");
static_assert(
    std::is_same_v<jq_code, jq_value (*)(jq_context*, jq_frame*, jq_value, const jq_value*, const jq_function*)>,
    "emit_entry takes these parameters");
static_assert(sizeof(jq_function) == 2 * sizeof(void*) && offsetof(jq_function, code) == 0,
              "emit_compiled writes each function as {ptr code, ptr null}");
static_assert(sizeof(jq_compiled) == 3 * sizeof(void*) && offsetof(jq_compiled, functions) == 0 &&
                  offsetof(jq_compiled, reader.loop) == 2 * sizeof(void*),
              "emit_compiled writes {ptr functions, ptr match, ptr loop}");

llvm::GlobalVariable* define(llvm::Module& module, const char* name, llvm::Constant* contents,
                             llvm::GlobalValue::LinkageTypes linkage) {
  return new llvm::GlobalVariable(module, contents->getType(), true, linkage, contents, name);
}

llvm::Constant* array_of(llvm::ArrayRef<llvm::Constant*> rows) {
  return llvm::ConstantArray::get(llvm::ArrayType::get(rows[0]->getType(), rows.size()), rows);
}

class ProgramEmitter {
 public:
  ProgramEmitter(const Request& request, RuntimeCalls& runtime)
      : request_(request),
        program_(request.listing.program),
        runtime_(runtime),
        build_(runtime.module().getContext()),
        bodies_(program_.functions.size()),
        entries_(program_.functions.size()) {}

  void run() {
    for (Selection selection : request_.functions) declare_body(selection);
    ir::Table<FunctionId, bool> in_table = called_through_table();
    for (Selection selection : request_.functions) {
      emit_body(request_.listing, bodies_, selection.function, runtime_);
      if (in_table[selection.function]) entries_[selection.function] = emit_entry(selection.function);
    }
    if (request_.reader.layout)
      reader_ = emit_reader(request_.reader, bodies_[ir::Program::kMain], is_small(ir::Program::kMain), runtime_);
  }

  // The program's jq_compiled, with its table of jq_function.
  llvm::Constant* emit_compiled() {
    llvm::Constant* null = llvm::ConstantPointerNull::get(build_.getPtrTy());
    std::vector<llvm::Constant*> rows;
    for (llvm::Function* entry : entries_) rows.push_back(llvm::ConstantStruct::getAnon({entry ? entry : null, null}));
    llvm::Constant* table = define(runtime_.module(), "jq.functions", array_of(rows), llvm::Function::InternalLinkage);
    llvm::Constant* reader = reader_ ? reader_ : null;
    bool is_loop = request_.reader.is_loop;
    return llvm::ConstantStruct::getAnon({table, is_loop ? null : reader, is_loop ? reader : null});
  }

 private:
  size_t parameter_count(FunctionId function) const {
    return program_.blocks[program_.functions[function].entry].parameters.size();
  }

  // Whether a copy of the function takes little time to compile.
  bool is_small(FunctionId function) const { return request_.listing.blocks[function].size() < 300; }

  llvm::Function* declare(const std::string& name, llvm::ArrayRef<llvm::Type*> parameters,
                          llvm::GlobalValue::LinkageTypes linkage) {
    llvm::Type* value = llvm::StructType::get(build_.getInt64Ty(), build_.getInt64Ty());
    auto* function =
        llvm::Function::Create(llvm::FunctionType::get(value, parameters, false), linkage, name, runtime_.module());
    function->setDoesNotThrow();
    function->setDSOLocal(true);
    return function;
  }

  void declare_body(Selection selection) {
    bool resumable = selection.resumable && !request_.listing.loops[selection.function].empty();
    std::vector<llvm::Type*> parameters = {build_.getPtrTy(), build_.getPtrTy()};
    if (resumable) parameters.insert(parameters.end(), {build_.getInt64Ty(), build_.getPtrTy()});
    parameters.insert(parameters.end(), 2 * parameter_count(selection.function), build_.getInt64Ty());
    llvm::Function* body =
        declare("jq." + program_.name_of(selection.function), parameters, llvm::Function::InternalLinkage);
    body->setCallingConv(llvm::CallingConv::Fast);
    bodies_[selection.function] = {body, resumable};
  }

  ir::Table<FunctionId, bool> called_through_table() const {
    ir::Table<FunctionId, bool> called(program_.functions.size(), !request_.whole);
    called[ir::Program::kMain] = request_.enters_filter;
    for (ir::BlockId block : request_.listing.order) {
      for (const ir::Instruction& instruction : program_.blocks[block].code) {
        if (instruction.op == ir::Op::Close) called[program_.values[instruction.operands[0]].function] = true;
      }
    }
    return called;
  }

  // A jq_code that calls the body.
  llvm::Function* emit_entry(FunctionId function) {
    llvm::Type* pointer = build_.getPtrTy();
    llvm::Function* entry = declare(entry_symbol(program_, function),
                                    {pointer, pointer, build_.getInt64Ty(), build_.getInt64Ty(), pointer, pointer},
                                    llvm::Function::ExternalLinkage);
    llvm::Value* context = entry->getArg(0);
    llvm::Value* parent = entry->getArg(1);
    llvm::Value* rest = entry->getArg(4);
    std::vector<Words> arguments(parameter_count(function), {entry->getArg(2), entry->getArg(3)});
    auto new_block = [&] { return llvm::BasicBlock::Create(build_.getContext(), "", entry); };
    build_.SetInsertPoint(new_block());
    if (bodies_[function].resumable) {
      llvm::BasicBlock* resume = new_block();
      llvm::BasicBlock* call = new_block();
      build_.CreateCondBr(build_.CreateIsNull(entry->getArg(5)), resume, call);
      build_.SetInsertPoint(resume);
      build_.CreateRet(call_body(build_, bodies_[function], context, parent, arguments, {arguments[0].head, rest}));
      build_.SetInsertPoint(call);
    }
    for (size_t i = 1; i < arguments.size(); i++)
      arguments[i] = load(build_, offset(build_, rest, (i - 1) * sizeof(jq_value)));
    auto* call = llvm::cast<llvm::CallInst>(call_body(build_, bodies_[function], context, parent, arguments));
    call->setTailCall();
    build_.CreateRet(call);
    return entry;
  }

  const Request& request_;
  const ir::Program& program_;
  RuntimeCalls& runtime_;
  Builder build_;
  Bodies bodies_;
  ir::Table<FunctionId, llvm::Function*> entries_;
  llvm::Function* reader_ = nullptr;
};

}  // namespace

std::string entry_symbol(const ir::Program& program, FunctionId function) {
  return "jq.entry." + program.name_of(function);
}

std::unique_ptr<llvm::Module> emit_module(llvm::LLVMContext& context, const Request& request, const Target& target) {
  RuntimeCalls runtime(context);
  std::vector<llvm::Constant*> programs;
  auto emit_program = [&](const Request& program) {
    ProgramEmitter emitter(program, runtime);
    emitter.run();
    if (!target.image.empty()) programs.push_back(emitter.emit_compiled());
  };
  emit_program(request);
  llvm::for_each(target.later_programs, emit_program);
  if (!programs.empty()) {
    define(runtime.module(), "jq_compiled_programs", array_of(programs), llvm::Function::ExternalLinkage);
    define(runtime.module(), "jq_encoded_image", llvm::ConstantDataArray::getString(context, target.image, false),
           llvm::Function::ExternalLinkage);
  }
  return std::move(runtime).finish();
}

}  // namespace jqj::codegen
