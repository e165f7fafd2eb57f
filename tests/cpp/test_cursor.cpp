#include "support.hpp"

namespace {

/// Walks from `start` to `stop`, asking for the Brownian motion from `brownian_from` on.
void check_steps(const haarfbm::SamplePath& path, std::int64_t n, std::int64_t start,
                 std::int64_t stop, std::int64_t brownian_from) {
  const std::int64_t paths = path.options().paths;
  std::vector<double> expected((stop - start) * paths);
  std::vector<double> expected_brownian(expected.size());
  path.increments({n, start, stop},
                  haarfbm::Outputs<double>{{expected.data(), stop - start},
                                           {expected_brownian.data(), stop - start}});
  haarfbm::Cursor cursor = path.cursor(n, start);
  std::vector<double> dB;
  std::vector<double> dW;
  for (std::int64_t step = start; step < stop; ++step) {
    const bool both = step >= brownian_from;
    REQUIRE((cursor.step() == step && (both ? cursor.next(dB, dW) : cursor.next(dB))));
    for (std::int64_t row = 0; row < paths; ++row) {
      const std::int64_t at = row * (stop - start) + step - start;
      REQUIRE((dB[row] == expected[at] && (!both || dW[row] == expected_brownian[at])));
    }
  }
  REQUIRE(cursor.next(dB) == (stop < n));
}

void check_copies() {
  haarfbm::Cursor original = batch_of(5, 1000).cursor(1000, 250);  // outlives its path
  std::vector<double> first;
  std::vector<double> second;
  original.next(first);
  haarfbm::Cursor copy = original;
  while (original.next(first)) REQUIRE((copy.next(second) && first == second));
  REQUIRE((!copy.next(second) && copy.step() == 1000));
}

}  // namespace

TEST_CASE("a cursor has the bits of increments") {
  for (int steps = 1; steps <= 70; ++steps)
    check_steps(batch_of(3, steps), steps, 0, steps, steps / 2);
  for (const int steps : {250, 1000}) check_steps(batch_of(70, steps), steps, 7, steps, 300);
  check_steps(batch_of(9, 1000, haarfbm::Kind::riemann_liouville), 200, 0, 200, 0);
  check_steps(batch_of(2, 1000), 7, 0, 7, 3);
  check_steps(batch_of(2, 10), 10, 10, 10, 0);
  constexpr std::int64_t kHuge = std::int64_t{1} << 40;
  check_steps(batch_of(2, kHuge), kHuge, kHuge / 2 - 600, kHuge / 2 + 1500, kHuge / 2);
  check_copies();
}
