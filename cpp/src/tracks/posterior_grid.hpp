// The cells at which a posterior is found: a row for each H, with a window of its own for the
// error's share of a one-frame step's variance.
#pragma once

#include <memory>
#include <vector>

#include "tracks/cells.hpp"
#include "tracks/window.hpp"

namespace haarfbm::tracks {

/// What all tracks of a call share.
struct Setting {
  /// Without an error, a row has the one share 0.
  int shares() const { return fits_error || error > 0 ? 16 : 1; }

  double frame_time;
  double exposure;  ///< in frames
  bool fits_error;
  double error;  ///< over the table's unit, if it is known
};

/// What the medians of one quantity need of each cell. See CellMixture.
struct Readout {
  std::vector<double> log2_offsets;
  std::vector<double> sharpness;
};

class PosteriorGrid {
 public:
  /// Each row's window of shares is all of [0, 1].
  PosteriorGrid(const Setting& setting, const math::Rule& hurst_rule, Window hursts,
                const Spans& spans);

  const math::Rule& hurst_rule() const { return *hurst_rule_; }
  static const math::Rule& share_rule() { return math::gauss_legendre<16>(); }
  Window hursts() const { return hursts_; }
  Window shares_of(int row) const { return shares_[row]; }
  int rows() const { return static_cast<int>(shares_.size()); }
  int count() const { return rows() * setting_->shares(); }

  void set_shares(int row, Window shares);
  void add_row_to(Cells& cells, int row) const;
  Cells cells() const;

  std::vector<double> log2_priors;
  std::vector<double> log2_signals;  ///< where the error is known
  Readout diffusion;
  Readout error;

 private:
  const Setting* setting_;
  const math::Rule* hurst_rule_;
  Window hursts_;
  std::shared_ptr<std::vector<FrameLaw>> laws_;  // copies share them
  std::vector<Window> shares_;
  std::vector<double> error_variances_;
};

}  // namespace haarfbm::tracks
