#include "sampler/plan.hpp"

#include <algorithm>
#include <cmath>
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
constexpr std::size_t kCachedTables = 8;
constexpr std::int64_t kMostCachedSteps = 2048;  // a table of under 2 MB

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
  if (!timeline_.is_grid() && options.horizon != 1) {
    runtime::refuse("horizon", "left out where times are given", runtime::show(options.horizon));
  }
  // One stationary value has no step, and any unit of time serves that the exposure fits in.
  const bool is_stationary = timeline_.steps().begin_endless;
  if (is_stationary && span_ == 0) span_ = std::max(options.exposure, 1 / options.reversion);
  check_law();
  if (hursts_.empty() || span_ == 0) return;
  const auto [least, most] = std::minmax_element(hursts_.begin(), hursts_.end());
  if (last > 0) runtime::check_horizon(last, *most, timeline_.is_grid() ? "horizon" : "times");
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
  if (timeline_.finite_steps() > (steps.begin_endless && hurst > 0.8 ? 4096 : 16384)) return false;
  // The masses would leave the range of a float.
  const double shortest = step();
  if (steps.length > 1e9 || std::max(options_.reversion, options_.tempering) * shortest > 4)
    return false;
  const double step_scale = std::pow(shortest, hurst);
  const double largest =
      largest_scale(options_.kind == Kind::fbm ? Processes::path : Processes::path_and_brownian);
  if (std::min(step_scale, std::sqrt(shortest)) < 1e-20 || largest > 1e20) return false;
  // A value's last digit would hide the shortest step.
  return largest_scale_ / step_scale <= (steps.begin_endless ? 5e3 : 2e4);
}

void Plan::check_law() const {
  const std::optional<Parameter> parameter = process().beyond_fbm();
  if (!parameter) return;
  process().check();
  if (!timeline_.fits_chain()) {
    runtime::refuse("steps", std::string("at most 2**20 with ") + name_of(*parameter),
                    std::to_string(timeline_.finite_steps()));
  }
  if (hursts_.empty() || span_ == 0) return;
  const auto [least, most] = std::minmax_element(hursts_.begin(), hursts_.end());
  for (const double hurst : {*least, *most}) process(hurst).check(step(), timeline_.last_time());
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
  return batch_of({0, paths},
                  *lazy.get([&] { return table_for(processes, precision, execution); }));
}

runtime::Range Plan::run_of_one_hurst(std::int64_t start, std::int64_t stop) const {
  runtime::Range run{start, start};
  while (run.stop < stop && hursts_[run.stop] == hursts_[start]) ++run.stop;
  return run;
}

chain::Table Plan::table_of_row(Processes processes, std::int64_t row) const {
  return {model_for(hursts_[row], processes, Precision::doubles), timeline_.steps(), 0, {1}};
}

void Plan::for_each_batch(Processes processes, Precision precision, std::int64_t paths,
                          const Execution& execution,
                          const std::function<void(const Batch&, const Execution&)>& use) const {
  if (!has_hurst_per_path()) {
    use(whole_batch(processes, precision, paths, execution), execution);
    return;
  }
  // A table costs about as much as a hundred paths, so a long run of one H is cut into few tasks.
  constexpr std::int64_t kMostRowsInTask = 2048;
  const std::int64_t size =
      std::min(kMostRowsInTask, runtime::divide_up(paths, 4 * runtime::thread_count(execution)));
  runtime::parallel_ranges(paths, size, execution, [&](runtime::Range rows) {
    for (std::int64_t start = rows.start; start < rows.stop;) {
      const runtime::Range run = run_of_one_hurst(start, rows.stop);
      use(batch_of(run, table_of_row(processes, start)), {1});
      start = run.stop;
      runtime::checkpoint();
    }
  });
}

}  // namespace haarfbm::sampler
