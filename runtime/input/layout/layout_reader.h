// The layout reader: matches the records of a run of text, one by one, and keeps score for the learner.
#pragma once

#include "runtime/core/json/record.h"
#include "runtime/input/layout/learner.h"
#include "runtime/input/layout/text_index.h"

JQ_BEGIN_C

// Zero-initialise it. It makes no values, but stays on one thread.
typedef struct jq_layout_reader {
  jq_matcher matcher;  // Its layout is NULL unless a run is being matched.
  jq_native_reader native;
  jq_separation separation;
  const char* start;  // Of the run, as is the next.
  const char* limit;
  const uint32_t* stop;  // None after it has been passed.
  jq_text key;  // With JQ_BY_MEMBERS: the latest, which is that of the record only if that starts at `keyed_value`.
  const char* keyed_value;
  jq_text_index own_index;
  jq_learner* learner;
  jq_tape tape;
  jq_match_score score;
  uint64_t misses;
} jq_layout_reader;

// Starts on a run that begins between records and is padded as the matcher needs. Returns false if the learner has no
// layout for it. `index` may be NULL. It saves a pass if the run is the end of its text, and must then last as long.
bool jq_layout_reader_start(jq_layout_reader* reader, jq_learner* learner, jq_text run, const jq_text_index* index);

// The two halves of that, for many short runs that are reviewed as one. The learner may sample `sample`, which need not
// be among them. The second returns false if the run is not UTF-8, and must then not be read.
bool jq_layout_reader_consult(jq_layout_reader* reader, jq_learner* learner, jq_text sample);
bool jq_layout_reader_enter(jq_layout_reader* reader, jq_text run);

// Tells the learner how the run went. Does nothing if none has been started.
void jq_layout_reader_stop(jq_layout_reader* reader);
void jq_layout_reader_free(jq_layout_reader* reader);

static inline bool jq_is_matching(const jq_layout_reader* reader) { return reader->matcher.layout != NULL; }

// Matches the next record after `from`, whose tape lasts until the next call. If it fails, call jq_note_miss.
bool jq_layout_read(jq_layout_reader* reader, const char* from, jq_record* record);

// Says that no record could be matched after `from`. Returns true if it is worth trying again. Otherwise the general
// reader must take the next record; and if misses have become too many, the reader has been stopped.
bool jq_note_miss(jq_layout_reader* reader, const char* from);

// How many of the records up to `end` have fallen back since the last call. Any later one has missed.
static inline uint64_t jq_take_fallbacks(jq_layout_reader* reader, const char* end) {
  jq_matcher* matcher = &reader->matcher;
  uint64_t count = matcher->fallbacks - (matcher->last_fallback && matcher->last_fallback >= end);
  matcher->fallbacks = 0;
  matcher->last_fallback = NULL;
  return count;
}

// The steps of jq_layout_read on either side of the matcher, which a loop over records uses directly.

jq_point jq_find_unusual_record(jq_layout_reader* reader, jq_point at);
jq_point jq_find_separator(jq_layout_reader* reader, jq_point at);

// The point at `text`, which must not be before the end of the last record that was matched.
JQ_INLINE void jq_seek_point(jq_layout_reader* reader, const char* text, jq_point* at) {
  while (JQ_UNLIKELY(reader->matcher.run + *reader->stop < text)) reader->stop++;
  at->text = text;
  at->stop = reader->stop;
}

// Moves on to the next record, and prepares to match it. Returns false if none comes next that can be matched.
JQ_INLINE bool jq_begin_match(jq_layout_reader* reader, jq_point* at) {
  if (JQ_LIKELY(memcmp(at->text, "\n{", 2) == 0) && JQ_LIKELY(at->text + 1 < reader->limit) &&
      reader->separation != JQ_BY_RAW_LINES) {
    at->text++;
    at->stop++;
  } else if ((*at->text != '{' || reader->separation != JQ_BY_COMMAS) &&
             !(*at = jq_find_unusual_record(reader, *at)).text) {
    return false;
  }
  reader->matcher.text_origin = at->text;
  reader->matcher.tape_top = reader->matcher.tape_origin;
  return true;
}

// Whether what the matcher has accepted, up to `at`, is a record. Steps over a separator that it counts with.
JQ_INLINE bool jq_end_match(jq_layout_reader* reader, jq_point* at) {
  bool wants_comma = reader->separation >= JQ_BY_COMMAS;
  if (JQ_LIKELY(*at->text == (wants_comma ? ',' : '\n'))) {
    bool wants_line_feed = reader->separation == JQ_BY_RAW_LINES;
    at->text += wants_comma | wants_line_feed;
    at->stop += wants_line_feed;
  } else if (!(*at = jq_find_separator(reader, *at)).text) {
    return false;
  }
  reader->stop = at->stop;
  return true;
}

JQ_END_C
