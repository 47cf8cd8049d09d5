// How deep both readers let containers nest.
#pragma once

enum { JQ_MAX_NESTING = 10000 };
