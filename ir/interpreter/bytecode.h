// The interpreter's form of a function.
#pragma once

#include <vector>

#include "ir/listing.h"

namespace jqj::ir {

// An instruction is an opcode and then the words listed here. A value is a byte offset: from the frame if it is not
// negative, and otherwise from the end of the constants. A target is a distance in words from the word that holds it.
// A slot is a count of frames to go up, and a byte offset in the frame there.
#define JQ_OPCODES(X)                                            \
  X(Move)        /* result, value */                             \
  X(Borrow)      /* result, slot */                              \
  X(Load)        /* result, slot */                              \
  X(Take)        /* result, slot */                              \
  X(Store)       /* value, slot */                               \
  X(Fill)        /* value, slot */                               \
  X(Close)       /* result, function, frames up to its parent */ \
  X(Escape)      /* frames up, exit */                           \
  X(Claim)       /* result, exit */                              \
  X(Retain)      /* value */                                     \
  X(Release)     /* value */                                     \
  X(Jump)        /* target */                                    \
  X(JumpIf)      /* value, target */                             \
  X(JumpUnless)  /* value, target */                             \
  X(Switch)      /* value, targets… */                           \
  X(Call)        /* function, frames up to its parent, CALL */   \
  X(CallClosure) /* value, unused, CALL */                       \
  X(Return)      /* value */                                     \
  X(Done)                                                        \
  X(Fail)                                                        \
  X(Unreachable)                                                 \
  X(Loop) /* cost, number among the function's loops */

// CALL is: result, done target, failed target, count, arguments….
// A primitive's opcode is its jq_primitive, and its words are: result, count if its arity is N, operands…, and if it
// can raise, the failed target and the two ends of the span to blame.
enum class Opcode : uint16_t {
  LastPrimitive = JQ_PRIMITIVE_COUNT - 1,
#define JQ_ENUMERATE(name) name,
  JQ_OPCODES(JQ_ENUMERATE)
#undef JQ_ENUMERATE
};

// For a function that is nested in none.
constexpr int32_t kNoParent = -1;

// A frame holds the jq_frame with its slots, then the registers, then room to line up operands.
struct Bytecode {
  std::vector<int32_t> words;
  std::vector<std::vector<int32_t>> loop_states;
  int32_t parameters = 0;  // The offset of the first register. The parameters are in the first few.
  uint32_t parameter_count = 0;
  int32_t lineup = 0;
  uint32_t frame_size = 0;
  int32_t cost = 0;  // Of a call, its loops apart.
};

// Empty for the functions that are never called.
Table<FunctionId, Bytecode> assemble(const Listing& listing);

}  // namespace jqj::ir
