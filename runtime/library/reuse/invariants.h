// Keeping the value of an invariant term: one that has no effects, and gives the same each time that it is reached.
//
// A term that is the same throughout a loop keeps its value in a variable of the program. One that is the same for the
// whole process keeps it in a cell, for all threads:
//
//     recall_shared(cell) gives the value, or absent. Then the thread must evaluate the term, and end with
//     share(cell, value), or with share_nothing(cell) if there is an error or no output.
//
// The value in a cell is frozen. One thread evaluates the term, and the others wait for it.
#pragma once

#include "runtime/library/reuse/primitives.h"

JQ_BEGIN_C

typedef enum jq_cell_state {
  JQ_CELL_EMPTY,
  JQ_CELL_CLAIMED,  // One thread is evaluating the term, and others wait for it.
  JQ_CELL_FULL,
  JQ_CELL_UNUSED,  // The term has no value that can be kept, so it is evaluated each time.
} jq_cell_state;

typedef struct jq_cell {
  jq_cell_state state;  // Read atomically, and written under a lock.
  jq_value value;       // Frozen.
} jq_cell;

// An empty cell that lasts as long as the process. Its address travels as the bits of a number.
jq_value jq_new_cell(void);
JQ_INLINE jq_cell* jq_cell_of(jq_value cell) { return (jq_cell*)(uintptr_t)cell.body; }

// The slow path of jq_op_recall_shared.
jq_value jq_claim_cell(jq_cell* cell);

JQ_INLINE jq_value jq_op_recall_shared(jq_value handle) {
  jq_cell* cell = jq_cell_of(handle);
  return JQ_LIKELY(__atomic_load_n(&cell->state, __ATOMIC_ACQUIRE) == JQ_CELL_FULL) ? cell->value : jq_claim_cell(cell);
}

// It does nothing, but tells the passes that `kept` is either absent or the same in each turn of the loop.
JQ_INLINE jq_value jq_op_recall(jq_value kept) { return kept; }

// How many cells have been filled, for --stats.
size_t jq_shared_value_count(void);

JQ_END_C
