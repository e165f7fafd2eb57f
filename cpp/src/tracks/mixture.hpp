// The likelihood of a mixture of populations, with its first two derivatives.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <vector>

#include "fitting/objective.hpp"
#include "fitting/quadratic.hpp"
#include "tracks/cells.hpp"

namespace haarfbm::tracks {

/// A mixture is a point with bounds. Its first two coordinates are the logarithm of the errors'
/// variance, and the exposure as fitting::exposure_coordinate has it.
using Mixture = fitting::Bounded;
inline constexpr int kLogError = 0;
inline constexpr int kExposure = 1;
inline constexpr double kNoError = -2000;  ///< its exponential is 0
/// Then each population has these. The odds that a track belongs to it change with the track's
/// length, since fast molecules soon leave the focus.
enum Trait : std::uint8_t { kLogitOfHurst, kLogVariance, kLogOdds, kLogOddsByLength, kTraits };

inline int coordinate_of(int population, Trait trait) { return 2 + population * kTraits + trait; }
inline int populations_in(const Mixture& mixture) { return (mixture.size() - 2) / kTraits; }
inline Mixture held(Mixture mixture, int coordinate, double at) {
  mixture.hold(coordinate, at);
  return mixture;
}

/// Of the coordinates that are not held.
class Covariance {
 public:
  explicit Covariance(const fitting::Quadratic& peak);
  double operator()(int i, int j) const { return math::inner(roots_[i], roots_[j]); }
  /// By the delta method.
  double variance_of(const std::function<double(const Mixture&)>& function) const;

 private:
  Mixture mixture_;
  std::vector<std::vector<double>> roots_;
};

/// Lengths are over the table's unit. The threads change no bit.
class MixtureLikelihood {
 public:
  /// The arguments must outlive it. It tells `on_work` of the steps that it has gone through.
  MixtureLikelihood(const TrackTable& table, const Execution& execution,
                    std::function<void(double)> on_work = nullptr);

  double steps() const { return steps_; }
  std::int64_t tracks() const { return tracks_; }
  /// For each number of one-frame jumps, the tracks that have it.
  const std::map<std::int64_t, double>& lengths() const { return lengths_; }

  /// A start. The exposure is in steps, and empty means free.
  Mixture one_population(std::optional<double> exposure) const;
  /// Lets a coordinate move again, within its usual bounds.
  void release(Mixture& mixture, int coordinate) const;
  /// The same mixture, as a start here, where it was found for a part of the table.
  Mixture taken_from(const MixtureLikelihood& part, Mixture mixture) const;
  /// The share of each population among the tracks with so many one-frame jumps.
  std::vector<double> shares_at(const Mixture& mixture, std::int64_t jumps) const;

  /// `membership` is null, or has a row for each of the table's tracks.
  fitting::Quadratic expand(const Mixture& mixture, double* membership = nullptr) const;
  fitting::Quadratic maximum(const Mixture& start, double least_gain, int most_steps = 60) const;
  fitting::Quadratic refined(fitting::Quadratic fit, double least_gain, int most_steps = 60) const;

 private:
  class Pass;

  double length_at(std::int64_t jumps) const {
    return (static_cast<double>(jumps) - mean_jumps_) / spread_of_jumps_;
  }
  void take_out_shares(fitting::Quadratic& out) const;

  const TrackTable& table_;
  const Execution& execution_;
  std::function<void(double)> on_work_;
  Batches batches_;
  std::vector<std::int64_t> jumps_;
  std::map<std::int64_t, double> lengths_;
  std::int64_t tracks_ = 0;
  double steps_ = 0;
  double mean_square_ = 0;
  double mean_jumps_ = 0;
  double spread_of_jumps_ = 1;
};

}  // namespace haarfbm::tracks
