// Windows' header, without the macros that take common words.
#pragma once

#ifndef NOMINMAX
#define NOMINMAX
#endif
#ifndef WIN32_LEAN_AND_MEAN
#define WIN32_LEAN_AND_MEAN
#endif
#include <windows.h>
// The core compiles as one unit, and has variables of these names.
#undef far
#undef near
