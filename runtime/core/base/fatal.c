#include "runtime/core/base/fatal.h"

#include <stdio.h>
#include <unistd.h>

enum { FATAL_STATUS = 5 };

static void (*fatal_hook)(void);

void jq_set_fatal_hook(void (*hook)(void)) { fatal_hook = hook; }

void jq_fatal(const char* message) {
  // The hook may itself run out of memory, and must not then run again.
  static __thread bool failing;
  if (fatal_hook && !failing) {
    failing = true;
    fatal_hook();
  }
  fprintf(stderr, "jq: error: %s\n", message);
  _exit(FATAL_STATUS);
}
