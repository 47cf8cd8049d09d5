// Compiling on a thread of its own, which the process never waits for, and what that costs.
#pragma once

#include <cstdint>
#include <functional>

namespace jqj::cli {

// In seconds: for linking, and the first time for loading the code generator; and for each instruction of the IR.
double fixed_cost();
constexpr double kCostPerInstruction = 90e-6;

// A program of up to this many instructions is compiled whole.
constexpr uint32_t kSmallProgram = 300;

// Under a tight limit on memory, the compiler's share could be what the program needs.
bool has_room_to_compile();

// Starts `job`, which must own all that it uses. Returns false if another is at work, or there is no thread for it.
bool compile_in_background(std::function<void()> job);

// Whether a job is at work. The process must then end without running static destructors.
bool is_compiling_in_background();

}  // namespace jqj::cli
