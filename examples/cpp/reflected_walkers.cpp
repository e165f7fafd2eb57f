// Particles driven by fractional noise between two reflecting walls. Each dies at random, and a new
// one is born in its place. Persistent noise piles them up at the walls, where their density goes
// as distance^(1/H - 2) (Wada and Vojta, Phys. Rev. E 97, 020102, 2018).
#include <algorithm>
#include <cmath>
#include <iostream>
#include <random>
#include <string>
#include <vector>

#include <haarfbm/haarfbm.hpp>

namespace {

constexpr double kHurst = 0.7;
constexpr double kWidth = 4000;  // in standard deviations of a step
constexpr int kWalkers = 256;
constexpr double kMeanLife = 2e5;
constexpr int kSteps = 400000;
constexpr double kNear = 4;  // the two bands [d, 2d) whose densities are compared
constexpr double kFar = 32;

/// All of the simulation but its noise.
struct World {
  std::vector<double> x = std::vector<double>(kWalkers, kWidth / 2);
  std::mt19937_64 fate{1};  // NOLINT(bugprone-random-generator-seed)
  double near_visits = 0;
  double far_visits = 0;
};

void run(World& world, haarfbm::Stream& noise, int steps) {
  std::vector<double> dB(kWalkers);
  std::bernoulli_distribution one_dies(kWalkers / kMeanLife);
  for (int step = 0; step < steps; ++step) {
    noise.next(dB.data());
    for (int i = 0; i < kWalkers; ++i) {
      world.x[i] = kWidth - std::abs(kWidth - std::abs(world.x[i] + dB[i]));
      const double distance = std::min(world.x[i], kWidth - world.x[i]);
      if (distance >= kNear && distance < 2 * kNear) ++world.near_visits;
      if (distance >= kFar && distance < 2 * kFar) ++world.far_visits;
    }
    if (one_dies(world.fate)) {
      const auto i = static_cast<int>(world.fate() % kWalkers);
      world.x[i] = kWidth / 2;
      noise.restart(i);  // the newborn has none of its forerunner's memory
    }
  }
}

}  // namespace

int main() {
  haarfbm::SamplerOptions options;
  options.dt = 1;
  const haarfbm::Sampler sampler(kHurst, haarfbm::kEndless, options);
  haarfbm::Stream noise = sampler.stream({/*key=*/42, /*first=*/0, kWalkers});
  World world;
  run(world, noise, kSteps - 1000);

  const std::string checkpoint = noise.save();  // bytes for a file
  World resumed = world;
  run(world, noise, 1000);
  noise = sampler.resume(checkpoint);
  run(resumed, noise, 1000);

  const double exponent =
      std::log(world.far_visits / world.near_visits) / std::log(kFar / kNear) - 1;
  std::cout << "exponent at the wall: " << exponent << '\n'
            << "1/H - 2: " << 1 / kHurst - 2 << '\n'
            << "the checkpoint gives the same end: " << (resumed.x == world.x ? "yes" : "no")
            << '\n';
}
