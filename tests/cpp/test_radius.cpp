// No seed could be found for the edges of the radius's range.
#include <cmath>

#include "radius.hpp"
#include "support.hpp"

namespace {

/// The number of places, in every binade, at which `radius_at` is off by 2e-15 or more.
int misses_of(double (*radius_at)(double)) {
  int misses = 0;
  for (int exponent = -53; exponent < 0; ++exponent) {
    for (int step = 0; step < 4096; ++step) {
      const double low = std::ldexp(1 + step / 4096.0, exponent);
      for (const double u :
           {low, std::nextafter(low + std::ldexp(1, exponent - 12), 0.0), 1 - low}) {
        const long double exact = std::sqrt(-2 * std::log(static_cast<long double>(u)));
        misses += std::abs(radius_at(u) / exact - 1) < 2e-15 ? 0 : 1;
      }
    }
  }
  return misses;
}

}  // namespace

TEST_CASE("the radius") { CHECK(misses_of(haarfbm::baseline::radius_at) == 0); }

#ifdef HAARFBM_X86
TEST_CASE("the radius on AVX-512") {
  if (std::string(haarfbm::info().instruction_set) != "avx512") return;
  CHECK(misses_of(haarfbm::avx512::radius_at) == 0);
}
#endif
