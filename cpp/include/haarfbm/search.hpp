#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include <haarfbm/common.hpp>
#include <haarfbm/sample_path.hpp>

namespace haarfbm {

struct SearchOptions {
  /// The search is of path(t) + drift t.
  double drift = 0.0;
  /// Whether to search the Brownian motion that drives the path, and not the path.
  bool brownian = false;
  /// Told the share of all grid points that is settled, from 0 to 1, whenever the execution's poll
  /// is due. Throw from it to end the call.
  std::function<void(double)> progress = nullptr;
};

/// What a search found on one path. Never is index -1, time infinity and value 0.
struct GridPoint {
  std::int64_t index;
  double time;
  double value;  ///< with the drift
};

/// The caller's memory for the same, with one entry a path. Any may be left null, but not all.
struct Findings {
  std::int64_t* index = nullptr;
  double* time = nullptr;
  double* value = nullptr;
};

/// Gives what a scan of the grid of n steps would, but for a chance under 1e-9 a path, while
/// computing little of it. The grid must lie on the tree.
class HAARFBM_API Search {
 public:
  Search(SamplePath path, std::int64_t n, SearchOptions options = {});

  /// The first point that reaches `barrier`: from below if it is positive, else from above.
  std::vector<GridPoint> first_passage(double barrier, const Execution& execution = {}) const;
  void first_passage(double barrier, const Findings& out, const Execution& execution) const;

  /// The first point not strictly between lower < 0 and upper > 0. Its value's sign is the side.
  std::vector<GridPoint> first_exit(double lower, double upper,
                                    const Execution& execution = {}) const;
  void first_exit(double lower, double upper, const Findings& out,
                  const Execution& execution) const;

  /// The highest point, time 0 included. Of equal ones, the first.
  std::vector<GridPoint> maximum(const Execution& execution = {}) const;
  void maximum(const Findings& out, const Execution& execution) const;

  std::vector<GridPoint> minimum(const Execution& execution = {}) const;
  void minimum(const Findings& out, const Execution& execution) const;

 private:
  using Store = std::function<void(std::int64_t row, const GridPoint&)>;
  void run(const path::Goal& goal, const Store& store, const Execution& execution) const;
  std::vector<GridPoint> found(const path::Goal& goal, const Execution& execution) const;

  SamplePath path_;
  std::int64_t n_;
  SearchOptions options_;
};

}  // namespace haarfbm
