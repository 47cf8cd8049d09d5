// simdjson's stage 1: finds where tokens start, and checks UTF-8 and that strings hold no control characters.
#pragma once

#include "runtime/core/base/base.h"

JQ_BEGIN_C

typedef enum jq_tokenizer_status { JQ_TOKENIZED, JQ_ENDS_IN_STRING, JQ_NOT_TOKENIZED } jq_tokenizer_status;

// The offsets of all punctuation and of the first byte of each scalar. There is room to write one more.
typedef struct jq_tokens {
  uint32_t* offsets;
  size_t count;
} jq_tokens;

typedef struct jq_tokenizer jq_tokenizer;

jq_tokenizer* jq_tokenizer_new(void);
void jq_tokenizer_free(jq_tokenizer* tokenizer);

// `text` must start outside any string. The tokens last until the next call.
jq_tokenizer_status jq_tokenize(jq_tokenizer* tokenizer, jq_text text, jq_tokens* tokens);

JQ_END_C
