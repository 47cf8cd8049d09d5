// Every primitive that has an inline form.
#pragma once

#include "runtime/library/builtins/inspect.h"
#include "runtime/library/builtins/numeric.h"
#include "runtime/library/ops/comparison.h"
#include "runtime/library/ops/construct.h"
#include "runtime/library/ops/field.h"
#include "runtime/library/ops/fold.h"
#include "runtime/library/ops/trail.h"
#include "runtime/library/ops/update.h"
#include "runtime/library/reuse/invariants.h"
#include "runtime/library/reuse/searches.h"
