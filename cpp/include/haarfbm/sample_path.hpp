#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include <haarfbm/common.hpp>
#include <haarfbm/haar_series.hpp>

namespace haarfbm {

class ConditionedPath;
class Cursor;
struct GivenOptions;
struct Observations;
namespace path {
struct Goal;
struct Tables;
struct Tree;
}  // namespace path

struct PathOptions {
  double horizon = 1.0;
  /// Lays the tree over this grid. Empty means powers of two.
  std::optional<std::int64_t> steps = std::nullopt;
  Kind kind = Kind::fbm;
  std::uint64_t key = 0;
  /// The batch holds the key's paths first, ..., first + paths - 1.
  std::int64_t first = 0;
  std::int64_t paths = 1;
};

/// Indices start, ..., stop - 1 of the grid of n steps.
struct Window {
  template <class N, class Start, class Stop>
  Window(N steps, Start from, Stop to)
      : n(static_cast<std::int64_t>(steps)),
        start(static_cast<std::int64_t>(from)),
        stop(static_cast<std::int64_t>(to)) {}

  std::int64_t n;
  std::int64_t start;
  std::int64_t stop;
};

/// A batch of exact paths, each a function of time. It holds no samples, and copies cheaply.
class HAARFBM_API SamplePath {
 public:
  explicit SamplePath(double hurst, const PathOptions& options = {});

  double hurst() const { return hurst_; }
  const PathOptions& options() const { return options_; }
  /// The time that the tree covers: the horizon, or up to twice it.
  double span() const { return span_; }

  /// Paths start, ..., stop - 1 of this batch.
  SamplePath slice(std::int64_t start, std::int64_t stop) const;
  /// The same law under another key.
  SamplePath with_key(std::uint64_t key) const;

  /// The batch's first path at one time.
  double operator()(double t) const;
  /// Every path at the same times, in any order.
  void operator()(Numbers times, const AnyOutputs& out, const Execution& execution = {}) const;
  /// Each path at its own times: `times` holds one row a path, end to end.
  void at(Numbers times, const AnyOutputs& out, const Execution& execution = {}) const;

  /// Values at horizon * (i / n) for i = 0, ..., n: one row a path, end to end.
  std::vector<double> grid(std::int64_t n, const Execution& execution = {}) const;
  void grid(Window window, const AnyOutputs& out, const Execution& execution = {}) const;

  /// The change over step i for i = 0, ..., n - 1, free of the cancellation in a difference.
  std::vector<double> increments(std::int64_t n, const Execution& execution = {}) const;
  void increments(Window window, const AnyOutputs& out, const Execution& execution = {}) const;

  /// Whether the grid of n steps lies on the tree. Any other goes point by point, far slower.
  bool on_tree(std::int64_t n) const;

  /// Steps every path through the grid of n steps, from step `start` on.
  Cursor cursor(std::int64_t n, std::int64_t start = 0, const Execution& execution = {}) const;

  /// For each path, the first time on the grid of n steps at which it reaches `barrier`, or
  /// infinity. Search has this with a drift, and the other searches.
  std::vector<double> first_passage(double barrier, std::int64_t n,
                                    const Execution& execution = {}) const;
  void first_passage(double barrier, std::int64_t n, double* out,
                     const Execution& execution = {}) const;

  /// The Haar series that converges to these paths. Its horizon is span().
  HaarSeries series(std::int64_t terms, const Execution& execution = {}) const;

  /// These paths, conditioned on data at times in [0, horizon]. For fBm only.
  ConditionedPath given(const Observations& data) const;
  ConditionedPath given(const Observations& data, const GivenOptions& options,
                        const Execution& execution = {}) const;

 private:
  friend class ConditionedPath;
  friend class Search;

  path::Tree tree() const;

  double hurst_;
  PathOptions options_;
  double span_;
  std::shared_ptr<const path::Tables> tables_;
};

}  // namespace haarfbm
