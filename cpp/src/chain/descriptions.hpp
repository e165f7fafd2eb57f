// The four kinds of steps that the kernels can find gains for, as plain data. Past the last memory,
// rates are 1 and all else is 0. docs/chain.md explains the quantities.
#pragma once

#include "law/lift/closed_form.hpp"

namespace haarfbm::chain {

/// Enough for a shortest step of 2^-60 of the length, in whole vectors.
inline constexpr int kMostMemories = 112;

/// A stationary process begins with a step of this duration, which gives its first value.
inline constexpr double kWholePast = 1e150;

/// Any law on unit steps, as the start of Schur's recursion.
struct EvenSteps {
  int memories;
  double variance;
  double decays[kMostMemories];
  double forward[kMostMemories];
  double backward[kMostMemories];
  /// If it is above 0, a step from the whole past comes first.
  double level_loss;
  double first_spread;
  double first_gains[kMostMemories];
};

/// Any law on steps of 1 or more. The names are those of law::Mixture.
struct UnevenSteps {
  int memories;  ///< the terms, and then two for the brief part if there is one
  int terms;
  double rates[kMostMemories];
  double weights[kMostMemories];  ///< minus the terms' masses
  const law::BaseLaw* closed_form;

  bool is_smooth;
  double white;
  double level_rate;
  double value_variance;

  int brief_terms;
  double brief_rates[kMostMemories];
  double brief_masses[kMostMemories];
  double brief_variance;
  double exposure;
};

/// Riemann-Liouville. The last memory is the kernel's spike, which ends within the shortest step.
struct LiouvilleSteps {
  int memories;
  double hurst;
  double shortest;  ///< in its own unit of time, as is the length
  double length;
  double rates[kMostMemories];
  double weights[kMostMemories];
  double losses_over_length[kMostMemories];
  double spike_mass;
  double spike_square;
  double spike_missed[kMostMemories];  ///< its integral against 1 - exp(-rate lag)
};

/// Memories for unit steps that serve every H: Chebyshev nodes for the slow rates, then a lattice.
/// Past the last memory all is 0.
struct SharedRates {
  static constexpr int kNodes = 14;
  static constexpr int kSlowRates = 72;
  static constexpr int kDegrees = 28;
  static constexpr int kMost = 72;  ///< enough for 2^20 steps, in whole vectors

  int memories;
  double spacing;  ///< of the lattice's logarithms
  double edge;     ///< its rate at rung 0, where the nodes end
  double rates[kMost];
  double decays[kMost];
  double losses[kMost];  ///< 1 - decay, with its own digits
  double chunk_decays[kMost];
  double rungs[kMost];                 ///< a rate's place on the lattice, or 0 for a node
  double slow_shares[kSlowRates][16];  ///< of the lattice's rate at rung -k, in each node but 0
  double over_step[kDegrees][kMost];   ///< the Legendre coefficients of each exponential
};

/// Riemann-Liouville with one H for each unit step.
struct VaryingSteps {
  const SharedRates* rates;
  const double* hursts;
  const double* scales;  ///< the step, to the power of each H
  bool is_wide;          ///< whether the covariance needs two doubles an entry
};

}  // namespace haarfbm::chain
