#include "runtime/command/options/version.h"

#define LANGUAGE_VERSION "jq-1.7.1"

const char jq_version[] = "jqj-" JQJ_VERSION " (" LANGUAGE_VERSION ")";
const char jq_language_version[] = LANGUAGE_VERSION;
const char jq_build_configuration[] = JQJ_BUILD_CONFIGURATION;
