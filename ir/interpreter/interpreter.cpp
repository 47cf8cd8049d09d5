#include "ir/interpreter/interpreter.h"

#include <alloca.h>

#include "runtime/inline.h"

namespace jqj::ir {
namespace {

// Values are written and read a word at a time. One wide load of two fresh words would stall the processor.
[[gnu::always_inline]] inline jq_value read(const void* place) {
  const auto* value = static_cast<const volatile jq_value*>(place);
  return {value->head, value->body};
}

[[gnu::always_inline]] inline void write(void* place, jq_value value) {
  static_cast<volatile jq_value*>(place)->head = value.head;
  static_cast<volatile jq_value*>(place)->body = value.body;
}

jq_frame* ancestor(jq_frame* frame, int32_t hops) {
  if (hops == kNoParent) return nullptr;
  for (; hops > 0; hops--) frame = frame->parent;
  return frame;
}

jq_code sample(jq_context* context, Profiler* profiler, FunctionId function, bool lingering) {
  Profiler::Advice advice = profiler ? profiler->sample(function, lingering) : Profiler::Advice{INT64_MAX, nullptr};
  context->fuel = advice.fuel;
  return advice.resumable;
}

}  // namespace

Interpreter::Interpreter(const Listing& listing, Profiler* profiler) {
  routines_.reserve(listing.program.functions.size());
  for (Bytecode& code : assemble(listing)) {
    routines_.push_back(
        {std::move(code), FunctionId{static_cast<uint32_t>(routines_.size())}, profiler, listing.constants.size()});
  }
}

void Interpreter::install(std::span<jq_function> functions) {
  for (size_t i = 0; i < functions.size(); i++) functions[i] = {run, &routines_[i]};
}

// One function, so that its state stays in machine registers. bytecode.h describes the words after each opcode.
jq_value Interpreter::run(jq_context* context, jq_frame* parent, jq_value first, const jq_value* rest,
                          const jq_function* self) {
  static const void* const kLabels[] = {
#define JQ_PRIMITIVE(name, arity, operands, result, flags) &&apply_##name,
#include "runtime/primitives.def"
#undef JQ_PRIMITIVE
#define JQ_LABEL(name) &&name,
      JQ_OPCODES(JQ_LABEL)};

  const auto& routine = *static_cast<const Routine*>(self->engine_data);
  const Bytecode& code = routine.code;
  char* base = static_cast<char*>(alloca(code.frame_size));
  if (JQ_UNLIKELY(base < context->stack_limit)) {
    jq_release(first);
    for (uint32_t i = 1; i < code.parameter_count; i++) jq_release(rest[i - 1]);
    return jq_recursion_too_deep();
  }
  auto* frame = reinterpret_cast<jq_frame*>(base);
  frame->parent = parent;
  write(base + code.parameters, first);
  for (uint32_t i = 1; i < code.parameter_count; i++)
    write(base + code.parameters + i * sizeof first, read(rest + i - 1));
  if (JQ_UNLIKELY((context->fuel -= code.cost) < 0)) sample(context, routine.profiler, routine.function, false);

  const char* constants = reinterpret_cast<const char*>(context->constants + routine.constant_count);
  const int32_t* pc = code.words.data();
  bool lingering = false;
  jq_value result;

  auto value = [&](int32_t offset) { return read((offset < 0 ? constants : base) + offset); };
  auto slot = [&] { return reinterpret_cast<char*>(ancestor(frame, pc[2])) + pc[3]; };
  auto line_up = [&](const int32_t* offsets, size_t count) __attribute__((always_inline)) {
    auto* lineup = reinterpret_cast<jq_value*>(base + code.lineup);
    for (size_t i = 0; i < count; i++) write(lineup + i, value(offsets[i]));
    return lineup;
  };

#define NEXT(words) goto* kLabels[*(pc += (words))]
#define JUMP(word) NEXT((word) + pc[word])
#define SET(expression) write(base + pc[1], expression)
  NEXT(0);

#define OPERANDS_1 value(pc[2])
#define OPERANDS_2 OPERANDS_1, value(pc[3])
#define OPERANDS_3 OPERANDS_2, value(pc[4])
#define OPERANDS_4 OPERANDS_3, value(pc[5])
#define OPERANDS_N line_up(pc + 3, pc[2]), pc[2]
#define N (1 + pc[2])
#define JQ_PRIMITIVE(name, arity, operands, type, flags)            \
  apply_##name : result = jq_op_##name(OPERANDS_##arity);           \
  if (((flags) & JQ_RAISES) && JQ_UNLIKELY(jq_is_failed(result))) { \
    pc += 2 + (arity);                                              \
    goto raised;                                                    \
  }                                                                 \
  SET(result);                                                      \
  NEXT(2 + (arity) + ((flags) & JQ_RAISES ? 3 : 0));
#include "runtime/primitives.def"

raised:
  if (pc[2]) context->error_span = {static_cast<uint32_t>(pc[1]), static_cast<uint32_t>(pc[2])};
  JUMP(0);
Move:
  SET(value(pc[2]));
  NEXT(3);
Borrow:
  SET(read(slot()));
  NEXT(4);
Load:
  SET(jq_retain(read(slot())));
  NEXT(4);
Take:
  SET(read(slot()));
  write(slot(), jq_null());
  NEXT(4);
Store:
  jq_release(read(slot()));
Fill:
  write(slot(), value(pc[1]));
  NEXT(4);
Close:
  SET(jq_closure(pc[2], ancestor(frame, pc[3])));
  NEXT(4);
Escape:
  jq_escape(context, ancestor(frame, pc[1]), pc[2]);
  NEXT(3);
Claim:
  SET(jq_claim_escape(context, frame, pc[2]));
  NEXT(3);
Retain:
  jq_retain(read(base + pc[1]));
  NEXT(2);
Release:
  jq_release(read(base + pc[1]));
  NEXT(2);
Jump:
  JUMP(1);
JumpIf:
  if (jq_is_truthy(value(pc[1]))) JUMP(2);
  NEXT(3);
JumpUnless:
  if (!jq_is_truthy(value(pc[1]))) JUMP(2);
  NEXT(3);
Switch:
  pc += 2 + jq_to_position(value(pc[1]));
  JUMP(0);
Call:
  result = jq_call(context, pc[1], ancestor(frame, pc[2]), value(pc[7]), line_up(pc + 8, pc[6] - 1));
  goto called;
CallClosure:
  result = jq_call_closure(context, value(pc[1]), value(pc[7]), line_up(pc + 8, pc[6] - 1));
called:
  if (jq_is_absent(result)) JUMP(4);
  if (jq_is_failed(result)) JUMP(5);
  write(base + pc[3], result);
  NEXT(7 + pc[6]);
Return:
  return value(pc[1]);
Done:
  return jq_absent();
Fail:
  return jq_failed();
Unreachable:
  __builtin_trap();
Loop:
  if (JQ_LIKELY((context->fuel -= pc[1]) >= 0)) NEXT(3);
  if (jq_code native = sample(context, routine.profiler, routine.function, std::exchange(lingering, true))) {
    const std::vector<int32_t>& state = code.loop_states[pc[2]];
    return jq_resume(native, context, parent, pc[2], line_up(state.data(), state.size()));
  }
  NEXT(3);
}

}  // namespace jqj::ir
