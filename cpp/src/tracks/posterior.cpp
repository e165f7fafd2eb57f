#include "tracks/posterior.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "math/tails.hpp"
#include "runtime/threads/checkpoint.hpp"

namespace haarfbm::tracks {
namespace {

/// A normal whose deviation is the nodes' spacing is shared by 3.5 of them in effect.
constexpr double kLeastHurstNodes = 3;
constexpr double kLeastDistortionNodes = 4.5;
constexpr double kNarrowestHursts = 2e-3;
constexpr int kMostTurns = 40;

}  // namespace

// The arrays are filled before they are read, and clearing them would take a twentieth of the time.
// NOLINTNEXTLINE(clang-analyzer-optin.cplusplus.UninitializedObject)
Posterior::Posterior(const Track& track, const Setting& setting, const PosteriorGrid& first,
                     const Execution& execution)
    : track_(track), setting_(setting), grid_(&first), execution_(execution) {}

void Posterior::whiten(const Cells& cells, const Whitening& out) const {
  track_.joins_a_block() ? cells.whiten_alike({track_.dense()}, out)
                         : cells.whiten(track_, out, execution_);
}

void Posterior::weigh() {
  const auto& kernels = runtime::kernels<Kernels>();
  kernels.weigh(
      {grid_->count(), track_.columns / 2.0, static_cast<double>(track_.columns * track_.steps),
       log2_determinants_, squares_, grid_->log2_priors.data(),
       setting_.error > 0 ? grid_->log2_signals.data() : nullptr, log2_weights_, log2_centres_});
  top_ = kernels.normalise(log2_weights_, grid_->count(), masses_);
  const std::ptrdiff_t columns = setting_.distortions();
  // The windows of distortion follow the likelihood, so `masses_` keep the flat prior.
  total_ = 0;
  for (int row = 0; row < grid_->rows(); ++row) {
    const double* first = masses_ + row * columns;
    total_ += row_masses_[row] =
        std::transform_reduce(first, first + columns, &grid_->densities[row * columns], 0.0);
  }
  for (int row = 0; row < grid_->rows(); ++row) row_masses_[row] /= total_;
}

Masses Posterior::along_hurst() const {
  return {grid_->hurst_rule(), grid_->hursts(), row_masses_, log2_row_masses_};
}

Masses Posterior::along_row(int row) const {
  const std::ptrdiff_t first = row * setting_.distortions();
  return {distortion_rule(), grid_->window_of(row), masses_ + first, log2_weights_ + first};
}

// A row whose nodes miss its peak may hold far more than they show.
bool Posterior::needs_another_window_in(int row) const {
  // A short track's likelihood hides no peak between the nodes.
  const bool is_wide = setting_.fits_error && track_.freedom() <= 100;
  if (is_wide && row_masses_[row] < 0.05) return false;
  const Masses masses = along_row(row);
  if (masses.window.width() < 1e-13 * masses.window.high) return false;
  if (row_masses_[row] > 1e-3)
    return masses.needs_another_window(is_wide ? 2 : kLeastDistortionNodes);
  const double* highest =
      std::max_element(masses.log2_masses, masses.log2_masses + setting_.distortions());
  const double* neighbour = highest == masses.log2_masses ? highest + 1 : highest - 1;
  if (*highest - *neighbour < 2 && masses.window.width() == 1) return false;
  const bool is_at_end =
      (highest - masses.log2_masses < 2 && masses.window.low > 0) ||
      (highest - masses.log2_masses > setting_.distortions() - 3 && masses.window.high < 1);
  const double hidden = is_at_end ? 100 * masses.log2_hidden() : masses.log2_hidden();
  return hidden > 1 && *highest + hidden > top_ - 12;
}

bool Posterior::follow_distortion() {
  std::vector<int> rows;
  for (int row = 0; setting_.distortions() > 1 && row < grid_->rows(); ++row) {
    if (!needs_another_window_in(row)) continue;
    const Window now = grid_->window_of(row);
    const Window next = along_row(row).support();
    if (!next.differs_from(now)) continue;
    if (!own_grid_) own_grid_ = *grid_;
    grid_ = &*own_grid_;
    own_grid_->set_window(row, next);
    rows.push_back(row);
  }
  if (rows.empty()) return false;
  Cells cells;
  for (const int row : rows) grid_->add_row_to(cells, row);
  std::vector<double> found(2 * cells.padded());
  whiten(cells, {found.data(), &found[cells.padded()], nullptr});
  const std::ptrdiff_t columns = setting_.distortions();
  const double* next = found.data();
  for (const int row : rows) {
    std::copy_n(next, columns, log2_determinants_ + row * columns);
    std::copy_n(next + cells.padded(), columns, squares_ + row * columns);
    next += columns;
  }
  return true;
}

bool Posterior::follow_hurst() {
  if (!along_hurst().needs_another_window(kLeastHurstNodes)) return false;
  const std::ptrdiff_t columns = setting_.distortions();
  for (int row = 0; row < grid_->rows(); ++row) {
    const double* first = log2_weights_ + row * columns;
    const double top = *std::max_element(first, first + columns);
    double sum = 0;
    for (std::ptrdiff_t i = 0; i < columns; ++i)
      sum += std::exp2(first[i] - top) * grid_->densities[row * columns + i];
    log2_row_masses_[row] = top + std::log2(sum);
  }
  const Window now = grid_->hursts();
  Window next = along_hurst().support();
  if (next.width() < kNarrowestHursts) {
    if (now.width() < 1.01 * kNarrowestHursts) return false;
    next.low = std::clamp((next.low + next.high - kNarrowestHursts) / 2, 0.0, 1 - kNarrowestHursts);
    next.high = std::min(1.0, next.low + kNarrowestHursts);
  }
  if (!next.differs_from(now)) return false;
  // A new row starts with the windows of the old ones on both sides of it.
  const auto window_at = [&](double hurst) {
    if (columns == 1) return Window{};
    int after = 1;
    while (after + 1 < grid_->rows() && now.at(grid_->hurst_rule()[after]) < hurst) ++after;
    const Window one = along_row(after - 1).support();
    const Window other = along_row(after).support();
    return Window{std::min(one.low, other.low), std::max(one.high, other.high)};
  };
  PosteriorGrid grid(setting_,
                     columns > 1 ? math::gauss_legendre<24>() : math::gauss_legendre<32>(), next,
                     spans_for_posterior(track_), window_at);
  grid_ = &own_grid_.emplace(std::move(grid));
  whiten(grid_->cells(), whitening());
  return true;
}

double Posterior::log2_median(const Readout& readout) const {
  const double variance =
      setting_.error > 0 ? 0 : 2 / (9 * static_cast<double>(track_.columns * track_.steps));
  return runtime::kernels<Kernels>().log2_median({grid_->count(), masses_, log2_centres_,
                                                  readout.log2_offsets.data(),
                                                  readout.sharpness.data(), variance});
}

TrackFit Posterior::summary(double confidence) {
  weigh();
  for (int turn = 0; turn < kMostTurns && (follow_distortion() || follow_hurst()); ++turn) {
    runtime::checkpoint();
    weigh();
  }
  if (top_ < -1e299) return {};
  std::transform(
      masses_, masses_ + grid_->count(), grid_->densities.data(), masses_,
      [factor = 1 / total_](double mass, double density) { return mass * density * factor; });
  const Masses hursts = along_hurst();
  const double hurst = hursts.quantile(0.5);
  const auto end_at = [&](double probability) {
    const double end = hursts.quantile(probability);
    if (setting_.hurst_doubt == 0) return end;
    const double doubt = setting_.hurst_doubt * math::normal_tail_point((1 - confidence) / 2);
    const double wider = hurst + std::copysign(std::hypot(end - hurst, doubt), probability - 0.5);
    return std::clamp(wider, end / 10, 1 - (1 - end) / 10);
  };
  return {0,
          hurst,
          end_at((1 - confidence) / 2),
          end_at((1 + confidence) / 2),
          std::exp2(log2_median(grid_->signal)) / 2,
          setting_.fits_error ? median_error() : setting_.error};
}

double Posterior::median_error() const {
  double errorless = 0;
  for (int row = 0; row < grid_->rows(); ++row) {
    const double* first = masses_ + std::ptrdiff_t{row} * kDistortions;
    errorless = std::accumulate(first, first + grid_->errorless_in(row), errorless);
  }
  return errorless >= 0.5 ? 0 : std::exp2(log2_median(grid_->error) / 2);
}

Spans spans_for_posterior(const Track& track) {
  Spans spans;
  spans.take_in(track);
  if (track.is_dense()) spans.detail = law::Detail::floats;
  return spans;
}

}  // namespace haarfbm::tracks
