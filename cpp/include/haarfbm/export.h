/* Marks what the shared library exports. For C and C++. */
#ifndef HAARFBM_EXPORT_H
#define HAARFBM_EXPORT_H

#ifndef _WIN32
#define HAARFBM_API __attribute__((visibility("default")))
#elif defined(HAARFBM_BUILDING_DLL)
#define HAARFBM_API __declspec(dllexport)
#else /* only functions are exported, and those need no dllimport */
#define HAARFBM_API
#endif

#endif
