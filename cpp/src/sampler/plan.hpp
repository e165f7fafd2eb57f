// What a sampler holds: its arguments, checked, and the tables that its calls have needed so far.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include <haarfbm/sampler.hpp>

#include "chain/memories_by_hurst.hpp"
#include "chain/table.hpp"
#include "law/options.hpp"
#include "runtime/memory/lazy.hpp"
#include "sampler/haar_order.hpp"
#include "sampler/timeline.hpp"
#include "sampler/varying_hurst.hpp"
#include "steady/filter.hpp"

namespace haarfbm::sampler {

enum class Processes : std::uint8_t { path, path_and_brownian };

/// Paths that go through the chain together.
struct Batch {
  runtime::Range rows;
  const chain::Table* table;  ///< null where each lane finds its own gains
  double scale;               ///< of the table's steps
};

/// The rows of a call that a batch stands for: its row i is the call's first + i * stride.
struct Spacing {
  std::int64_t first = 0;
  std::int64_t stride = 1;

  template <class T>
  Rows<T> of(Rows<T> all) const {
    if (all.data == nullptr) return all;
    return {&all(first, 0), all.row_stride * stride, all.column_stride};
  }
};

using UseOfBatch = std::function<void(const Batch&, Spacing, const Execution&)>;

inline Process process_in(const SamplerOptions& options, double hurst = 0.5) {
  return law::process_of(hurst, options.kind, options);
}

inline SamplerOptions with_law_of(const Process& process, SamplerOptions options) {
  law::check_agrees(process_in(options), process);
  options.kind = process.kind;
  law::parameters_in(options) = law::parameters_in(process);
  return options;
}

class Plan {
 public:
  Plan(const Hursts& hurst, Timeline timeline, const SamplerOptions& options);
  static const Plan& of(const Sampler& sampler) { return *sampler.plan_; }

  const Timeline& timeline() const { return timeline_; }
  const SamplerOptions& options() const { return options_; }
  Process process(double hurst = 0.5) const { return process_in(options_, hurst); }
  /// What paths are computed in: floats where they were asked for and keep their promise.
  Precision precision() const { return precision_; }
  const std::vector<double>& hursts() const { return hursts_; }
  bool has_hurst_per_path() const { return per_ == Hursts::Per::path; }
  double hurst_of(std::int64_t row) const { return hursts_[has_hurst_per_path() ? row : 0]; }
  bool has_varying_hurst() const { return varying_ != nullptr; }
  std::int64_t dimension(Processes processes) const {
    timeline_.check_has_end();
    return timeline_.steps().count * (processes == Processes::path ? 1 : 2);
  }
  /// The largest standard deviation of a value.
  double largest_scale(Processes processes) const;

  void check_paths(std::int64_t paths) const;
  void check_has_brownian() const;

  /// Whether paths are drawn by the steady filter, and not from a table.
  HAARFBM_INTERNAL bool is_steady() const;
  /// For that row's H. With one H, the plan keeps it.
  HAARFBM_INTERNAL std::shared_ptr<const steady::Filter> filter_of_row(std::int64_t row) const;

  /// Whether each lane can find the gains of its own H, with no table.
  bool has_gains_in_lanes() const;
  const chain::MemoriesByHurst& memories_by_hurst(const Execution& execution) const;
  const HaarOrder& haar_order() const;

  /// Cuts the paths into batches that share an H. Each gets its table, and the threads to use.
  void for_each_batch(Processes processes, Precision precision, std::int64_t paths,
                      const Execution& execution, const UseOfBatch& use) const;
  /// For one H a path: all rows, with those of each H together and ascending.
  std::vector<std::int64_t> rows_by_hurst() const;

  /// For one H: the plan keeps the table.
  Batch whole_batch(Processes processes, Precision precision, std::int64_t paths,
                    const Execution& execution) const;
  /// For one H a path: the rows from `start` that share its H, and their table.
  runtime::Range run_of_one_hurst(std::int64_t start, std::int64_t stop) const;
  chain::Table table_of_row(Processes processes, std::int64_t row, double most_bytes = 0) const;
  Batch batch_of(runtime::Range rows, const chain::Table& table) const;

 private:
  using SharedTable = std::shared_ptr<const chain::Table>;

  /// The shortest.
  double step() const { return span_ / timeline_.steps().length; }
  void check_grid() const;
  void check_law() const;
  bool floats_serve() const;
  chain::Model model_for(double hurst, Processes processes, Precision precision) const;
  SharedTable table_for(Processes processes, Precision precision, const Execution& execution) const;

  Timeline timeline_;
  SamplerOptions options_;
  Hursts::Per per_;
  std::vector<double> hursts_;
  std::unique_ptr<const VaryingHurst> varying_;
  double span_;  // of the steps' length, in the caller's unit
  double largest_scale_ = 0;
  Precision precision_ = Precision::doubles;
  runtime::Lazy<std::pair<SharedTable, double>>
      tables_[2][2];  // with scales, by Processes and Precision
  runtime::Lazy<std::shared_ptr<const steady::Filter>> filter_;
  runtime::Lazy<chain::MemoriesByHurst> memories_by_hurst_;
  runtime::Lazy<HaarOrder> haar_order_;
};

}  // namespace haarfbm::sampler
