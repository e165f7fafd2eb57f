#pragma once

#include <haarfbm/export.h>

/// Exported for the Python module of the same build, and for no one else.
#define HAARFBM_INTERNAL HAARFBM_API
