#include "runtime/input/layout/learner.h"

#include <pthread.h>
#include <stdlib.h>

#include "runtime/core/base/memory.h"
#include "runtime/core/processor/simd.h"
#include "runtime/input/layout/builder.h"
#include "runtime/input/layout/sample.h"

// Sizes are in bytes of input.
enum {
  BEFORE_LEARNING = 256 << 10,  // A shorter run is over before a layout would pay.
  SMALLEST_SAMPLE = 64 << 10,
  LARGEST_SAMPLE = 256 << 10,
  FIRST_TRIAL = 128 << 10,
  WATCHED_SPAN = 4 << 20,
  FIRST_PAUSE = 16 << 20,
  MOST_SAMPLES = 4,  // In one start.
  MOST_STARTS = 16,
};

// Costs are in detours for each KiB. A log has some 50 keys in that much.
static const double negligible_cost = 1, hopeless_cost = 60, cost_of_missing = 100;

typedef enum phase {
  PAUSED,    // There is no layout.
  SAMPLING,  // The next text goes into the profile.
  ON_TRIAL,
  SETTLED,
} phase;

struct jq_learner {
  jq_learner_options options;
  pthread_mutex_t lock;
  phase phase;
  bool is_sampling;  // Some thread is using the profile, without the lock.
  jq_profile* profile;
  const jq_layout* layout;

  uint64_t bytes_seen;
  uint64_t span;         // How long the phase lasts before it is reviewed.
  jq_match_score score;  // Within that span.
  double last_cost;
  unsigned samples;
  unsigned starts;

  // Other threads may still be using an earlier layout, so all are kept.
  jq_layout* built[MOST_STARTS * MOST_SAMPLES + 1];
  size_t built_count;
};

// In detours for each KiB, where text that has missed counts as very many.
static double match_cost(jq_match_score score) {
  double missed = (double)(score.bytes - score.matched_bytes);
  return ((double)score.detours * 1024 + missed * cost_of_missing) / (double)score.bytes;
}

static void enter(jq_learner* self, phase next, uint64_t span) {
  self->phase = next;
  self->span = span;
  self->score = (jq_match_score){0};
}

static bool suits(const jq_layout* layout, const jq_learner_options* options) {
  return !(jq_is_within_lines(options->separation) && layout->spans_lines) &&
         (options->copies_views || layout->root == layout->careful_root);
}

jq_learner* jq_learner_new(jq_learner_options options) {
  jq_learner* self = jq_require_memory(malloc(sizeof *self));
  *self = (jq_learner){options, PTHREAD_MUTEX_INITIALIZER};
  enter(self, PAUSED, options.forced_sample ? 0 : BEFORE_LEARNING);
  if (options.known && suits(options.known, &options)) {
    self->layout = options.known;
    uint64_t bytes = options.known->sample_bytes;
    self->last_cost = match_cost((jq_match_score){bytes, bytes, options.known->sample_detours});
    enter(self, SETTLED, WATCHED_SPAN);
  } else if (options.separation >= JQ_BY_COMMAS) {
    self->layout = self->built[self->built_count++] = jq_build_layout(&(jq_path_profile){0}, options.projection, false);
    self->span = 0;
  }
  return self;
}

void jq_learner_free(jq_learner* learner) {
  if (!learner) return;
  for (size_t i = 0; i < learner->built_count; i++) free(learner->built[i]);
  jq_profile_free(learner->profile);
  pthread_mutex_destroy(&learner->lock);
  free(learner);
}

static void start_afresh(jq_learner* self) {
  jq_profile_free(self->profile);
  self->profile = NULL;
  self->samples = 0;
  self->starts++;
  enter(self, SAMPLING, self->options.forced_sample ? 0 : SMALLEST_SAMPLE);
}

// Called with the lock, which it lets go of meanwhile.
static void sample(jq_learner* self, jq_text text) {
  size_t forced = self->options.forced_sample;
  size_t length = text.length < LARGEST_SAMPLE ? text.length : LARGEST_SAMPLE;
  self->score.bytes += length;
  bool is_enough = self->score.bytes >= self->span;
  self->is_sampling = true;
  pthread_mutex_unlock(&self->lock);

  if (!self->profile) self->profile = jq_profile_new();
  size_t records = jq_sample_records(self->profile, text, length, self->options.separation, forced ? forced : SIZE_MAX);
  if (forced) is_enough = records > 0;
  jq_layout* layout =
      is_enough ? jq_build_layout(jq_profile_root(self->profile), self->options.projection, self->options.copies_views)
                : NULL;

  pthread_mutex_lock(&self->lock);
  self->is_sampling = false;
  if (!layout) return;
  self->layout = self->built[self->built_count++] = layout;
  // Longer trials keep the time spent on samples a small share of the whole.
  enter(self, forced ? SETTLED : ON_TRIAL, forced ? UINT64_MAX : (uint64_t)FIRST_TRIAL << 2 * self->samples);
  self->samples++;
}

// The text may end inside a character, but a record cannot.
static bool is_utf8(jq_text text) {
  while (text.length > 0 && text.bytes[text.length - 1] & 0x80) text.length--;
  return jq_validate_utf8(text);
}

jq_separation jq_learner_separation(const jq_learner* learner) { return learner->options.separation; }

jq_lesson jq_learner_consult(jq_learner* learner, jq_text text) {
  pthread_mutex_lock(&learner->lock);
  learner->bytes_seen += text.length;
  if (learner->phase == PAUSED) {
    if (learner->score.bytes >= learner->span) start_afresh(learner);
    if (learner->phase == PAUSED) learner->score.bytes += text.length;
  }
  if (learner->phase == SAMPLING && !learner->is_sampling && is_utf8(text)) sample(learner, text);
  jq_reader_request request = {learner->layout, learner->options.wants_loop, learner->bytes_seen};
  jq_reader_compiler* compiler = learner->phase == SETTLED ? learner->options.compiler : NULL;
  pthread_mutex_unlock(&learner->lock);

  if (!request.layout || !is_utf8(text)) return (jq_lesson){0};
  return (jq_lesson){request.layout, compiler ? compiler->code_for(compiler, request) : (jq_native_reader){0}};
}

static bool is_hopeless(const jq_learner* self, double cost) {
  return cost > hopeless_cost && self->options.separation < JQ_BY_COMMAS;
}

static void withdraw(jq_learner* self) {
  self->layout = NULL;
  enter(self, PAUSED, self->starts < MOST_STARTS ? (uint64_t)FIRST_PAUSE << self->starts : UINT64_MAX);
}

static void end_trial(jq_learner* self, double cost) {
  bool is_improving = self->samples == 1 || cost < 0.8 * self->last_cost;
  self->last_cost = cost;
  if (cost > negligible_cost && is_improving && self->samples < MOST_SAMPLES) {
    enter(self, SAMPLING, SMALLEST_SAMPLE);
  } else if (is_hopeless(self, cost)) {
    withdraw(self);
  } else {
    enter(self, SETTLED, (uint64_t)WATCHED_SPAN << self->starts / 2);
  }
}

static void watch(jq_learner* self, double cost) {
  bool has_changed = cost > 1.5 * self->last_cost + 2 * negligible_cost;
  if (has_changed && self->starts < MOST_STARTS) {
    start_afresh(self);
  } else if (is_hopeless(self, cost)) {
    withdraw(self);
  } else {
    enter(self, SETTLED, self->span);
  }
}

void jq_learner_review(jq_learner* learner, const jq_layout* layout, jq_match_score score) {
  pthread_mutex_lock(&learner->lock);
  if (layout == learner->layout && learner->phase >= ON_TRIAL) {
    jq_match_score* total = &learner->score;
    total->bytes += score.bytes;
    total->matched_bytes += score.matched_bytes;
    total->detours += score.detours;
    if (total->bytes >= learner->span) (learner->phase == ON_TRIAL ? end_trial : watch)(learner, match_cost(*total));
  }
  pthread_mutex_unlock(&learner->lock);
}
