// From a profile and a projection to a layout.
#pragma once

#include "runtime/core/program/projection.h"
#include "runtime/input/layout/profile.h"

JQ_BEGIN_C

// The result comes from malloc. The profile may be empty: every key is then a detour. `copies_views` says
// whether the output is in the style that copies text where it can.
jq_layout* jq_build_layout(const jq_path_profile* root, jq_projection projection, bool copies_views);

JQ_END_C
