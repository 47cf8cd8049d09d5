#include "runtime/execution/standalone/cpu.h"

#include <signal.h>
#include <stdio.h>

#include "runtime/core/base/fatal.h"

static char message[256];

// The fault is in generated code, which holds no lock, so the handler may do all that a primitive may.
static void on_illegal_instruction(int number, siginfo_t* cause, void* registers) {
  (void)registers;
  if (cause->si_code > 0) jq_fatal(message);
  // It was sent by a process, so it has its usual effect.
  signal(number, SIG_DFL);
  raise(number);
}

void jq_explain_illegal_instructions(const char* cpu) {
  snprintf(message, sizeof message,
           "this executable was built with --cpu %s, and needs an instruction that this processor lacks; "
           "build it again without --cpu",
           cpu);
  struct sigaction action = {.sa_sigaction = on_illegal_instruction, .sa_flags = SA_SIGINFO};
  sigaction(SIGILL, &action, NULL);
}
