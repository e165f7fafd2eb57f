// A chain's weights for every step: held where they are small, and else made as they are used.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>

#include <haarfbm/common.hpp>

#include "chain/model.hpp"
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

  /// Makes the weights of all steps, in order. A segment begins with a chunk.
  void for_each_segment(const std::function<void(runtime::Range, const double*)>& use) const;

 private:
  std::int64_t size_for(std::int64_t steps) const;

  Model model_;
  const double* durations_;
  std::int64_t steps_;
  std::unique_ptr<double[]> held_;
};

}  // namespace haarfbm::chain
