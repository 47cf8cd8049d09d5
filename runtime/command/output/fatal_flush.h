// Writing the results that came before a fatal error, which are otherwise lost in buffers.
#pragma once

#include "runtime/command/output/sink.h"

JQ_BEGIN_C

// Makes jq_fatal call the failing thread's flush, finish the sink, hide the progress line and remove any temporary
// file. A NULL `sink` undoes that.
void jq_flush_on_fatal_errors(jq_sink* sink);

// Sets this thread's flush, or NULL. It must return only once all earlier results are written and no later ones can be.
void jq_set_fatal_flush(void (*flush)(void* argument), void* argument);

JQ_END_C
