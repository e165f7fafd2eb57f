// Observations as the chain takes them: checked, without gaps, in order, and one to a time.
#pragma once

#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

#include <haarfbm/data.hpp>

namespace haarfbm::data {

/// How the values that share a time lie about their pooled value.
struct Scatter {
  std::int64_t count = 0;  ///< its degrees of freedom
  double squares = 0;      ///< of the distances, each over its error
  double log_errors = 0;   ///< its determinant
};

struct Record {
  std::vector<double> times;
  std::vector<double> values;
  std::vector<double> errors;
  Scatter scatter;
  std::size_t given_rows = 0;
  std::vector<std::int64_t> rows;                            ///< where each stood among those
  std::vector<std::pair<std::int64_t, std::int64_t>> twins;  ///< such a row, and one pooled with it
};

/// Tells which times differ by rounding alone, as 0.3 and 3 * 0.1 do.
class Rounding {
 public:
  Rounding(double first, double last, std::size_t count);

  bool joins(double earlier, double later) const;

 private:
  double least_size_;  // times that run through 0 have the rounding of their start
  double most_gap_;
};

/// `place` gives the time that an observation counts as made at.
Record record_of(const Observations& data, const std::function<double(double)>& place);

/// Times that differ by rounding alone count as one.
Record record_of(const Observations& data);

/// The shortest gap between the times, or `length` if there is none. It refuses one that is too
/// short beside `length`.
double shortest_gap(const std::vector<double>& times, double length);

}  // namespace haarfbm::data
