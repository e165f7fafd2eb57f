// One checked request for values of a series, as the two sums take it.
#pragma once

#include <array>
#include <cstdint>

#include <haarfbm/haar_series.hpp>

#include "law/volterra/hurst.hpp"
#include "runtime/checks/times.hpp"

namespace haarfbm::series {

struct Series {
  double hurst;
  std::int64_t terms;
  SeriesOptions options;
  const Normals* given;

  bool has_exact_tail(int part) const { return part == 3 && options.tail == Tail::exact; }
  std::int64_t normal_count(int part) const;

  /// Normals first, ..., first + count - 1 of a path of the batch, with zeros past the last one.
  /// `first` is even, and `count` a multiple of kTermsAtOnce.
  void normals(int part, std::int64_t path, std::int64_t first, int count, double* out) const;

  /// The constant c, times horizon^H.
  double scale(const law::Hurst& at) const;
};

struct Request {
  Series series;
  SeriesTimes at;
  std::array<bool, 4> has_part;  ///< by the part's number
  Rows<double> out;

  std::int64_t time_count() const { return static_cast<std::int64_t>(at.times.count); }
  bool hurst_varies() const { return at.hurst.data != nullptr; }
  law::Hurst hurst_at(std::int64_t i) const {
    return law::Hurst(hurst_varies() ? at.hurst.data[i] : series.hurst);
  }
  /// Time i on [0, 1].
  double unit_time(std::int64_t i) const {
    return runtime::snap_time(at.times.data[i], series.options.horizon) / series.options.horizon;
  }
};

void direct_sum(const Request& request, const Execution& execution);
void fast_sum(const Request& request, const Execution& execution);

/// Rough running times on one thread, in nanoseconds.
double direct_cost(const Request& request);
double fast_cost(const Request& request);

}  // namespace haarfbm::series
