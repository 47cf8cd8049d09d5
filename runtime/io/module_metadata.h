// `modulemeta`, which needs a parser that the runtime does not hold.
#pragma once

#include "runtime/value/value.h"

JQ_BEGIN_C

// Returns the metadata of the module `name` on `search_list`, the text of its syntax errors, jq_absent() if there is
// no such module, or an error. The first two are frozen. Any thread may call it.
typedef jq_value (*jq_module_reader)(jq_value name, jq_value search_list);

// Without a reader, as in a standalone executable, only the modules that were found at compile time are known.
void jq_set_module_reader(jq_module_reader reader);

JQ_END_C
