#pragma once

#include <haarfbm/export.h>

namespace haarfbm {

/// What this build does on this machine.
struct Info {
  const char* version;
  const char* instruction_set;  ///< "baseline", "avx2" or "avx512"
  bool openmp;
  int threads;  ///< what a call would use now, if it named no number
};

HAARFBM_API Info info();

}  // namespace haarfbm
