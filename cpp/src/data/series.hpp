// A record as the steps of a chain. Arrays go by the number of the step, which begins at 1. Their
// entry 0 is for a path's first value.
#pragma once

#include <cstdint>
#include <vector>

#include "data/kernel_table.hpp"
#include "data/record.hpp"

namespace haarfbm::data {

inline constexpr std::int64_t kNoRow = -1;

/// It passes over NaN.
double largest_in_size(const std::vector<double>& numbers);

/// Whether ascending times are whole numbers, of which some follow each other.
bool is_on_unit_steps(const std::vector<double>& times);

/// It refuses a noise that is not on unit steps, and too few values for any likelihood.
Record checked_record(const Observations& data, bool is_noise);

struct Series {
  /// The record of a noise has the number of each value as its time. A value that is NaN is a gap,
  /// and a path with one has had its drift taken out already.
  Series(const Record& record, bool values_are_noise, double drift);
  /// A stationary path whose level is `mean`, so that its first value counts too.
  static Series about_mean(const Record& record, double mean);

  double duration(std::int64_t step) const { return durations.empty() ? 1 : durations[step]; }
  bool is_gap(std::int64_t step) const { return !gaps.empty() && gaps[step] != 0; }
  /// In shortest steps.
  double length() const { return span / shortest; }
  /// A path's geometric mean.
  double usual_duration() const;
  /// Whether all steps are alike, in their durations and their errors.
  bool is_uniform() const { return durations.empty() && gaps.empty() && has_equal_errors; }

  void check(const Process& process) const { process.check(shortest, farthest_time); }
  /// `error_factor` brings the errors into the law's unit.
  Course course(const chain::UnevenSteps& law, double error_factor) const;

  bool is_noise;
  bool has_mean = false;  ///< whether it comes from `about_mean`
  std::size_t given_rows;
  std::int64_t steps = 0;
  std::int64_t measured_steps = 0;  ///< those that are no gap
  std::vector<double> changes;      ///< less the drift; 0 at a gap
  std::vector<double> errors;
  std::vector<std::int64_t> rows;  ///< as in the record, or kNoRow
  std::vector<double> durations;   ///< over the shortest; empty if they are even
  std::vector<std::uint8_t> gaps;  ///< empty if there are none
  Scatter scatter;

  double shortest = 1;
  double span = 0;
  double farthest_time = 0;  ///< in size, as is the next
  double largest_value = 0;
  double largest_error = 0;
  bool has_equal_errors = true;
};

}  // namespace haarfbm::data
