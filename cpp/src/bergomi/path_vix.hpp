// The VIX on a path: what the memories know of the window, and a remainder that makes its law
// exact.
#pragma once

#include <vector>

#include "bergomi/scheme.hpp"

namespace haarfbm::bergomi {

class PathVixes {
 public:
  /// It reads the curve, so it must be made on the caller's thread. The scheme has these spans, and
  /// the window for its foresight.
  PathVixes(const RoughBergomi& model, const std::vector<Span>& spans, const Scheme& scheme,
            const std::vector<Ending>& endings, double window, const Execution& execution);

  const PathVix& at_end_of(std::size_t span) const { return vixes_[span]; }

 private:
  std::vector<PathVix> vixes_;
  std::vector<std::vector<double>> reads_;
};

}  // namespace haarfbm::bergomi
