#pragma once

namespace haarfbm::series {

/// Enough for the slowest series, which falls by a half each term.
inline constexpr int kBinomials = 48;

struct Binomials {
  double a;
  /// Entry i is (p choose i + 2) / (p a), which is finite at H = 1/2.
  double entries[kBinomials];
};

}  // namespace haarfbm::series
