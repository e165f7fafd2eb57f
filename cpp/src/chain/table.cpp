#include "chain/table.hpp"

#include <algorithm>
#include <limits>
#include <utility>

namespace haarfbm::chain {

Table::Table(Model model, const Steps& steps, double most_bytes, const Execution& execution)
    : model_(std::move(model)), durations_(steps.uneven()), steps_(steps.count) {
  if (8 * static_cast<double>(size_for(steps_)) > most_bytes) return;
  held_.reset(new double[size_for(steps_)]);
  const runtime::Room covariance = blank_covariance();
  Recursion recursion{};
  recursion.covariance = covariance.data();
  runtime::parallel_ranges(steps_, kSegmentSteps, {1, execution.poll}, [&](runtime::Range part) {
    model_.tabulate({layout(), &recursion, durations_, part.size(),
                     &held_[part.start / kChunkSteps * layout().chunk]});
  });
}

std::int64_t Table::size_for(std::int64_t steps) const {
  return runtime::divide_up(steps, kChunkSteps) * layout().chunk + kTableSlack;
}

runtime::Room Table::blank_covariance() const {
  const std::int64_t size = model_.covariance_rows * runtime::divide_up(layout().memories, 8) * 8;
  runtime::Room covariance(size);
  std::fill_n(covariance.data(), size, 0.0);
  return covariance;
}

TableReader::TableReader(const Table* table, std::int64_t segment_steps)
    : table_(table), segment_steps_(segment_steps) {
  if (table == nullptr || table->held() != nullptr) return;
  recursion_.resize(1);
  covariance_ = table->blank_covariance();
  segment_ = runtime::Room(table->size_for(std::min(table->steps_, segment_steps)));
}

Weights TableReader::from(std::int64_t step) {
  if (table_ == nullptr) return {nullptr, std::numeric_limits<std::int64_t>::max()};
  const Layout& layout = table_->layout();
  if (recursion_.empty())
    return {table_->held() + step / kChunkSteps * layout.chunk, table_->steps_};
  recursion_[0].covariance = covariance_.data();
  while (step >= made_.stop) {
    if (step >= made_.stop + segment_steps_) runtime::checkpoint();
    made_ = {made_.stop, std::min(table_->steps_, made_.stop + segment_steps_)};
    table_->model_.tabulate(
        {layout, recursion_.data(), table_->durations_, made_.size(), segment_.data()});
  }
  return {segment_.data() + (step - made_.start) / kChunkSteps * layout.chunk, made_.stop};
}

}  // namespace haarfbm::chain
