#include "tracks/posterior.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "runtime/threads/checkpoint.hpp"

namespace haarfbm::tracks {
namespace {

/// A normal whose deviation is the nodes' spacing is shared by 3.5 of them in effect.
constexpr double kLeastHurstNodes = 4.5;
constexpr double kLeastShareNodes = 4.5;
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
  const std::ptrdiff_t shares = setting_.shares();
  for (int row = 0; row < grid_->rows(); ++row) {
    row_masses_[row] = std::reduce(masses_ + row * shares, masses_ + (row + 1) * shares);
  }
}

Masses Posterior::along_hurst() const {
  return {grid_->hurst_rule(), grid_->hursts(), row_masses_, log2_row_masses_};
}

Masses Posterior::along_row(int row) const {
  const std::ptrdiff_t first = row * setting_.shares();
  return {PosteriorGrid::share_rule(), grid_->shares_of(row), masses_ + first,
          log2_weights_ + first};
}

// A row whose nodes miss its peak may hold far more than they show.
bool Posterior::needs_other_shares(int row) const {
  const Masses shares = along_row(row);
  if (shares.window.width() < 1e-13 * shares.window.high) return false;
  if (row_masses_[row] > 1e-3) return shares.needs_another_window(kLeastShareNodes);
  const double* highest =
      std::max_element(shares.log2_masses, shares.log2_masses + setting_.shares());
  const double* neighbour = highest == shares.log2_masses ? highest + 1 : highest - 1;
  if (*highest - *neighbour < 2 && shares.window.width() == 1) return false;
  const bool is_at_end =
      (highest - shares.log2_masses < 2 && shares.window.low > 0) ||
      (highest - shares.log2_masses > setting_.shares() - 3 && shares.window.high < 1);
  const double hidden = is_at_end ? 100 * shares.log2_hidden() : shares.log2_hidden();
  return hidden > 1 && *highest + hidden > top_ - 12;
}

bool Posterior::follow_shares() {
  std::vector<int> rows;
  for (int row = 0; setting_.shares() > 1 && row < grid_->rows(); ++row) {
    if (!needs_other_shares(row)) continue;
    const Window now = grid_->shares_of(row);
    const Window next = along_row(row).support();
    if (!next.differs_from(now)) continue;
    if (!own_grid_) own_grid_ = *grid_;
    grid_ = &*own_grid_;
    own_grid_->set_shares(row, next);
    rows.push_back(row);
  }
  if (rows.empty()) return false;
  Cells cells;
  for (const int row : rows) grid_->add_row_to(cells, row);
  std::vector<double> found(2 * cells.padded());
  whiten(cells, {found.data(), &found[cells.padded()], nullptr});
  const std::ptrdiff_t shares = setting_.shares();
  const double* next = found.data();
  for (const int row : rows) {
    std::copy_n(next, shares, log2_determinants_ + row * shares);
    std::copy_n(next + cells.padded(), shares, squares_ + row * shares);
    next += shares;
  }
  return true;
}

bool Posterior::follow_hurst() {
  if (!along_hurst().needs_another_window(kLeastHurstNodes)) return false;
  const std::ptrdiff_t shares = setting_.shares();
  for (int row = 0; row < grid_->rows(); ++row) {
    const double* first = log2_weights_ + row * shares;
    const double top = *std::max_element(first, first + shares);
    double sum = 0;
    for (std::ptrdiff_t i = 0; i < shares; ++i) sum += std::exp2(first[i] - top);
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
  Spans spans;
  spans.take_in(track_);
  PosteriorGrid grid(setting_, shares > 1 ? math::gauss_legendre<24>() : math::gauss_legendre<32>(),
                     next, spans);
  // A new row starts with the shares of the old ones on both sides of it.
  for (int row = 0, after = 1; shares > 1 && row < grid.rows(); ++row) {
    while (after + 1 < grid_->rows() &&
           now.at(grid_->hurst_rule()[after]) < next.at(grid.hurst_rule()[row]))
      ++after;
    const Window one = along_row(after - 1).support();
    const Window other = along_row(after).support();
    grid.set_shares(row, {std::min(one.low, other.low), std::max(one.high, other.high)});
  }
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
  for (int turn = 0; turn < kMostTurns && (follow_shares() || follow_hurst()); ++turn) {
    runtime::checkpoint();
    weigh();
  }
  if (top_ < -1e299) return {};
  const Masses hursts = along_hurst();
  return {0,
          hursts.quantile(0.5),
          hursts.quantile((1 - confidence) / 2),
          hursts.quantile((1 + confidence) / 2),
          std::exp2(log2_median(grid_->diffusion)),
          setting_.fits_error ? std::exp2(log2_median(grid_->error) / 2) : setting_.error};
}

}  // namespace haarfbm::tracks
