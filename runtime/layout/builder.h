// From a profile and a projection to a layout.
#pragma once

#include "runtime/layout/profile.h"
#include "runtime/layout/projection.h"

JQ_BEGIN_C

// The result comes from malloc. The profile may be empty: every key is then a detour.
jq_layout* jq_build_layout(const jq_path_profile* root, jq_projection projection);

JQ_END_C
