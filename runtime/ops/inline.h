// Every primitive that has an inline form.
#pragma once

#include "runtime/ops/comparison.h"
#include "runtime/ops/construct.h"
#include "runtime/ops/field.h"
#include "runtime/ops/fold.h"
#include "runtime/ops/trail.h"
#include "runtime/ops/update.h"
#include "runtime/reuse/invariants.h"
#include "runtime/reuse/searches.h"
