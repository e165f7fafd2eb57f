#include "chain/shared_rates.hpp"

#include <cmath>

#include "math/constants.hpp"
#include "math/legendre.hpp"

namespace haarfbm::chain {
namespace {

constexpr int kNodes = SharedRates::kNodes;
constexpr double kSharedSpacing =
    0.32;                          // closer than for one H, since the error is not smooth in time
constexpr double kEdge = 2;        // the fastest of the slow rates, times the length
constexpr double kForgotten = 24;  // a rate that leaves nothing after one step

/// Chebyshev's extreme points on [0, 1]. Node 0 is the rate 0, whose memory is the Brownian motion.
double node(int i) {
  const double sine = std::sin(math::kPi * i / (2 * (kNodes - 1)));
  return sine * sine;
}

/// Shares the lattice's slow rates out among the nodes, by Lagrange's polynomials.
void interpolate_slow_rates(SharedRates& shared) {
  const double* nodes = shared.rates;
  for (int k = 0; k < SharedRates::kSlowRates; ++k) {
    const double x = shared.edge * std::exp(-kSharedSpacing * k);
    for (int i = 1; i < kNodes; ++i) {
      double above = 1;
      double below = 1;
      for (int j = 0; j < kNodes; ++j) {
        if (j == i) continue;
        above *= x - nodes[j];
        below *= nodes[i] - nodes[j];
      }
      shared.slow_shares[k][i] = above / below;
    }
  }
}

/// The Legendre coefficients of exp(-rate lag) over one step, from series of positive terms.
void expand_over_step(int memory, SharedRates& shared) {
  const double half = shared.rates[memory] / 2;
  double first_term = std::exp(-half);
  for (int degree = 0; degree < SharedRates::kDegrees; ++degree) {
    double sum = 1;
    double term = 1;
    for (int k = 1; term > 0x1p-54 * sum; ++k) {
      term *= half * half / (2 * k * (2 * (degree + k) + 1));
      sum += term;
    }
    shared.over_step[degree][memory] = math::legendre_norms()[degree] * first_term * sum;
    first_term *= -half / (2 * degree + 3);
  }
}

}  // namespace

SharedRates shared_rates(std::int64_t steps) {
  SharedRates shared{};
  shared.spacing = kSharedSpacing;
  const double edge = shared.edge = kEdge / static_cast<double>(steps);
  for (int i = 0; i < kNodes; ++i) {
    // A node may be moved a little, so that a double holds its decay over a chunk exactly.
    shared.rates[shared.memories++] =
        std::log(std::exp(-kChunkSteps * edge * node(i))) / -kChunkSteps;
  }
  for (int rung = 1; edge * std::exp(kSharedSpacing * rung) < kForgotten; ++rung) {
    shared.rungs[shared.memories] = rung;
    shared.rates[shared.memories++] = edge * std::exp(kSharedSpacing * rung);
  }
  for (int j = 0; j < shared.memories; ++j) {
    shared.decays[j] = std::exp(-shared.rates[j]);
    shared.losses[j] = -std::expm1(-shared.rates[j]);
    shared.chunk_decays[j] = std::exp(-kChunkSteps * shared.rates[j]);
    expand_over_step(j, shared);
  }
  interpolate_slow_rates(shared);
  return shared;
}

}  // namespace haarfbm::chain
