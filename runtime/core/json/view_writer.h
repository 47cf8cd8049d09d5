// Printing a view from its text and tape.
#pragma once

#include "runtime/core/json/printer.h"

// For a view that is nested `depth` deep, in a style with no colours, sorting or ASCII escapes.
char* jq_put_view(jq_printer* printer, char* cursor, jq_value view, size_t depth);

// Likewise for an unread scalar.
char* jq_put_unread(jq_printer* printer, char* cursor, jq_value unread);
