#include "runtime/command/terminal/palette.h"

#include <stdio.h>
#include <stdlib.h>

enum { KINDS = JQ_OBJECT + 1, LONGEST_COLOR = 24 };

static const jq_palette usual = {{"0;90", "0;39", "0;39", "0;39", "0;32", "1;39", "1;39"}, "1;34"};

const jq_palette* jq_palette_from_environment(void) {
  static char colors[KINDS + 1][LONGEST_COLOR + 1];
  static jq_palette custom;
  custom = usual;
  const char* setting = getenv("JQ_COLORS");
  for (size_t i = 0; setting && *setting && i <= KINDS; i++) {
    size_t length = strcspn(setting, ":");
    if (length > LONGEST_COLOR || strspn(setting, "0123456789;") < length) {
      fputs("Failed to set $JQ_COLORS\n", stderr);
      return &usual;
    }
    memcpy(colors[i], setting, length);
    colors[i][length] = '\0';
    *(i < KINDS ? &custom.kinds[i] : &custom.key) = colors[i];
    setting += length + (setting[length] == ':');
  }
  return &custom;
}
