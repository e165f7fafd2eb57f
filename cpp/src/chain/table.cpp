#include "chain/table.hpp"

#include <algorithm>

#include "runtime/memory/room.hpp"

namespace haarfbm::chain {
namespace {

/// Its table stays in the cache, and takes at most a few milliseconds to make.
constexpr std::int64_t kSegmentSteps = 64 * kChunkSteps;

/// The recursion for the gains, with its memory.
class Tabulator {
 public:
  Tabulator(const Model& model, const Layout& layout) : model_(model), layout_(layout) {
    if (model.family == Family::fbm_on_grid) return;
    const std::int64_t size =
        (model.is_wide ? 2 : 1) * model.memories * runtime::divide_up(model.memories, 8) * 8;
    covariance_ = runtime::Room(size);
    std::fill_n(covariance_.data(), size, 0.0);
    recursion_.covariance = covariance_.data();
  }

  void next(std::int64_t steps, double* table) {
    runtime::kernels<Kernels>().tabulate(model_, layout_, recursion_, steps, table);
  }

 private:
  const Model& model_;
  const Layout& layout_;
  runtime::Room covariance_;
  Recursion recursion_{};
};

}  // namespace

Table::Table(const Model& model, std::int64_t steps, double most_bytes, const Execution& execution)
    : model_(model), layout_(layout_of(model.family, model.memories)), steps_(steps) {
  if (8 * static_cast<double>(size_for(steps_)) > most_bytes) return;
  held_.reset(new double[size_for(steps_)]);
  Tabulator tabulator(model_, layout_);
  runtime::parallel_ranges(steps_, kSegmentSteps, {1, execution.poll}, [&](runtime::Range part) {
    tabulator.next(part.size(), &held_[part.start / kChunkSteps * layout_.chunk]);
  });
}

std::int64_t Table::size_for(std::int64_t steps) const {
  return runtime::divide_up(steps, kChunkSteps) * layout_.chunk + kTableSlack;
}

void Table::for_each_segment(const std::function<void(runtime::Range, const double*)>& use) const {
  const std::unique_ptr<double[]> table(new double[size_for(std::min(steps_, kSegmentSteps))]);
  Tabulator tabulator(model_, layout_);
  for (std::int64_t start = 0; start < steps_; start += kSegmentSteps) {
    const runtime::Range part{start, std::min(steps_, start + kSegmentSteps)};
    tabulator.next(part.size(), table.get());
    use(part, table.get());
  }
}

}  // namespace haarfbm::chain
