// What this build calls itself.
#pragma once

#include "runtime/core/base/base.h"

JQ_BEGIN_C

extern const char jq_version[];
// What jq's own --version prints.
extern const char jq_language_version[];
extern const char jq_build_configuration[];

JQ_END_C
