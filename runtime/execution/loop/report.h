// The JSON Lines of --report, which take the place of messages on standard error. docs/cli.md promises their format.
#pragma once

#include "runtime/execution/loop/tally.h"
#include "runtime/input/io/message.h"

JQ_BEGIN_C

typedef enum jq_message_kind {
  JQ_MESSAGE_PROGRAM,  // From `debug`, `stderr` and their kin.
  JQ_MESSAGE_ERROR,
  JQ_MESSAGE_INVALID_JSON,
  JQ_MESSAGE_BAD_FILE,
  JQ_MESSAGE_NOT_UTF8,
  JQ_MESSAGE_SKIPPED,
  JQ_MESSAGE_GUARDED,
} jq_message_kind;

// Appends the message as the options ask: as it is, or as a line of the report. Consumes it.
void jq_render_message(jq_buffer* out, const jq_options* options, jq_message_kind kind, jq_message* message);

// Appends the last line of the report.
void jq_render_summary(jq_buffer* out, const jq_tally* tally, int status);

JQ_END_C
