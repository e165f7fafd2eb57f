// What the kernels may know of a law: they can call no inline function that is emitted.
#pragma once

namespace haarfbm::law {

class BaseLaw;

/// Its `rise`. From a lag of 0, that is the variogram.
double rise_of(const BaseLaw& law, double lag, double more);

/// The second divided difference of exp(-x) at 0, u and w, which are under 1/32.
template <class Number>
inline __attribute__((always_inline)) Number second_difference(double u, Number w) {
  Number sum{};
  Number products = sum + 1;  // of k factors, each -u or -w
  Number power = products;
  double factor = 0.5;
#pragma GCC unroll 8
  for (int k = 0; k < 8; factor /= k + 3, ++k) {
    sum += factor * products;
    power *= -w;
    products = power - u * products;
  }
  return sum;
}

}  // namespace haarfbm::law
