#include "tracks/posterior_grid.hpp"

#include <cmath>

namespace haarfbm::tracks {

PosteriorGrid::PosteriorGrid(const Setting& setting, const math::Rule& hurst_rule, Window hursts,
                             const Spans& spans)
    : setting_(&setting),
      hurst_rule_(&hurst_rule),
      hursts_(hursts),
      laws_(std::make_shared<std::vector<FrameLaw>>()),
      shares_(hurst_rule.size()) {
  for (const math::Node& node : hurst_rule) {
    laws_->emplace_back(Process{hursts.at(node), Kind::fbm, 0, setting.exposure}, spans);
  }
  for (auto* numbers : {&log2_priors, &log2_signals, &error_variances_, &diffusion.log2_offsets,
                        &diffusion.sharpness, &error.log2_offsets, &error.sharpness}) {
    numbers->resize(count());
  }
  for (int row = 0; row < rows(); ++row) set_shares(row, {});
}

void PosteriorGrid::set_shares(int row, Window shares) {
  // A node stands for a cell. Spread over this much of it, the nodes leave no steps in a mixture.
  constexpr double kSpread = 0.33 / 3;
  shares_[row] = shares;
  const math::Node& hurst = (*hurst_rule_)[row];
  const double to_diffusion = -1 - 2 * hursts_.at(hurst) * std::log2(setting_->frame_time);
  if (setting_->shares() == 1) {
    log2_priors[row] = std::log2(hurst.weight);
    diffusion.log2_offsets[row] = to_diffusion;
    // Blur takes more of a step's variance as H falls, so the rows then stand for unequal signals.
    const int other = row > 0 ? row - 1 : 1;
    const double apart =
        std::abs(std::log((*laws_)[row].variogram[1] / (*laws_)[other].variogram[1]));
    diffusion.sharpness[row] = 1 / (kSpread * apart + 1e-30);
    return;
  }
  int cell = row * setting_->shares();
  for (const math::Node& node : share_rule()) {
    const double share = shares.at(node);
    const double rest = (1 - shares.high) + shares.width() * (1 - node.x);
    const double width = shares.width() * node.weight;
    error_variances_[cell] = share / rest * (*laws_)[row].variogram[1] / 2;
    error.log2_offsets[cell] = std::log2(error_variances_[cell]);
    error.sharpness[cell] = share / (kSpread * width);
    diffusion.log2_offsets[cell] = to_diffusion;
    diffusion.sharpness[cell] = rest / (kSpread * width);
    if (setting_->fits_error) {
      log2_priors[cell] = std::log2(hurst.weight * width);
    } else {  // a step's whole variance is uniform in its logarithm
      log2_priors[cell] = std::log2(hurst.weight * width / share);
      log2_signals[cell] = 2 * std::log2(setting_->error) - error.log2_offsets[cell];
      diffusion.sharpness[cell] *= share;
    }
    ++cell;
  }
}

void PosteriorGrid::add_row_to(Cells& cells, int row) const {
  for (int i = 0; i < setting_->shares(); ++i)
    cells.add((*laws_)[row], error_variances_[row * setting_->shares() + i]);
}

Cells PosteriorGrid::cells() const {
  Cells all;
  for (int row = 0; row < rows(); ++row) add_row_to(all, row);
  return all;
}

}  // namespace haarfbm::tracks
