#include "sampler/plan.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>
#include <tuple>
#include <utility>

#include "law/choice.hpp"
#include "runtime/checks/arguments.hpp"
#include "runtime/memory/budget.hpp"
#include "runtime/memory/table_cache.hpp"

namespace haarfbm::sampler {
namespace {

constexpr double kMostHeldBytes = 24e6;  // for each of a sampler's tables
// Beyond these, the steady filter is the quicker: than a table, and than each path's own gains.
constexpr std::int64_t kMostTableSteps = 4096;
constexpr std::int64_t kMostStepsInLanes = 16384;
constexpr std::size_t kCachedTables = 8;
constexpr std::int64_t kMostCachedSteps = kMostTableSteps + 1;  // a table of under 4 MB

std::vector<double> checked_hursts(const Hursts& hurst, const Timeline& timeline,
                                   const Process& process) {
  if (hurst.per == Hursts::Per::step) return hurst_of_each_step(hurst, timeline, process);
  if (hurst.per == Hursts::Per::sampler) return {runtime::check_hurst(hurst.one)};
  if (hurst.each.count > 0) runtime::check_pointer("hurst", hurst.each.data);
  runtime::check_memory("hurst", 8 * static_cast<double>(hurst.each.count));
  std::for_each(hurst.each.data, hurst.each.data + hurst.each.count, runtime::check_hurst);
  return {hurst.each.data, hurst.each.data + hurst.each.count};
}

}  // namespace

Plan::Plan(const Hursts& hurst, Timeline timeline, const SamplerOptions& options)
    : timeline_(std::move(timeline)),
      options_(options),
      per_(hurst.per),
      hursts_(checked_hursts(hurst, timeline_, process())),
      span_(timeline_.span()) {
  const double last = timeline_.last_time();
  check_grid();
  // One stationary value has no step, and any unit of time serves that the exposure fits in.
  const bool is_stationary = timeline_.steps().begins_stationary;
  if (is_stationary && span_ == 0) span_ = std::max(options.exposure, 1 / options.reversion);
  check_law();
  if (hursts_.empty() || span_ == 0) return;
  const auto [least, most] = std::minmax_element(hursts_.begin(), hursts_.end());
  const char* end = options.dt > 0 ? "dt times the steps" : "horizon";
  if (last > 0) runtime::check_horizon(last, *most, timeline_.is_grid() ? end : "times");
  const double growth = is_stationary ? 1 / options.reversion : last;
  const auto scale_at = [&](double each) {
    return std::pow(growth, each) * std::pow(std::max(1.0, options.tempering * last), 0.5 - each);
  };
  largest_scale_ = std::max(scale_at(*least), scale_at(*most));
  if (per_ == Hursts::Per::step) varying_ = std::make_unique<VaryingHurst>(hursts_, timeline_);
  if (options.precision == Precision::floats && floats_serve()) precision_ = Precision::floats;
}

// The limits come from a scan of the law's error. docs/streams.md lists them.
bool Plan::floats_serve() const {
  const double hurst = hursts_[0];
  if (per_ != Hursts::Per::sampler || hurst < 0.01 || hurst > 0.99) return false;
  const chain::Steps& steps = timeline_.steps();
  // Rounding adds up along the path.
  if (timeline_.finite_steps() > (steps.begins_stationary && hurst > 0.8 ? 4096 : 16384))
    return false;
  // The masses would leave the range of a float.
  const double shortest = step();
  if (steps.length > 1e9 || std::max(options_.reversion, options_.tempering) * shortest > 4)
    return false;
  const double step_scale = std::pow(shortest, hurst);
  const double largest =
      largest_scale(options_.kind == Kind::fbm ? Processes::path : Processes::path_and_brownian);
  if (std::min(step_scale, std::sqrt(shortest)) < 1e-20 || largest > 1e20) return false;
  // A value's last digit would hide the shortest step.
  return largest_scale_ / step_scale <= (steps.begins_stationary ? 5e3 : 2e4);
}

void Plan::check_grid() const {
  if (!timeline_.is_grid()) {
    const char* rule = "left out where times are given";
    if (options_.horizon != 1) runtime::refuse("horizon", rule, runtime::show(options_.horizon));
    if (options_.dt != 0) runtime::refuse("dt", rule, runtime::show(options_.dt));
  } else if (options_.kind == Kind::fbm && timeline_.finite_steps() > steady::kMostSteps) {
    runtime::refuse("steps", "at most 2**40", std::to_string(timeline_.finite_steps()));
  } else if (options_.kind != Kind::fbm && timeline_.is_endless()) {
    runtime::refuse("kind", "'fbm' without steps, since only its increments are stationary",
                    "'riemann-liouville'");
  }
}

void Plan::check_law() const {
  if (!process().beyond_fbm()) return;
  process().check();
  if (hursts_.empty() || span_ == 0) return;
  const auto [least, most] = std::minmax_element(hursts_.begin(), hursts_.end());
  const double farthest = timeline_.is_grid() ? 0 : timeline_.last_time();
  for (const double hurst : {*least, *most}) process(hurst).check(step(), farthest);
}

double Plan::largest_scale(Processes processes) const {
  if (processes == Processes::path) return largest_scale_;
  return std::max(largest_scale_, std::sqrt(timeline_.last_time()));
}

void Plan::check_paths(std::int64_t paths) const {
  runtime::kPaths.check(paths);
  if (!has_hurst_per_path() || paths == static_cast<std::int64_t>(hursts_.size())) return;
  runtime::refuse("paths", "the length of hurst, " + std::to_string(hursts_.size()),
                  std::to_string(paths));
}

void Plan::check_has_brownian() const {
  if (options_.kind == Kind::riemann_liouville) return;
  runtime::refuse("kind", "'riemann-liouville' for with_brownian (SamplePath has it for fBm too)",
                  "'fbm'");
}

bool Plan::is_steady() const {
  const std::int64_t most = has_gains_in_lanes() ? kMostStepsInLanes : kMostTableSteps;
  return timeline_.is_grid() && options_.kind == Kind::fbm && precision_ == Precision::doubles &&
         timeline_.finite_steps() > most;
}

std::shared_ptr<const steady::Filter> Plan::filter_of_row(std::int64_t row) const {
  const double hurst = hurst_of(row);
  const std::int64_t steps = timeline_.finite_steps();
  const auto build = [&] {
    const law::Grid grid = law::law_of(process(hurst), step())->grid(steps, law::Detail::sampling);
    return std::make_shared<const steady::Filter>(
        steady::factor_of(grid, steps), law::scale_of(hurst, span_, timeline_.steps().length));
  };
  if (has_hurst_per_path()) return build();
  return filter_.get([&] {
    return runtime::cached<steady::Filter, kCachedTables>(
        std::tuple(process(hurst), span_, steps, runtime::active_isa()), build);
  });
}

bool Plan::has_gains_in_lanes() const {
  return has_hurst_per_path() && options_.kind == Kind::fbm && timeline_.is_grid() &&
         !process().beyond_fbm();
}

const chain::MemoriesByHurst& Plan::memories_by_hurst(const Execution& execution) const {
  return memories_by_hurst_.get(
      [&] { return chain::MemoriesByHurst(hursts_, timeline_.steps().count, execution); });
}

const HaarOrder& Plan::haar_order() const {
  return haar_order_.get([&] { return HaarOrder(timeline_.steps()); });
}

chain::Model Plan::model_for(double hurst, Processes processes, Precision precision) const {
  const chain::Steps& steps = timeline_.steps();
  const int normals = processes == Processes::path ? 1 : 2;
  if (varying_) return chain::varying_model(hursts_, varying_->scales, varying_->rates, normals);
  if (options_.kind == Kind::riemann_liouville)
    return chain::liouville_model(hurst, steps, normals, precision);
  return chain::model_of(law::law_of(process(hurst), step()), steps, precision);
}

Plan::SharedTable Plan::table_for(Processes processes, Precision precision,
                                  const Execution& execution) const {
  const chain::Steps& steps = timeline_.steps();
  const auto build = [&] {
    return std::make_shared<const chain::Table>(model_for(hursts_[0], processes, precision), steps,
                                                kMostHeldBytes, execution);
  };
  if (varying_ || !timeline_.is_grid() || steps.count > kMostCachedSteps) return build();
  return runtime::cached<chain::Table, kCachedTables>(
      std::tuple(process(hursts_[0]).in_steps_of(step()), processes, precision, steps.count,
                 runtime::active_isa()),
      build);
}

Batch Plan::batch_of(runtime::Range rows, const chain::Table& table) const {
  if (varying_) return {rows, &table, 1};  // each step has a scale of its own
  const double length = timeline_.steps().length * table.shortest();
  return {rows, &table, law::scale_of(hurst_of(rows.start), span_, length)};
}

Batch Plan::whole_batch(Processes processes, Precision precision, std::int64_t paths,
                        const Execution& execution) const {
  const auto& lazy = tables_[static_cast<int>(processes)][static_cast<int>(precision)];
  const auto& [table, scale] = lazy.get([&] {
    const SharedTable made = table_for(processes, precision, execution);
    return std::pair(made, batch_of({0, 0}, *made).scale);
  });
  return {{0, paths}, table.get(), scale};
}

runtime::Range Plan::run_of_one_hurst(std::int64_t start, std::int64_t stop) const {
  runtime::Range run{start, start};
  while (run.stop < stop && hursts_[run.stop] == hursts_[start]) ++run.stop;
  return run;
}

chain::Table Plan::table_of_row(Processes processes, std::int64_t row, double most_bytes) const {
  return {
      model_for(hursts_[row], processes, Precision::doubles), timeline_.steps(), most_bytes, {1}};
}

std::vector<std::int64_t> Plan::rows_by_hurst() const {
  std::vector<std::int64_t> rows(hursts_.size());
  std::iota(rows.begin(), rows.end(), 0);
  std::sort(rows.begin(), rows.end(), [&](auto one, auto other) {
    return std::pair(hursts_[one], one) < std::pair(hursts_[other], other);
  });
  return rows;
}

void Plan::for_each_batch(Processes processes, Precision precision, std::int64_t paths,
                          const Execution& execution, const UseOfBatch& use) const {
  if (!has_hurst_per_path()) {
    use(whole_batch(processes, precision, paths, execution), {}, execution);
    return;
  }
  // A table costs about as much as a hundred paths, so the rows of one H are cut into few tasks.
  constexpr std::int64_t kMostRowsInTask = 2048;
  const int threads = runtime::thread_count(execution);
  const std::int64_t size =
      std::min(kMostRowsInTask, runtime::divide_up(paths, threads == 1 ? 1 : 4 * threads));
  const std::vector<std::int64_t> rows = rows_by_hurst();
  runtime::parallel_ranges(paths, size, execution, [&](runtime::Range task) {
    const auto follows = [&](std::int64_t i) {
      return i < task.stop && hursts_[rows[i]] == hursts_[rows[i - 1]];
    };
    std::optional<chain::Table> table;
    for (std::int64_t start = task.start, stop = start; start < task.stop; start = stop) {
      // Broadcasting leaves them evenly spaced.
      const Spacing spacing{rows[start], follows(++stop) ? rows[stop] - rows[start] : 1};
      while (follows(stop) && rows[stop] - rows[stop - 1] == spacing.stride) ++stop;
      if (!table)
        table = table_of_row(processes, spacing.first, follows(stop) ? kMostHeldBytes : 0);
      Batch batch = batch_of({spacing.first, spacing.first}, *table);
      batch.rows = {0, stop - start};
      use(batch, spacing, {1});
      if (!follows(stop)) table.reset();
      runtime::checkpoint();
    }
  });
}

}  // namespace haarfbm::sampler
