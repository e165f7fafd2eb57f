// The conditional mean and variance of a base law on [0, 1], of unknown level, given values at
// some times.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include <haarfbm/common.hpp>

#include "chain/law_model.hpp"
#include "data/kernel_table.hpp"
#include "law/base_law.hpp"
#include "runtime/memory/room.hpp"

namespace haarfbm::data {

/// Some rows of solved data. A row has a level for each observation, then the steps' weights.
struct Solved {
  const double* first;
  std::int64_t rows;
};

class Kriging {
 public:
  /// There is at least one time. They ascend, and no two are closer than `shortest`, which
  /// is the law's unit of time. `scale` is its unit of size.
  Kriging(std::shared_ptr<const law::BaseLaw> law, double scale, std::vector<double> times,
          std::vector<double> errors, double shortest, const Execution& execution);
  Kriging(const Kriging&) = delete;
  Kriging& operator=(const Kriging&) = delete;

  const std::vector<double>& times() const { return times_; }
  std::int64_t count() const { return static_cast<std::int64_t>(times_.size()); }
  std::int64_t row_length() const { return 2 * count() + 1; }

  /// In place, for a row that begins with the observed values. The mean is linear in them, so they
  /// may be in any unit.
  void solve(double* row) const;

  // `out` has one row for each of the solved, end to end.

  /// Adds the mean at each time.
  void add_values(Solved solved, const std::vector<double>& at, double* out) const;
  /// Adds the mean's change between each of these times, which do not decrease, and the next.
  void add_changes(Solved solved, const std::vector<double>& edges, double* out) const;

  void deviations(const std::vector<double>& at, double* out, const Execution& execution) const;

 private:
  /// The gap that begins at or before `time`.
  std::int64_t gap_of(double time) const;
  /// The standard deviation at `time`, given one observation alone.
  double doubt(std::int64_t observation, double time) const;
  /// For each observation, the one that leaves least doubt there, of itself and those before it
  /// (`side` 0) or after it (1).
  std::vector<std::int64_t> best_informed(int side) const;
  Piece piece(std::int64_t gap, double from, double to, std::int64_t column) const;
  void add(Solved solved, const std::vector<Piece>& pieces, double* out,
           std::int64_t columns) const;
  Course course(const std::vector<double>& durations, const std::vector<double>& errors) const;

  std::vector<double> times_;
  std::vector<double> errors_;
  chain::UnevenLaw law_;
  double scale_;
  double unit_;
  std::vector<double> durations_;
  runtime::Room rows_;
  Filtered filtered_{};
};

}  // namespace haarfbm::data
