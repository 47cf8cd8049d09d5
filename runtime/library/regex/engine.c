#include "runtime/library/regex/engine.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "runtime/core/base/memory.h"
#include "runtime/core/program/context.h"
#include "runtime/core/program/error.h"
#include "runtime/core/text/utf8.h"
#include "runtime/library/regex/budget.h"
#include "runtime/library/regex/wide.h"

enum {
  // Work is counted in bytes of subject. Native code is made when the interpreter has spent about what that costs.
  WORK_PER_SEARCH = 64,
  WORK_BEFORE_NATIVE = 8192,
  // Steps of backtracking from one starting position. Past its few, the interpreter hands over to native code, so that
  // whether a search is given up does not depend on how often the pattern has been used.
  INTERPRETER_STEPS = 20000,
  STEPS = 50000000,
  STEPS_PER_BYTE = 32,

  LARGEST_HEAP_KIB = 20000000,  // PCRE2's default.
  FEWEST_GROUPS = 16,
  SMALLEST_STACK = 1 << 20,
  STACK_GROWTH = 8,
  LARGEST_KEPT_STACK = SMALLEST_STACK * STACK_GROWTH,
};
#define LARGEST_STACK ((size_t)1 << 32)
// The way to native code is taken once for each match, and a call on it costs about as much as a short match.
#define ALWAYS_INLINE __attribute__((always_inline)) static inline

// What a thread reuses from one search to the next, with one of PCRE2's libraries.
typedef struct workspace {
  bool is_wide;
  jq_wide_text wide_subject;
  void* context;
  void* match;
  size_t* bounds;
  uint32_t capacity;  // Pairs of bounds.
  void* stack;
  size_t stack_size;  // While it is zero, native code backtracks on the machine's stack.
  size_t shortest;    // The least length that the callout accepts.
  size_t steps;       // The limit that `context` has.
} workspace;

// What the searches in one subject may cost.
typedef struct series_limits {
  bool is_speculative;
  size_t steps;   // From one starting position.
  size_t memory;  // For backtracking.
  jq_regex_meter meter;
} series_limits;

static __thread workspace workspaces[2];  // By whether they are wide.
static __thread series_limits limits;
static pthread_key_t workspace_owner;
static size_t work_before_native = WORK_BEFORE_NATIVE;
static atomic_size_t native_count;

static void free_workspaces(void* owned) {
  for (workspace* space = owned; space < (workspace*)owned + 2; space++) {
    JQ_PCRE(space->is_wide, match_context_free, space->context);
    JQ_PCRE(space->is_wide, match_data_free, space->match);
    JQ_PCRE(space->is_wide, jit_stack_free, space->stack);
    jq_wide_text_free(&space->wide_subject);
    *space = (workspace){0};
  }
}

static void prepare_process(void) {
  pthread_key_create(&workspace_owner, free_workspaces);
  // For tests: 0 makes every pattern native from its first search.
  const char* forced = getenv("JQJ_REGEX_NATIVE_AFTER");
  if (forced) work_before_native = strtoull(forced, NULL, 10);
}

// Returns 0 to go on, 1 to backtrack, or an error.
static int call_out(pcre2_callout_block* state, void* owner) {
  workspace* space = owner;
  if (state->callout_number == 0) return state->current_position - state->start_match < space->shortest;
  return jq_regex_meter_step(&limits.meter, state->current_position) ? 0 : PCRE2_ERROR_CALLOUT;
}

// A wide pattern is never metered.
static int call_out_wide(pcre2_callout_block_32* state, void* owner) {
  const workspace* space = owner;
  const uint32_t* offsets = space->wide_subject.offsets;
  return offsets[state->current_position] - offsets[state->start_match] < space->shortest;
}

JQ_COLD static void prepare_workspace(workspace* space, const jq_regex* regex) {
  bool is_wide = space->is_wide = regex->is_wide;
  if (!space->context) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, prepare_process);
    pthread_setspecific(workspace_owner, workspaces);
    space->context = jq_require_memory(JQ_PCRE_NEW(is_wide, match_context_create, NULL));
    if (is_wide) {
      pcre2_set_callout_32(space->context, call_out_wide, space);
    } else {
      pcre2_set_callout(space->context, call_out, space);
    }
  }
  JQ_PCRE(is_wide, match_data_free, space->match);
  space->capacity = regex->group_count + FEWEST_GROUPS;
  space->match = jq_require_memory(JQ_PCRE_NEW(is_wide, match_data_create, space->capacity, NULL));
  space->bounds = JQ_PCRE(is_wide, get_ovector_pointer, space->match);
}

// Returns whether there is now a stack of that size. Only the pages that are touched take memory. It starts at its full
// size, because native code of PCRE2 10.42 can lose the count of a bounded repetition when its stack grows.
JQ_COLD static bool resize_stack(workspace* space, size_t size) {
  JQ_PCRE(space->is_wide, jit_stack_free, space->stack);
  space->stack = size && size <= limits.memory ? JQ_PCRE_NEW(space->is_wide, jit_stack_create, size, size, NULL) : NULL;
  space->stack_size = space->stack ? size : 0;
  JQ_PCRE(space->is_wide, jit_stack_assign, space->context, NULL, space->stack);
  return space->stack != NULL;
}

// A subject in PCRE2's code units, and where in it to start.
typedef struct units {
  const void* text;
  size_t length;
  size_t start;
} units;

static inline void limit_steps(workspace* space, size_t steps) {
  if (space->steps != steps) JQ_PCRE(space->is_wide, set_match_limit, space->context, steps);
  space->steps = steps;
}

ALWAYS_INLINE int run_native(workspace* space, const jq_regex* regex, units subject, uint32_t options) {
  limit_steps(space, limits.steps);
  int status;
  do {
    status = JQ_PCRE(space->is_wide, jit_match, regex->code, subject.text, subject.length, subject.start, options,
                     space->match, space->context);
  } while (JQ_UNLIKELY(status == PCRE2_ERROR_JIT_STACKLIMIT) &&
           resize_stack(space, space->stack_size ? space->stack_size * STACK_GROWTH : SMALLEST_STACK));
  if (JQ_UNLIKELY(space->stack_size > LARGEST_KEPT_STACK)) resize_stack(space, 0);
  return status;
}

static int interpret(workspace* space, const jq_regex* regex, units subject, uint32_t options, size_t steps) {
  size_t heap_kib = limits.is_speculative ? limits.memory >> 10 : LARGEST_HEAP_KIB;
  JQ_PCRE(space->is_wide, set_heap_limit, space->context, heap_kib);
  limit_steps(space, steps < limits.steps ? steps : limits.steps);
  return JQ_PCRE(space->is_wide, match, regex->code, subject.text, subject.length, subject.start,
                 options | PCRE2_NO_UTF_CHECK | PCRE2_NO_JIT, space->match, space->context);
}

JQ_COLD static void make_native(jq_regex* regex) {
  bool compiled = JQ_PCRE(regex->is_wide, jit_compile, regex->code, PCRE2_JIT_COMPLETE) == 0;
  regex->tier = compiled ? JQ_REGEX_NATIVE : JQ_REGEX_NEVER_NATIVE;
  native_count += compiled;
}

__attribute__((noinline)) static int run_cold(workspace* space, jq_regex* regex, units subject, uint32_t options) {
  if (regex->tier == JQ_REGEX_INTERPRETED) {
    regex->work += WORK_PER_SEARCH + subject.length - subject.start;
    // The interpreter of PCRE2 10.42 can leave a group set by a call, which native code rightly restores.
    if (regex->work < work_before_native && !regex->has_calls) {
      int status = interpret(space, regex, subject, options, INTERPRETER_STEPS);
      if (status >= PCRE2_ERROR_NOMATCH) return status;
    }
    make_native(regex);
  }
  if (regex->tier == JQ_REGEX_NATIVE) return run_native(space, regex, subject, options);
  return interpret(space, regex, subject, options, SIZE_MAX);
}

ALWAYS_INLINE int run_on_units(workspace* space, jq_regex* regex, units subject, uint32_t options) {
  return JQ_LIKELY(regex->tier == JQ_REGEX_NATIVE) ? run_native(space, regex, subject, options)
                                                   : run_cold(space, regex, subject, options);
}

// Takes `start`, and leaves the bounds, in bytes.
__attribute__((noinline)) static int run_wide(workspace* space, jq_regex* regex, size_t start, uint32_t options) {
  const jq_wide_text* wide = &space->wide_subject;
  int status =
      run_on_units(space, regex, (units){wide->characters, wide->length, jq_wide_text_index(wide, start)}, options);
  for (size_t i = 0; status >= 0 && i < 2 * ((size_t)regex->group_count + 1); i++) {
    if (space->bounds[i] != PCRE2_UNSET) space->bounds[i] = wide->offsets[space->bounds[i]];
  }
  return status;
}

ALWAYS_INLINE int run(workspace* space, jq_regex* regex, jq_text subject, size_t start, uint32_t options) {
  if (JQ_UNLIKELY(space->is_wide)) return run_wide(space, regex, start, options);
  return run_on_units(space, regex, (units){subject.bytes, subject.length, start}, options);
}

// As in jq, each position in turn offers the first of its matches that has more bytes than the best so far.
__attribute__((noinline)) static int run_for_longest(workspace* space, jq_regex* regex, jq_text subject, size_t start,
                                                     uint32_t options) {
  size_t best_start = start, best_shortest = 0;
  int status = PCRE2_ERROR_NOMATCH;
  space->shortest = 0;
  while (start + space->shortest <= subject.length && (status = run(space, regex, subject, start, options)) >= 0) {
    best_start = start;
    best_shortest = space->shortest;
    space->shortest = space->bounds[1] - space->bounds[0] + 1;
    start = jq_regex_step(subject, space->bounds[0]);
  }
  if (status != PCRE2_ERROR_NOMATCH || space->shortest == 0) return status;
  // The search that found nothing longer has overwritten the bounds.
  space->shortest = best_shortest;
  return run(space, regex, subject, best_start, options);
}

ALWAYS_INLINE int search(workspace* space, jq_regex* regex, jq_text subject, size_t start, unsigned options) {
  uint32_t pcre_options = options & JQ_REGEX_SKIP_EMPTY ? PCRE2_NOTEMPTY : 0;
  return options & JQ_REGEX_LONGEST ? run_for_longest(space, regex, subject, start, pcre_options)
                                    : run(space, regex, subject, start, pcre_options);
}

JQ_COLD static int search_metered(workspace* space, jq_regex* regex, jq_text subject, size_t start, unsigned options) {
  jq_regex* metered = jq_regex_metered(regex);
  if (!metered) return PCRE2_ERROR_MATCHLIMIT;
  size_t unmetered_steps = limits.steps;
  limits.steps = STEPS;
  int status = search(space, metered, subject, start, options);
  limits.steps = unmetered_steps;
  return status;
}

JQ_COLD static jq_regex_outcome raise_failure(int status) {
  if (limits.is_speculative) {
    jq_abandon(jq_null());
    return JQ_REGEX_FAILED;
  }
  char message[256] = "";
  pcre2_get_error_message(status, (PCRE2_UCHAR*)message, sizeof message);
  const char* reason = message;
  if (status == PCRE2_ERROR_MATCHLIMIT)
    reason = "the pattern backtracks too much (look for a repetition inside another)";
  if (status == PCRE2_ERROR_JIT_STACKLIMIT) reason = "the pattern needs too much memory for backtracking";
  jq_raisef("Regex failure: %s", reason);
  return JQ_REGEX_FAILED;
}

static inline series_limits limits_for(const jq_regex* regex, size_t length, unsigned options) {
  if (jq_this_thread.host && jq_this_thread.host->is_speculative) {
    return (series_limits){true, jq_regex_unmetered_steps(regex, length, options), LARGEST_KEPT_STACK,
                           jq_regex_meter_for(length)};
  }
  size_t steps = STEPS + STEPS_PER_BYTE * length;
  return (series_limits){false, steps < INT32_MAX ? steps : INT32_MAX, LARGEST_STACK};
}

// Returns false if the run is abandoned.
static inline bool begin_series(const jq_regex* regex, jq_text subject, unsigned options) {
  limits = limits_for(regex, subject.length, options);
  if (JQ_LIKELY(!regex->is_wide && !(regex->finder && regex->finder->is_wide))) return true;
  if (jq_postpone_if_large(subject.length)) return false;
  jq_wide_text_set(&workspaces[true].wide_subject, subject);
  return true;
}

ALWAYS_INLINE int find(jq_regex* regex, jq_text subject, size_t start, unsigned options, const size_t** bounds) {
  workspace* space = &workspaces[regex->is_wide];
  if (JQ_UNLIKELY(regex->group_count >= space->capacity)) prepare_workspace(space, regex);
  *bounds = space->bounds;
  int status = limits.steps ? search(space, regex, subject, start, options) : PCRE2_ERROR_MATCHLIMIT;
  return status == PCRE2_ERROR_MATCHLIMIT && limits.is_speculative
             ? search_metered(space, regex, subject, start, options)
             : status;
}

__attribute__((noinline)) static int find_after_finder(jq_regex* regex, jq_text subject, size_t start, unsigned options,
                                                       const size_t** bounds) {
  int status = find(regex->finder, subject, start, options & ~JQ_REGEX_LONGEST, bounds);
  return status < 0 || options & JQ_REGEX_TEST_ONLY ? status : find(regex, subject, **bounds, options, bounds);
}

jq_regex_outcome jq_regex_find(jq_regex* regex, jq_text subject, size_t start, unsigned options,
                               const size_t** bounds) {
  jq_text rest = {subject.bytes + start, subject.length - start};
  if (rest.length >= regex->literals_worthwhile_from && !jq_literals_may_occur(&regex->literals, rest)) {
    return JQ_REGEX_NOT_FOUND;
  }
  if (start == 0 && !begin_series(regex, subject, options)) return JQ_REGEX_FAILED;
  int status = JQ_UNLIKELY(regex->finder) ? find_after_finder(regex, subject, start, options, bounds)
                                          : find(regex, subject, start, options, bounds);
  if (status >= 0) return JQ_REGEX_FOUND;
  return status == PCRE2_ERROR_NOMATCH ? JQ_REGEX_NOT_FOUND : raise_failure(status);
}

size_t jq_regex_native_count(void) { return native_count; }

size_t jq_regex_step(jq_text subject, size_t offset) {
  offset++;
  while (offset < subject.length && jq_utf8_is_continuation(subject.bytes[offset])) offset++;
  return offset;
}
