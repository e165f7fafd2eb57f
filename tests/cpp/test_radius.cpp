// Built once for each form of the radius. No seed could be found for the edges of its range.
#include <cmath>
#include <exception>

#include "check.hpp"
#include "random/radius.hpp"

namespace {

namespace kernel = haarfbm::HAARFBM_TARGET;

void check_radius_at(double u) {
  const kernel::Pack<kernel::Reals, 1> lanes{{kernel::spread(u)}};
  const long double exact = std::sqrt(-2 * std::log(static_cast<long double>(u)));
  check(std::abs(kernel::radius_from(lanes).parts[0][0] / exact - 1) < 2e-15);
}

__attribute__((noinline)) int check_every_binade() {
  try {
    for (int exponent = -53; exponent < 0; ++exponent) {
      for (int step = 0; step < 4096; ++step) {
        const double u = std::ldexp(1 + step / 4096.0, exponent);
        check_radius_at(u);
        check_radius_at(std::nextafter(u + std::ldexp(1, exponent - 12), 0.0));
        check_radius_at(1 - u);
      }
    }
  } catch (const std::exception& error) {
    return failure(error);
  }
  return 0;
}

}  // namespace

int main() {
#ifdef HAARFBM_TARGET_avx512
  constexpr int kSkipped = 77;
  if (!__builtin_cpu_supports("avx512dq")) return kSkipped;
#endif
  return check_every_binade();
}
