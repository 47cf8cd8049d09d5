#include "runtime/input/io/problem.h"

#include <stdarg.h>
#include <stdio.h>

void jq_buffer_printf(jq_buffer* out, const char* format, ...) {
  va_list arguments, again;
  va_start(arguments, format);
  va_copy(again, arguments);
  size_t length = vsnprintf(NULL, 0, format, arguments);
  vsnprintf(jq_buffer_reserve(out, length + 1), length + 1, format, again);
  out->length += length;
  va_end(again);
  va_end(arguments);
}

void jq_describe_problem(jq_buffer* out, jq_problem problem, const char* file) {
  switch (problem.kind) {
    case JQ_NO_PROBLEM: break;
    case JQ_CANNOT_OPEN: jq_buffer_printf(out, "Could not open file %s: %s", file, strerror(problem.error)); break;
    case JQ_CANNOT_READ:
      if (file) jq_buffer_printf(out, "%s: ", file);
      jq_buffer_print(out, strerror(problem.error));
      break;
    case JQ_TRUNCATED: jq_buffer_printf(out, "%s was truncated while it was being read", file); break;
    case JQ_DAMAGED: jq_buffer_printf(out, "%s: damaged %s data: %s", file, problem.format, problem.detail); break;
    case JQ_TRAILING_BYTES:
      jq_buffer_printf(out, "%s: the %s data is complete, but other bytes follow it", file, problem.format);
      break;
    case JQ_UNSUPPORTED:
      jq_buffer_printf(out, "%s: %s input is not supported; convert it with `%s`", file, problem.format,
                       problem.detail);
      break;
    case JQ_NO_MEMORY_TO_DECOMPRESS:
      jq_buffer_printf(out, "%s: cannot allocate memory to decompress %s data", file, problem.format);
      break;
  }
}
