#include "runtime/core/json/printer.h"

char* jq_printer_grow(jq_printer* printer, const char* cursor, size_t room) {
  jq_printer_suspend(printer, cursor);
  return jq_printer_resume(printer, room);
}
