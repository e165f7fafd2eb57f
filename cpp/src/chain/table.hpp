// A chain's weights for every step: held where they are small, and else made as they are used.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include <haarfbm/common.hpp>

#include "chain/model.hpp"
#include "runtime/memory/room.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm::chain {

class Table {
 public:
  /// It holds its weights if they fit in `most_bytes`. Otherwise `steps`, and what `model` reads,
  /// must outlive it.
  Table(Model model, const Steps& steps, double most_bytes, const Execution& execution);

  const Layout& layout() const { return model_.layout; }
  /// All its weights, or null.
  const double* held() const { return held_.get(); }
  /// The shortest step, in the unit of time that the weights are for.
  double shortest() const { return model_.shortest; }

 private:
  friend class TableReader;

  std::int64_t size_for(std::int64_t steps) const;
  runtime::Room blank_covariance() const;

  Model model_;
  const double* durations_;
  std::int64_t steps_;
  std::unique_ptr<double[]> held_;
};

/// Its table stays in the cache, and takes at most a few milliseconds to make.
inline constexpr std::int64_t kSegmentSteps = 64 * kChunkSteps;

struct Weights {
  const double* chunk;  ///< null where each path has its own H
  std::int64_t stop;    ///< the step at which they end
};

/// Goes forwards through a table, which must outlive it. A copy goes on by itself.
class TableReader {
 public:
  /// Weights that the table does not hold are made for so many steps at a time, in whole chunks.
  explicit TableReader(const Table* table, std::int64_t segment_steps = kSegmentSteps);

  /// From the chunk of a step on. No earlier chunk may be asked for afterwards.
  Weights from(std::int64_t step);

 private:
  const Table* table_;
  std::int64_t segment_steps_;
  runtime::Range made_{0, 0};
  std::vector<Recursion> recursion_;  // none where there is nothing to make
  runtime::Room covariance_;
  runtime::Room segment_;
};

}  // namespace haarfbm::chain
