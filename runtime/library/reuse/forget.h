// What a thread remembers in order to save work keeps values alive.
#pragma once

#include "runtime/library/reuse/characters.h"
#include "runtime/library/reuse/lists.h"
#include "runtime/library/reuse/searches.h"

JQ_BEGIN_C

// Call it when a thread has run its last program.
static inline void jq_forget_reusable_work(void) {
  jq_forget_characters();
  jq_forget_lists();
  jq_forget_searches();
}

JQ_END_C
