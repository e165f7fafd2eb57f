// A few paths of one filter, each with its next few blocks made.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "runtime/threads/parallel.hpp"
#include "steady/filter.hpp"

namespace haarfbm::steady {

/// A `step` counts from the window's start, and is the next to be taken.
class Window {
 public:
  static constexpr int kMostPaths = 16;
  /// Fewer paths than this look so many blocks ahead, for the products to fill their tiles.
  static constexpr int kTileBlocks = 8;

  /// With no state yet. `first_path` is its first's number among the key's.
  Window(std::shared_ptr<const Filter> filter, std::int64_t first_path, int paths, int depth);
  static int depth_for(std::int64_t paths) { return paths < kTileBlocks ? kTileBlocks : 1; }
  static double bytes_of_path(int width, int depth);

  const std::shared_ptr<const Filter>& filter() const { return filter_; }
  int paths() const { return paths_; }

  void start(std::uint64_t key);
  /// Moves on by its whole depth.
  void advance(std::uint64_t key);
  /// The path begins anew at that step.
  void restart(std::uint64_t key, int path, int step);

  double value(int path, int step) const;
  /// Of each path, across the step.
  void put_increments(int step, double* out) const {
    const Weights& weights = filter_->weights();
    const int row = step / kBlockSteps * paths_;
    const int k = step % kBlockSteps;
    const double* change = changes() + row * kBlockSteps + k;
    for (int path = 0; path < paths_; ++path, change += kBlockSteps) {
      out[path] = increment_from(*change, k > 0 ? change[-1] : 0, weights.level_drops[k],
                                 levels()[row + path]) *
                  weights.scale;
    }
  }
  void write(runtime::Range steps, runtime::Quantity quantity, runtime::Sink out) const;

  /// What a path's future depends on, besides the key: docs/format.md has the layout.
  int state_size() const { return 2 + kBlockSteps + filter_->weights().memories; }
  void get_state(int path, int step, double* state) const;
  /// From the paths' states, end to end. The window then starts at their block, of which they have
  /// taken so many steps.
  void set_states(std::uint64_t key, const double* states, int taken);

  /// The means so many steps after `step`, a row for each path. `weights` are the forecast_weights
  /// from the end of its block, for the columns that lie beyond it.
  void forecast(int step, const std::vector<std::int64_t>& ahead,
                const std::vector<std::vector<double>>& weights, const runtime::Sink& out) const;

 private:
  // A row is one block of one path: first all the paths' first blocks, then their second.
  int rows() const { return paths_ * depth_; }
  double* normals() const { return room_.data(); }
  double* changes() const { return normals() + rows() * kBlockSteps; }
  double* memories() const { return changes() + rows() * kBlockSteps; }
  double* levels() const { return memories() + memory_rows() * filter_->weights().width; }
  /// A deep window has the memories at its end too. A shallow one finds them in place.
  int memory_rows() const { return depth_ > 1 ? rows() + paths_ : paths_; }

  BlockName name_of(int row) const;
  void draw(std::uint64_t key, int first_row, int stop_row);
  void fill(int first_row, int stop_row);

  std::shared_ptr<const Filter> filter_;
  std::int64_t first_path_;
  int paths_;
  int depth_;
  runtime::Room room_;
  std::uint64_t cells_[kMostPaths] = {};  // of each path's first block
};

}  // namespace haarfbm::steady
