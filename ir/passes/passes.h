// The passes over the IR. pipeline.cpp has their order. Those that return a bool say whether they changed anything.
//
// --no-optimize runs only simplify, loop_tail_calls, close_functions, promote_variables and place_reference_counts.
#pragma once

#include "ir/ir.h"

namespace jqj::ir {

// Threads jumps, merges blocks, and removes parameters that have one value and code that has no use.
void simplify(Program& program);

// Computes what constants and types decide, and picks cheaper primitives where types allow.
bool fold_constants(Program& program);

// Turns a function's calls of itself, where nothing is left to do after them, into jumps. That makes loops of
// `until`, `repeat`, `range` and `inputs` too.
void loop_tail_calls(Program& program);

// Replaces a closure parameter that is given the same function by every call.
bool specialise_closures(Program& program);

// Dissolves each function that is only called, and only by one other, into that caller.
bool contify(Program& program);

// Makes each use of an enclosing function explicit: values and variables go through its frame, jumps are escapes.
void close_functions(Program& program);

// Replaces the variables that are not in a frame by block parameters.
void promote_variables(Program& program);

// Reduces an array as it is built, if all that happens to it is `add`, `length`, `min` or `max`.
// It works on the variable that collects the array, so it comes before close_functions.
bool fuse_folds(Program& program);

// Cuts the ways out of a call that its callee never takes.
bool prune_returns(Program& program);

// Builds an array in one step where its elements are known in number.
bool form_arrays(Program& program);

// Keeps the parts of small arrays and objects in separate values, and builds them only where they escape.
bool split_aggregates(Program& program);

// Finds the types of values across the whole program, so that numbers need no tests and no reference counts.
void infer_types(Program& program);

// Lets a loop that searches a container by equality skip the children that a hash index rules out.
void index_searches(Program& program);

// Moves a part out of its container when it is about to be changed, if nothing will look for it there again.
void detach_parts(Program& program);

// These three are the last optional passes, in this order, since no other knows the primitives that they bring in.

// Prints an array, object or string that is made only to be printed, and formats such a row, without building it.
void print_unbuilt(Program& program);

// Looks up a constant key of the input by its fingerprint, with the primitive `field`, and a repeated one only once.
void share_fields(Program& program);

// Leaves a field undecoded where it is only printed, tested or compared with a string.
void leave_fields_unread(Program& program);

// Places every retain and release from liveness, so that a leak or a double free is the fault of this one pass. Nothing
// may change the program afterwards.
void place_reference_counts(Program& program);

}  // namespace jqj::ir
