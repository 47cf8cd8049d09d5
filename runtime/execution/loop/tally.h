// What a stretch of input contributes to the exit status and to the closing messages.
#pragma once

#include "runtime/command/options/options.h"
#include "runtime/input/reader/reader.h"

JQ_BEGIN_C

typedef enum jq_record_end { JQ_NO_RECORD, JQ_RECORD_FINISHED, JQ_RECORD_RAISED } jq_record_end;
typedef enum jq_verdict { JQ_NO_RESULT, JQ_FALSY_RESULT, JQ_TRUTHY_RESULT } jq_verdict;

// Why the rest of the input is not read.
typedef enum jq_stop { JQ_NOT_STOPPED, JQ_STOPPED_BY_HALT, JQ_STOPPED_BY_SYNTAX, JQ_STOPPED_BY_FILE } jq_stop;

// All zeros is that of no input.
typedef struct jq_tally {
  jq_reader_counts counts;
  uint64_t operators_run;  // A bit for each jq_operator_kind.
  uint64_t spilled_bytes;
  jq_record_end last_record;
  jq_verdict last_result;  // Of the last record that had results and no error.
  bool has_error;
  bool has_parse_error;  // Even one that the program caught.
  bool has_repair;       // Bytes that are not UTF-8 were replaced.
  bool has_missed_file;
  bool has_damaged_file;  // And later ones were read all the same.
  jq_stop stop;
  int stop_status;
} jq_tally;

void jq_tally_add_counts(jq_tally* tally, const jq_reader_counts* later);
void jq_tally_append(jq_tally* tally, const jq_tally* later);
int jq_tally_status(const jq_tally* tally, const jq_options* options);

JQ_END_C
