// A law as a sum of exponentials. docs/chain.md has the formulas.
#pragma once

#include <vector>

#include "law/lift/closed_form.hpp"
#include "law/lift/exponentials.hpp"

namespace haarfbm::law {

/// A rate is brief from this over the shortest lag. It then ties a value to its neighbours alone.
inline constexpr double kBrief = 16;
/// The level's rate where even that is brief: no step keeps any of the level.
inline constexpr double kInstant = 0x1p100;

/// The process is a level, which decays and is driven by a noise, and a brief part beside it. A
/// step is what the process gains beyond that decay, so without decay it is the increment.
struct Mixture {
  /// Each gives the noise the covariance -mass rate^2 exp(-rate lag) at lags above 0.
  std::vector<Term> terms;
  /// If there is one, it gives a step's variance, and nothing below counts.
  const BaseLaw* closed_form = nullptr;

  /// Unless they are smooth, the terms each bring a white noise of the variance 2 mass rate.
  bool is_smooth = false;
  double white = 0;  ///< the variance of further white noise, in a unit of time
  double level_rate = 0;

  /// Neighbouring values have the covariance mass exp(-rate (lag - exposure)) from each of these.
  std::vector<Term> brief;
  double exposure = 0;
  double nugget = 0;  ///< the brief part's variance, beyond those masses

  double value_variance = 0;  ///< where the level decays; set by `stationary_variance`
};

/// A level that decays at this rate, which may be 0 and must be near no rung, and is driven by the
/// increments of the lattice's law. It serves lags from `shortest` on.
Mixture mixture_of(const Lattice& lattice, double level_rate, double shortest);

/// The variance of the brief part, and its covariance between neighbours.
double brief_variance(const Mixture& mixture);
double brief_covariance(const Mixture& mixture, double lag);

/// The variance of a value, where the level decays.
double stationary_variance(const Mixture& mixture);

/// What a mixture says of steps of one length.
struct EqualSteps {
  double level_loss;
  double variance;
  double with_value;          ///< the covariance of a step with the value at its start
  double with_next;           ///< and with the next step
  std::vector<Memory> later;  ///< their masses are the covariances with the step after that
};

EqualSteps equal_steps(const Mixture& mixture, double duration);

/// The sum of the covariances of those steps over all lags, where their duration is 1.
double long_run_variance(const Mixture& mixture, const EqualSteps& steps);

/// For a chain of steps of 1 or more. Neighbours take on what brief rates leave at longer lags,
/// since a long sum of values would magnify its loss.
Mixture with_brief_tails_folded(Mixture mixture);

/// Replaces the terms that are slow over `length` with a few.
Mixture with_few_slow_terms(Mixture mixture, double length);

}  // namespace haarfbm::law
