#include "runtime/driver/rescue.h"

#include "runtime/driver/replacement.h"
#include "runtime/program/error.h"
#include "runtime/base/fatal.h"

static jq_progress* shown_progress;
static __thread void (*thread_rescue)(void*);
static __thread void* rescue_argument;

static void on_fatal_error(void) {
  if (thread_rescue) thread_rescue(rescue_argument);
  jq_progress_hide(shown_progress);
  jq_abandon_replacement();
}

void jq_install_rescues(jq_progress* progress) {
  shown_progress = progress;
  jq_set_fatal_hook(progress ? on_fatal_error : NULL);
}

void jq_set_rescue(void (*rescue)(void*), void* argument) {
  thread_rescue = rescue;
  rescue_argument = argument;
}
