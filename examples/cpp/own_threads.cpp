// A fractional Ornstein-Uhlenbeck process, dX = -rate X dt + dB, in the simulator's own OpenMP
// loop. Each thread steps a slice of the batch. The paths do not depend on how it is sliced.
#include <cmath>
#include <iomanip>
#include <iostream>
#include <vector>

#include <haarfbm/haarfbm.hpp>

int main() {
  constexpr double kHurst = 0.3;
  constexpr double kRate = 1;
  constexpr int kSteps = 2000;
  constexpr int kPaths = 20000;
  constexpr int kSlice = 200;

  haarfbm::PathOptions options;
  options.horizon = 10;
  options.steps = kSteps;
  options.paths = kPaths;
  options.key = 42;
  const haarfbm::SamplePath noise(kHurst, options);
  const double dt = options.horizon / kSteps;

  std::vector<double> x(kPaths);
#pragma omp parallel for schedule(dynamic)
  for (int first = 0; first < kPaths; first += kSlice) {
    haarfbm::Cursor cursor = noise.slice(first, first + kSlice).cursor(kSteps);
    std::vector<double> dB;
    while (cursor.next(dB)) {
      for (int i = 0; i < kSlice; ++i) x[first + i] += dB[i] - kRate * x[first + i] * dt;
    }
  }

  double variance = 0;
  for (const double value : x) variance += value * value / kPaths;
  std::cout << std::setprecision(12) << "variance at the end: " << variance << '\n'
            << "stationary variance: "
            << std::tgamma(2 * kHurst + 1) / (2 * std::pow(kRate, 2 * kHurst)) << '\n';
}
