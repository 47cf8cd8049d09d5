#include "runtime/input/layout/learner.h"

#include <pthread.h>
#include <stdlib.h>

#include "runtime/core/base/memory.h"
#include "runtime/input/layout/builder.h"
#include "runtime/input/layout/sample.h"

// Sizes are in bytes of input.
enum {
  BEFORE_LEARNING = 256 << 10,  // A shorter run is over before a layout would pay.
  SMALLEST_SAMPLE = 64 << 10,
  LARGEST_SAMPLE = 256 << 10,
  SAMPLES_BEFORE_AGING = 16,  // So a new kind of record weighs enough after one sample, however long the log.
  TRIAL = 128 << 10,
  WATCHED_SPAN = 512 << 10,
  BYTES_PER_SAMPLE = 8 << 20,  // The ration, of which up to MOST_SAVED_SAMPLES can be saved up.
  MOST_SAVED_SAMPLES = 12,
  FIRST_PAUSE = 16 << 20,
  LONGEST_PAUSE = 1 << 30,
  REST_OF_NATIVE_CODE = 2 << 20,
  RECENT = 1 << 29,
};

// Losses are in detours, and costs in detours for each KiB. A log has some 50 keys in that much.
enum { FIRST_PATIENCE = 1 << 9, LONGEST_PATIENCE = 1 << 22, INTERPRETED_BYTES_PER_DETOUR = 256 };
static const double negligible_cost = 0.5, hopeless_cost = 60, cost_of_missing = 100;

typedef enum phase {
  PAUSED,    // There is no layout.
  SAMPLING,  // The next text goes into the profile.
  ON_TRIAL,
  WATCHING,
} phase;

// A layout that has been built, and lasts while the learner or a lesson uses it.
typedef struct held_layout held_layout;
struct held_layout {
  held_layout* next;
  jq_layout* layout;
  size_t users;
};

typedef struct native_code {
  const jq_layout* layout;  // NULL if there is none.
  jq_native_reader reader;
  uint64_t rests_until;  // In bytes seen.
  uint64_t interpreted_bytes;
  uint64_t recent_bytes;
  uint64_t recent_native_bytes;
} native_code;

struct jq_learner {
  jq_learner_options options;
  pthread_mutex_t lock;
  bool is_busy;  // Some thread is using the profile or the compiler, without the lock.
  jq_profile* profile;
  held_layout* held;
  const jq_layout* newest;
  uint64_t bytes_seen;

  phase phase;
  uint64_t span;         // How long the phase lasts before it is reviewed.
  jq_match_score score;  // Within that span.
  double usual_cost;     // That of the latest trial.
  double cost_before_sample;
  double loss;           // Since then.
  double patience;       // The loss that calls for another sample.
  uint64_t ration_used;  // In bytes seen.
  uint64_t next_pause;

  native_code native;
  const jq_layout* being_compiled;
  bool should_ask_compiler;
};

static held_layout** find_held(jq_learner* self, const jq_layout* layout) {
  held_layout** place = &self->held;
  while (*place && (*place)->layout != layout) place = &(*place)->next;
  return place;
}

// This and the next do nothing for NULL, and for the layout in the options.
static const jq_layout* hold(jq_learner* self, const jq_layout* layout) {
  held_layout* held = *find_held(self, layout);
  if (held) held->users++;
  return layout;
}

static void let_go(jq_learner* self, const jq_layout* layout) {
  held_layout **place = find_held(self, layout), *held = *place;
  if (!held || --held->users > 0) return;
  *place = held->next;
  free(held->layout);
  free(held);
}

static void adopt(jq_learner* self, jq_layout* layout) {
  let_go(self, self->newest);
  held_layout* held = jq_require_memory(malloc(sizeof *held));
  *held = (held_layout){self->held, layout, 1};
  self->held = held;
  self->newest = layout;
}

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
  *self = (jq_learner){options, PTHREAD_MUTEX_INITIALIZER, .cost_before_sample = hopeless_cost,
                       .patience = FIRST_PATIENCE, .next_pause = FIRST_PAUSE};
  enter(self, PAUSED, options.forced_sample ? 0 : BEFORE_LEARNING);
  if (options.known && suits(options.known, &options)) {
    self->newest = options.known;
    uint64_t bytes = options.known->sample_bytes;
    self->usual_cost = match_cost((jq_match_score){bytes, bytes, options.known->sample_detours});
    self->patience = LONGEST_PATIENCE;
    self->should_ask_compiler = true;
    enter(self, WATCHING, WATCHED_SPAN);
  } else if (options.separation >= JQ_BY_COMMAS) {
    adopt(self, jq_build_layout(&(jq_path_profile){0}, options.projection, false));
    self->span = 0;
  }
  return self;
}

void jq_learner_free(jq_learner* learner) {
  if (!learner) return;
  while (learner->held) let_go(learner, learner->held->layout);
  jq_profile_free(learner->profile);
  pthread_mutex_destroy(&learner->lock);
  free(learner);
}

jq_separation jq_learner_separation(const jq_learner* learner) { return learner->options.separation; }

bool jq_learner_admits(jq_learner* learner, size_t length) {
  pthread_mutex_lock(&learner->lock);
  learner->bytes_seen += length;
  if (learner->phase == PAUSED && learner->score.bytes >= learner->span) enter(learner, SAMPLING, SMALLEST_SAMPLE);
  bool is_paused = learner->phase == PAUSED;
  if (is_paused) learner->score.bytes += length;
  pthread_mutex_unlock(&learner->lock);
  return !is_paused;
}

bool jq_learner_is_sampling(jq_learner* learner) {
  pthread_mutex_lock(&learner->lock);
  bool is_sampling = learner->phase == SAMPLING;
  pthread_mutex_unlock(&learner->lock);
  return is_sampling;
}

static void leave_lock(jq_learner* self) {
  self->is_busy = true;
  pthread_mutex_unlock(&self->lock);
}

static void return_to_lock(jq_learner* self) {
  pthread_mutex_lock(&self->lock);
  self->is_busy = false;
}

// Only a profile with no room left is forgotten.
static void prepare_profile(jq_learner* self, size_t sample_size) {
  if (self->profile && jq_profile_is_full(self->profile)) {
    jq_profile_free(self->profile);
    self->profile = NULL;
  }
  if (!self->profile) self->profile = jq_profile_new();
  if (jq_profile_root(self->profile)->bytes > SAMPLES_BEFORE_AGING * sample_size) jq_profile_age(self->profile);
}

static void sample(jq_learner* self, jq_text text) {
  const jq_learner_options* options = &self->options;
  size_t forced = options->forced_sample, length = text.length < LARGEST_SAMPLE ? text.length : LARGEST_SAMPLE;
  self->score.bytes += length;
  bool is_enough = self->score.bytes >= self->span;

  leave_lock(self);
  prepare_profile(self, length > SMALLEST_SAMPLE ? length : SMALLEST_SAMPLE);
  size_t records = jq_sample_records(self->profile, text, length, options->separation, forced ? forced : SIZE_MAX);
  if (forced) is_enough = records > 0;
  jq_layout* layout =
      is_enough ? jq_build_layout(jq_profile_root(self->profile), options->projection, options->copies_views) : NULL;
  return_to_lock(self);

  if (!layout) return;
  adopt(self, layout);
  self->should_ask_compiler = forced;
  enter(self, forced ? WATCHING : ON_TRIAL, forced ? UINT64_MAX : TRIAL);
}

static void ask_compiler(jq_learner* self) {
  native_code* native = &self->native;
  const jq_layout* layout = self->being_compiled ? self->being_compiled : hold(self, self->newest);
  jq_reader_request request = {layout, self->options.wants_loop, self->bytes_seen,
                               (double)native->recent_native_bytes / (double)(native->recent_bytes + 1),
                               native->interpreted_bytes};
  self->should_ask_compiler = false;

  leave_lock(self);
  jq_reader_answer answer = self->options.compiler->code_for(self->options.compiler, request);
  return_to_lock(self);

  self->being_compiled = answer.is_pending ? layout : NULL;
  if (answer.code.match || answer.code.loop) {
    let_go(self, native->layout);
    *native = (native_code){layout, answer.code};
  } else if (!answer.is_pending) {
    let_go(self, layout);
  }
}

jq_lesson jq_learner_consult(jq_learner* learner, jq_text text) {
  pthread_mutex_lock(&learner->lock);
  if (learner->phase == SAMPLING && text.length > 0 && !learner->is_busy) sample(learner, text);
  bool has_question = learner->being_compiled || (learner->should_ask_compiler && learner->phase == WATCHING);
  if (has_question && learner->options.compiler && !learner->is_busy) ask_compiler(learner);

  jq_lesson lesson = {learner->newest, learner->newest};
  const native_code* native = &learner->native;
  if (learner->newest && native->layout) {
    bool rests = learner->bytes_seen < native->rests_until;
    lesson = (jq_lesson){rests ? learner->newest : native->layout, learner->newest, native->reader, rests};
  }
  hold(learner, lesson.layout);
  hold(learner, lesson.newest);
  pthread_mutex_unlock(&learner->lock);
  return lesson;
}

static void withdraw(jq_learner* self) {
  let_go(self, self->newest);
  self->newest = NULL;
  enter(self, PAUSED, self->next_pause);
  if (self->next_pause < LONGEST_PAUSE) self->next_pause *= 2;
}

// Starts a sample if the ration allows it.
static bool try_to_sample(jq_learner* self) {
  uint64_t earned = self->bytes_seen + (uint64_t)MOST_SAVED_SAMPLES * BYTES_PER_SAMPLE;
  if (self->ration_used < self->bytes_seen) self->ration_used = self->bytes_seen;
  if (self->ration_used + BYTES_PER_SAMPLE > earned) return false;
  self->ration_used += BYTES_PER_SAMPLE;
  self->loss = 0;
  enter(self, SAMPLING, SMALLEST_SAMPLE);
  return true;
}

// Whether the span that has just ended calls for a sample, which has then been started.
static bool samples_after(jq_learner* self, double cost) {
  if (cost > negligible_cost) self->loss += cost * (double)self->score.bytes / 1024;
  if (self->native.layout)
    self->loss += (double)(self->score.matched_bytes - self->score.native_bytes) / INTERPRETED_BYTES_PER_DETOUR;
  bool has_changed = cost > 1.5 * self->usual_cost + 4 * negligible_cost;
  if (!(has_changed || self->loss >= self->patience) || !try_to_sample(self)) return false;
  if (!has_changed && self->patience < LONGEST_PATIENCE) self->patience *= 4;
  return true;
}

static void end_span(jq_learner* self) {
  double cost = match_cost(self->score);
  bool is_hopeless = cost > hopeless_cost && self->options.separation < JQ_BY_COMMAS;
  // A trial that has straddled a change in the log gets another chance.
  bool has_failed_twice = is_hopeless && self->usual_cost > hopeless_cost;
  // While samples still help, code that was compiled now would soon be out of date.
  bool is_improving = self->phase == ON_TRIAL && cost > negligible_cost && cost < 0.95 * self->cost_before_sample;
  self->cost_before_sample = cost;
  if (self->phase == ON_TRIAL) self->usual_cost = cost;
  if (!is_hopeless) self->next_pause = FIRST_PAUSE;
  if (has_failed_twice || (is_hopeless && !try_to_sample(self))) return withdraw(self);
  if (is_hopeless || (is_improving && try_to_sample(self)) || samples_after(self, cost)) return;
  self->should_ask_compiler = true;
  enter(self, WATCHING, WATCHED_SPAN);
}

// Returns false if the code was out of date for this text, so that the score says nothing of the newest layout.
static bool review_native_code(jq_learner* self, jq_lesson lesson, jq_match_score score) {
  native_code* native = &self->native;
  native->interpreted_bytes += score.matched_bytes - score.native_bytes;
  native->recent_bytes += score.matched_bytes;
  native->recent_native_bytes += score.native_bytes;
  if (native->recent_bytes > RECENT) {
    native->recent_bytes /= 2;
    native->recent_native_bytes /= 2;
  }
  if (lesson.layout == lesson.newest || 8 * score.native_bytes >= score.matched_bytes) return true;
  if (lesson.layout == native->layout) native->rests_until = self->bytes_seen + REST_OF_NATIVE_CODE;
  return false;
}

void jq_learner_review(jq_learner* learner, jq_lesson lesson, jq_match_score score) {
  pthread_mutex_lock(&learner->lock);
  bool counts = !learner->native.layout || review_native_code(learner, lesson, score);
  if (counts && lesson.newest == learner->newest && learner->phase >= ON_TRIAL) {
    jq_match_score* total = &learner->score;
    total->bytes += score.bytes;
    total->matched_bytes += score.matched_bytes;
    total->detours += score.detours;
    total->native_bytes += score.native_bytes;
    if (total->bytes >= learner->span) end_span(learner);
  }
  let_go(learner, lesson.layout);
  let_go(learner, lesson.newest);
  pthread_mutex_unlock(&learner->lock);
}
