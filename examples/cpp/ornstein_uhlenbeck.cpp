// A simulator's own time loop, for dX = -rate X dt + dB. It takes the noise from a stream a few
// steps at a time, so no path is stored, and nothing is allocated in the loop.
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
  constexpr int kStepsAtOnce = 8;

  haarfbm::SamplerOptions options;
  options.horizon = 10;
  options.precision = haarfbm::Precision::floats;
  const haarfbm::Sampler sampler(kHurst, kSteps, options);
  haarfbm::Stream stream = sampler.stream({/*key=*/42, /*first=*/0, kPaths});
  const double dt = options.horizon / kSteps;

  std::vector<double> x(kPaths);
  std::vector<float> noise(kPaths * kStepsAtOnce);
  const haarfbm::Rows<float> dB{noise.data(), 1, kPaths};  // a step's paths lie side by side
  while (stream.remaining() > 0) {
    stream.noise(kStepsAtOnce, dB);
    for (int step = 0; step < kStepsAtOnce; ++step) {
      for (int i = 0; i < kPaths; ++i) x[i] += dB(i, step) - kRate * x[i] * dt;
    }
  }

  double variance = 0;
  for (const double value : x) variance += value * value / kPaths;
  std::cout << std::setprecision(12) << "variance at the end: " << variance << '\n'
            << "stationary variance: "
            << haarfbm::covariance(kHurst, 0, 0, haarfbm::Kind::fbm, kRate) << '\n';
}
