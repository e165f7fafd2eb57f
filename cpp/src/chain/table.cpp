#include "chain/table.hpp"

#include <algorithm>
#include <utility>

#include "runtime/memory/room.hpp"

namespace haarfbm::chain {
namespace {

/// Its table stays in the cache, and takes at most a few milliseconds to make.
constexpr std::int64_t kSegmentSteps = 64 * kChunkSteps;

/// The recursion for the gains, with its memory.
class Tabulator {
 public:
  Tabulator(const Model& model, const double* durations) : model_(model), durations_(durations) {
    const std::int64_t size =
        model.covariance_rows * runtime::divide_up(model.layout.memories, 8) * 8;
    covariance_ = runtime::Room(size);
    std::fill_n(covariance_.data(), size, 0.0);
    recursion_.covariance = covariance_.data();
  }

  void next(std::int64_t steps, double* table) {
    model_.tabulate({model_.layout, &recursion_, durations_, steps, table});
  }

 private:
  const Model& model_;
  const double* durations_;
  runtime::Room covariance_;
  Recursion recursion_{};
};

}  // namespace

Table::Table(Model model, const Steps& steps, double most_bytes, const Execution& execution)
    : model_(std::move(model)), durations_(steps.uneven()), steps_(steps.count) {
  if (8 * static_cast<double>(size_for(steps_)) > most_bytes) return;
  held_.reset(new double[size_for(steps_)]);
  Tabulator tabulator(model_, durations_);
  runtime::parallel_ranges(steps_, kSegmentSteps, {1, execution.poll}, [&](runtime::Range part) {
    tabulator.next(part.size(), &held_[part.start / kChunkSteps * layout().chunk]);
  });
}

std::int64_t Table::size_for(std::int64_t steps) const {
  return runtime::divide_up(steps, kChunkSteps) * layout().chunk + kTableSlack;
}

void Table::for_each_segment(const std::function<void(runtime::Range, const double*)>& use) const {
  const std::unique_ptr<double[]> table(new double[size_for(std::min(steps_, kSegmentSteps))]);
  Tabulator tabulator(model_, durations_);
  for (std::int64_t start = 0; start < steps_; start += kSegmentSteps) {
    const runtime::Range part{start, std::min(steps_, start + kSegmentSteps)};
    tabulator.next(part.size(), table.get());
    use(part, table.get());
  }
}

}  // namespace haarfbm::chain
