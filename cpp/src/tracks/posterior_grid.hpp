// The cells at which a posterior is found: a row for each H, with a window of its own on the axis
// of distortion. That axis runs from full blur, through none, to a step that is all error.
#pragma once

#include <array>
#include <functional>
#include <memory>
#include <vector>

#include "tracks/cells.hpp"
#include "tracks/window.hpp"

namespace haarfbm::tracks {

inline const math::Rule& distortion_rule() { return math::gauss_legendre<kDistortions>(); }

/// Against a flat prior, the density about each node of the whole axis.
struct DistortionPrior {
  DistortionPrior() { densities.fill(1); }
  double mean_over(Window part) const;

  std::array<double, kDistortions> densities{};
};

/// What all tracks of a call share.
struct Setting {
  /// Without an error, a row has the one distortion 0.
  int distortions() const { return fits_error || error > 0 ? kDistortions : 1; }
  /// On the axis. With blur before it, it is a node, so that a clear camera has a cell of its own.
  double clear_place() const { return fits_blur ? distortion_rule()[5].x : 0; }

  double usual_step = 1;  ///< a distortion is a share of its variance
  bool fits_error = true;
  double error = 0;            ///< over the table's unit, if it is known
  bool fits_blur = false;      ///< whether the axis begins with blur. Otherwise it is all error.
  double exposure = 0;         ///< in steps
  double hurst_doubt = 0;      ///< the standard deviation that a learnt exposure adds to every H
  DistortionPrior prior = {};  // NOLINT(*-redundant-member-init): it spares callers a warning
  const math::Rule* places = &distortion_rule();  ///< within a window
};

/// What the medians of one quantity need of each cell. See CellMixture.
struct Readout {
  std::vector<double> log2_offsets;
  std::vector<double> sharpness;
};

class PosteriorGrid {
 public:
  /// It asks for each row's window, which is otherwise the whole axis.
  PosteriorGrid(const Setting& setting, const math::Rule& hurst_rule, Window hursts,
                const Spans& spans, const std::function<Window(double hurst)>& window_at = nullptr);

  const math::Rule& hurst_rule() const { return *hurst_rule_; }
  Window hursts() const { return hursts_; }
  Window window_of(int row) const { return rows_[row].window; }
  /// The first so many of a row's cells have no error that blur does not cancel.
  int errorless_in(int row) const { return rows_[row].errorless; }
  int rows() const { return static_cast<int>(rows_.size()); }
  int count() const { return rows() * setting_->distortions(); }

  void set_window(int row, Window window);
  void add_row_to(Cells& cells, int row) const;
  Cells cells() const;

  std::vector<double> log2_priors;   ///< the flat one
  std::vector<double> densities;     ///< of the learnt one against that
  std::vector<double> log2_signals;  ///< where the error is known
  Readout signal;                    ///< the variance of a usual step, with no distortion
  Readout error;

 private:
  struct Row {
    std::shared_ptr<const FrameLaw> law;
    std::shared_ptr<const FrameLaw> blurred;  // null until a cell needs it
    Window window;
    int blurred_cells = 0;
    int errorless = 0;
  };

  const Setting* setting_;
  const math::Rule* hurst_rule_;
  Window hursts_;
  Spans spans_;
  std::vector<Row> rows_;
  std::vector<double> error_variances_;
};

/// It learns what the options leave open from a sample of the table.
Setting setting_for(const TrackTable& table, const Camera& camera, const Execution& execution);

}  // namespace haarfbm::tracks
