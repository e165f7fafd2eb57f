#include <cstdlib>

#include "support.hpp"

namespace {

double through_every_cache() {
  std::vector<double> sums(1);
  const haarfbm::HaarSeries series(0.3, 5000);
  series(std::vector{0.5}, {sums.data(), 1}, haarfbm::Method::fast);
  return batch_of(64, 1000).grid(1000, {3}).back() + haarfbm::SamplePath(0.71)(0.5) +
         haarfbm::Sampler(0.3, 100).sample({1, 0, 2}).back() + series.error_std(0.5) + sums[0];
}

/// Made before the library's caches, and so destroyed after them.
struct LastToGo {
  double expected = 0;

  // NOLINTNEXTLINE(bugprone-exception-escape): one would fail the test, as it should
  ~LastToGo() {
    if (expected != 0 && through_every_cache() != expected) std::_Exit(1);
  }
} last_to_go;

}  // namespace

TEST_CASE("a global object's destructor may call the library") {
  last_to_go.expected = through_every_cache();
  REQUIRE(std::isfinite(last_to_go.expected));
}
