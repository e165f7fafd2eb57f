#include "tracks/posterior_grid.hpp"

#include <algorithm>
#include <cmath>

namespace haarfbm::tracks {
namespace {

/// A node stands for a cell. Spread over this much of it, the nodes leave no steps in a mixture.
constexpr double kSpread = 0.33 / 3;

}  // namespace

double DistortionPrior::mean_over(Window part) const {
  const math::Rule& rule = distortion_rule();
  double mass = 0;
  double width = 0;
  double start = 0;
  for (int i = 0; i < kDistortions && start < part.high; ++i) {
    const double stop = start + rule[i].weight;
    const double shared = std::max(0.0, std::min(stop, part.high) - std::max(start, part.low));
    mass += shared * densities[i];
    width += shared;
    start = stop;
  }
  return width > 0 ? mass / width : densities.back();
}

PosteriorGrid::PosteriorGrid(const Setting& setting, const math::Rule& hurst_rule, Window hursts,
                             const Spans& spans,
                             const std::function<Window(double hurst)>& window_at)
    : setting_(&setting), hurst_rule_(&hurst_rule), hursts_(hursts), spans_(spans) {
  for (const math::Node& node : hurst_rule) {
    const Process process{hursts.at(node), Kind::fbm, 0, setting.exposure};
    rows_.emplace_back().law = std::make_shared<FrameLaw>(process, spans);
  }
  for (auto* numbers :
       {&log2_priors, &densities, &log2_signals, &error_variances_, &signal.log2_offsets,
        &signal.sharpness, &error.log2_offsets, &error.sharpness}) {
    numbers->resize(count());
  }
  for (int row = 0; row < rows(); ++row)
    set_window(row, window_at ? window_at(hursts.at(hurst_rule[row])) : Window{});
}

void PosteriorGrid::set_window(int row, Window window) {
  Row& own = rows_[row];
  own = {own.law, own.blurred, window};
  const Process& process = own.law->process;
  const double hurst_weight = (*hurst_rule_)[row].weight;
  const double log2_signal = 2 * process.hurst * std::log2(setting_->usual_step);
  const double variance = fbm_variogram_at(process, setting_->usual_step);
  if (setting_->distortions() == 1) {
    log2_priors[row] = std::log2(hurst_weight);
    densities[row] = 1;
    signal.log2_offsets[row] = log2_signal;
    // Blur takes more of a step's variance as H falls, so the rows then stand for unequal signals.
    const Process& other = rows_[row > 0 ? row - 1 : 1].law->process;
    const double apart = std::log(fbm_variogram_at(process, 1) / fbm_variogram_at(other, 1));
    signal.sharpness[row] = 1 / (kSpread * std::abs(apart) + 1e-30);
    return;
  }
  const double clear = setting_->clear_place();
  const Process blurred{process.hurst, Kind::fbm, 0, 1};
  if (window.low < clear && !own.blurred) own.blurred = std::make_shared<FrameLaw>(blurred, spans_);
  const double lost =
      window.low < clear ? variance - fbm_variogram_at(blurred, setting_->usual_step) : 0;
  int cell = row * kDistortions;
  double start = window.low;
  for (const math::Node& node : *setting_->places) {
    const double place = window.at(node);
    const double width = window.width() * node.weight;
    const double share = std::max(0.0, place - clear) / (1 - clear);
    const double rest =
        std::min(1.0, ((1 - window.high) + window.width() * (1 - node.x)) / (1 - clear));
    // A little blur is taken as all of it, with an error that cancels a part. So two laws serve.
    error_variances_[cell] = (place < clear ? lost * place / clear : share / rest * variance) / 2;
    own.blurred_cells += place < clear ? 1 : 0;
    own.errorless += place <= clear ? 1 : 0;
    error.log2_offsets[cell] = std::log2(share > 0 ? error_variances_[cell] : 1e-3 * variance);
    error.sharpness[cell] = std::max(share, width / 2) / (kSpread * width);
    signal.log2_offsets[cell] = log2_signal;
    signal.sharpness[cell] = rest / (kSpread * width);
    densities[cell] = setting_->prior.mean_over({start, start + width});
    if (setting_->fits_error) {
      log2_priors[cell] = std::log2(hurst_weight * width);
    } else {  // a step's whole variance is uniform in its logarithm
      log2_priors[cell] = std::log2(hurst_weight * width / share);
      log2_signals[cell] = 2 * std::log2(setting_->error) - error.log2_offsets[cell];
      signal.sharpness[cell] *= share;
    }
    start += width;
    ++cell;
  }
}

void PosteriorGrid::add_row_to(Cells& cells, int row) const {
  const Row& own = rows_[row];
  for (int i = 0; i < setting_->distortions(); ++i) {
    cells.add(i < own.blurred_cells ? *own.blurred : *own.law,
              error_variances_[row * setting_->distortions() + i]);
  }
}

Cells PosteriorGrid::cells() const {
  Cells all;
  for (int row = 0; row < rows(); ++row) add_row_to(all, row);
  return all;
}

}  // namespace haarfbm::tracks
