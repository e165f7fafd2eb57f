#pragma once

namespace haarfbm {

/// What this build does on this machine.
struct Info {
  const char* version;
  const char* instruction_set;  ///< "baseline", "avx2" or "avx512"
  bool openmp;
  int threads;  ///< what a call would use now, if it named no number
};

Info info();

}  // namespace haarfbm
