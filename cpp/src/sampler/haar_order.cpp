#include "sampler/haar_order.hpp"

#include <algorithm>
#include <cmath>

namespace haarfbm::sampler {

HaarOrder::HaarOrder(const chain::Steps& steps)
    : first_(steps.begins_stationary ? 1 : 0),
      unsplit_(static_cast<std::int32_t>(std::min<std::int64_t>(first_ + 1, steps.count))) {
  std::vector<std::int32_t> stops;
  const auto add = [&](std::int32_t start, std::int32_t stop) {
    if (stop - start < 2) return 0;
    splits_.push_back({start, (start + stop) / 2, {}, 0, 0});
    stops.push_back(stop);
    return static_cast<std::int32_t>(splits_.size()) - 1;
  };
  splits_.reserve(steps.count);
  stops.reserve(steps.count);
  add(first_, static_cast<std::int32_t>(steps.count));
  for (std::size_t i = 0; i < splits_.size(); ++i) {  // NOLINT(modernize-loop-convert): it grows
    const std::int32_t left = add(splits_[i].start, splits_[i].middle);
    const std::int32_t right = add(splits_[i].middle, stops[i]);
    splits_[i].halves[0] = left;
    splits_[i].halves[1] = right;
  }
  // From fine to coarse, a run's duration gathers at its first step.
  std::vector<double> durations = steps.durations;
  durations.resize(steps.count, 1.0);
  for (auto split = splits_.rbegin(); split != splits_.rend(); ++split) {
    const double whole = durations[split->start] + durations[split->middle];
    split->left = std::sqrt(durations[split->start] / whole);
    split->right = std::sqrt(durations[split->middle] / whole);
    durations[split->start] = whole;
  }
}

struct HaarOrder::Expansion {
  /// `whole` holds the run's own normal in each row.
  void expand(std::int32_t index, const double* whole) const {
    const Split& split = splits[index];
    double halves[2][kMostRows];
    for (int row = 0; row < rows; ++row) {
      const double contrast = coefficients(row, index + 1);
      halves[0][row] = split.left * whole[row] + split.right * contrast;
      halves[1][row] = split.right * whole[row] - split.left * contrast;
    }
    if (steps.start < split.middle) enter(split.halves[0], split.start, halves[0]);
    if (steps.stop > split.middle) enter(split.halves[1], split.middle, halves[1]);
  }

  void enter(std::int32_t index, std::int32_t start, const double* whole) const {
    if (index != 0) {
      expand(index, whole);
    } else {
      for (int row = 0; row < rows; ++row) out[(start - steps.start) * stride + row] = whole[row];
    }
  }

  const Split* splits;
  Rows<const double> coefficients;
  int rows;
  runtime::Range steps;
  double* out;
  int stride;
};

void HaarOrder::to_time_order(Rows<const double> coefficients, int rows, runtime::Range steps,
                              double* out, int stride) const {
  double whole[kMostRows];
  for (auto k = steps.start; k < (splits_.empty() ? unsplit_ : first_); ++k) {
    for (int row = 0; row < rows; ++row) out[k * stride + row] = coefficients(row, k);
  }
  if (splits_.empty()) return;
  coefficients.data = &coefficients(0, first_);
  for (int row = 0; row < rows; ++row) whole[row] = coefficients(row, 0);
  Expansion{splits_.data(), coefficients, rows, steps, out, stride}.expand(0, whole);
}

void HaarOrder::from_time_order(double* normals, Rows<double> coefficients) const {
  for (auto i = static_cast<std::int64_t>(splits_.size()); i-- > 0;) {
    const Split& split = splits_[i];
    const double left = normals[split.start];
    const double right = normals[split.middle];
    normals[split.start] = split.left * left + split.right * right;
    coefficients(0, first_ + i + 1) = split.right * left - split.left * right;
  }
  for (std::int32_t k = 0; k < unsplit_; ++k) coefficients(0, k) = normals[k];
}

}  // namespace haarfbm::sampler
