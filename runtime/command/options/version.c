#include "runtime/command/options/version.h"

const char jq_version[] = "jqj-" JQJ_VERSION " (jq-1.7.1)";
const char jq_build_configuration[] = JQJ_BUILD_CONFIGURATION;
