// Prints, a round a line, nanoseconds a step on one thread, for an endless stream and then for
// std::normal_distribution: with one walker, and then with 1,000 whose mean life is 100 steps.
#include <cstdint>
#include <iostream>
#include <random>
#include <string>
#include <vector>

#include <haarfbm/haarfbm.hpp>

#include "timing.hpp"

namespace {

constexpr int kAllSteps = kSteps * kPaths;
volatile double sink = 0;

/// `next` gives each walker's step, and `restart` is told of each birth.
template <class Next, class Restart>
double cost_of_walk(int walkers, int births_a_step, const Next& next, const Restart& restart) {
  std::vector<double> x(walkers);
  std::vector<double> dx(walkers);
  std::minstd_rand fate(1);  // NOLINT(bugprone-random-generator-seed)
  return nanoseconds_a_value([&] {
    for (int step = 0; step < kAllSteps / walkers; ++step) {
      next(dx);
      for (int i = 0; i < walkers; ++i) x[i] += dx[i];
      for (int birth = 0; birth < births_a_step; ++birth) {
        const auto i = static_cast<std::int64_t>(fate() % walkers);
        x[i] = 0;
        restart(i);
      }
    }
    sink = x[0];
  });
}

void time_both(int walkers, int births_a_step) {
  haarfbm::SamplerOptions options;
  options.dt = 1;
  haarfbm::Stream stream =
      haarfbm::Sampler(0.1, haarfbm::kEndless, options).stream({1, 0, walkers});
  std::cout << cost_of_walk(
                   walkers, births_a_step, [&](std::vector<double>& dx) { stream.next(dx.data()); },
                   [&](std::int64_t i) { stream.restart(i); })
            << ' ';
  std::mt19937_64 bits(1);  // NOLINT(bugprone-random-generator-seed)
  std::normal_distribution<double> normal;
  const auto white = [&](std::vector<double>& dx) {
    for (double& each : dx) each = normal(bits);
  };
  std::cout << cost_of_walk(walkers, births_a_step, white, [](std::int64_t /*walker*/) {}) << ' ';
}

}  // namespace

int main(int argc, const char* const* argv) {
  for (int round = argc > 1 ? std::stoi(argv[1]) : 5; round > 0; --round) {
    time_both(1, 0);
    time_both(1000, 10);
    std::cout << '\n';
  }
}
