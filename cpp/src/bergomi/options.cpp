// European options. Each task sums over its own draws, and the tasks' sums are added in order, so
// that the threads change no bit.
#include <algorithm>
#include <cmath>
#include <string>

#include "bergomi/arguments.hpp"
#include "bergomi/control_variates.hpp"
#include "bergomi/implied_volatility.hpp"
#include "bergomi/simulation.hpp"
#include "runtime/checks/arguments.hpp"

namespace haarfbm {
namespace bergomi {
namespace {

constexpr double kBytesOfTaskSums = 16e6;
constexpr double kMostTasksInRound = 4096;

struct OptionSums {
  void add(const OptionSums& other) {
    for (int grid = 0; grid < 2; ++grid) {
      for (std::size_t i = 0; i < controls.size(); ++i) {
        ControlSums& to = controls[i].grids[grid];
        const auto [f, q, ff, fq, qq] = other.controls[i].grids[grid];
        to = {to.f + f, to.q + q, to.ff + ff, to.fq + fq, to.qq + qq};
      }
      for (std::size_t i = 0; i < prices.size(); ++i) {
        PriceSums& to = prices[i].grids[grid];
        const auto [p, pp, pf, pq] = other.prices[i].grids[grid];
        to = {to.p + p, to.pp + pp, to.pf + pf, to.pq + pq};
      }
    }
  }

  std::vector<OnBothGrids<ControlSums>> controls;  ///< by expiry
  std::vector<OnBothGrids<PriceSums>> prices;      ///< in the order of their expiries
};

class Pricing {
 public:
  Pricing(const RoughBergomi& model, Numbers expiries, Numbers log_strikes, std::int64_t steps,
          const Execution& execution)
      : grid_(expiries, steps),
        simulation_(model, grid_, execution),
        is_single_(model.precision() == Precision::floats) {
    for (const std::int64_t option : grid_.order) {
      strikes_.push_back({log_strikes.data[option], std::exp(log_strikes.data[option])});
    }
    Expiry expiry{};
    std::int64_t k = 0;
    for (const Stop& stop : grid_.stops) {
      for (; k < stop.point; ++k) {
        const double xi = simulation_.forward_variances()[k];
        expiry.mean_variance[0] += xi * (grid_.points[k + 1] - grid_.points[k]);
        expiry.mean_variance[1] += xi * grid_.coarse_durations[k];
      }
      expiry.strikes = &strikes_[stop.places.start];
      expiry.count = stop.places.size();
      expiries_.push_back(expiry);
    }
  }

  OptionSums sums(const Draw& draw, std::atomic<std::int64_t>* progress,
                  const Execution& execution) const {
    OptionSums total{std::vector<OnBothGrids<ControlSums>>(expiries_.size()),
                     std::vector<OnBothGrids<PriceSums>>(strikes_.size())};
    const auto bytes = static_cast<double>(80 * expiries_.size() + 64 * strikes_.size());
    const std::int64_t tasks = runtime::divide_up(draw.paths, kRowsInTask);
    const auto at_once =
        static_cast<std::int64_t>(std::clamp(kBytesOfTaskSums / bytes, 2.0, kMostTasksInRound));
    std::vector<OptionSums> parts(std::min(tasks, at_once), total);
    const double cost =
        simulation_.nanoseconds_a_draw() + 10 * static_cast<double>(strikes_.size());
    const Execution team = runtime::fitted(execution, cost * static_cast<double>(draw.paths));
    for (std::int64_t first = 0; first < tasks; first += at_once) {
      const std::int64_t count = std::min(at_once, tasks - first);
      runtime::parallel_for(count, team, [&](std::int64_t task) {
        const std::int64_t row = (first + task) * kRowsInTask;
        const Draw some{draw.key, draw.first + row,
                        std::min<std::int64_t>(kRowsInTask, draw.paths - row)};
        sum_task(some, parts[task]);
        if (progress != nullptr) *progress += some.paths;
      });
      for (std::int64_t task = 0; task < count; ++task) total.add(parts[task]);
    }
    return total;
  }

  std::vector<OptionPrice> prices(const OptionSums& sums, double draws) const {
    const double rounding = is_single_ ? 1e-5 : 1e-9;
    std::vector<OptionPrice> all(strikes_.size());
    for (std::size_t i = 0; i < expiries_.size(); ++i) {
      const Stop& stop = grid_.stops[i];
      const double root = std::sqrt(grid_.points[stop.point]);
      const Controls fine(sums.controls[i].grids[0], draws, rounding);
      const Controls coarse(sums.controls[i].grids[1], draws, rounding);
      for (auto place = stop.places.start; place < stop.places.stop; ++place) {
        const double k = strikes_[place].log;
        const auto [price, error] = fine.estimate(sums.prices[place].grids[0]);
        const double deviation = deviation_of(price, k);
        const double coarse_deviation =
            deviation_of(coarse.estimate(sums.prices[place].grids[1]).mean, k);
        all[grid_.order[place]] = {price - std::min(0.0, std::expm1(k)),
                                   price + std::max(0.0, std::expm1(k)),
                                   error,
                                   deviation / root,
                                   error / vega(deviation, k) / root,
                                   (deviation - coarse_deviation) / root,
                                   k >= 0 && fine.misses_forward()};
      }
    }
    return all;
  }

 private:
  /// The kernels drop chances that are too small for their numbers, so a tiny price is not whole.
  double deviation_of(double price, double log_strike) const {
    const double least = (is_single_ ? 1e-15 : 1e-55) * std::exp(std::max(0.0, log_strike));
    return price > least ? implied_deviation(price, log_strike) : NAN;
  }

  void sum_task(const Draw& draw, OptionSums& sums) const {
    simulation_.run(draw, [&](std::size_t stop, const Paths& paths) {
      Expiry expiry = expiries_[stop];
      expiry.controls = &sums.controls[stop];
      expiry.prices = &sums.prices[grid_.stops[stop].places.start];
      simulation_.calls().price(paths, static_cast<int>(draw.paths), expiry);
      runtime::checkpoint();
    });
  }

  TimeGrid grid_;
  Simulation simulation_;
  bool is_single_;
  std::vector<Strike> strikes_;
  std::vector<Expiry> expiries_;
};

}  // namespace
}  // namespace bergomi

std::vector<OptionPrice> RoughBergomi::options(Numbers expiries, Numbers log_strikes,
                                               const Draw& draw, const GridOptions& grid,
                                               const Execution& execution) const {
  constexpr runtime::Limit kOptions{"the number of options", 0, 100'000};
  runtime::check_threads(execution);
  runtime::Limit{"size (the number of draws)", 2, runtime::kMaxIndex}.check(draw.paths);
  runtime::check_batch(draw.first, draw.paths);
  kOptions.check(static_cast<std::int64_t>(log_strikes.count));
  bergomi::kExpiries.check(expiries);
  bergomi::kLogStrikes.check(log_strikes);
  if (expiries.count != 1 && expiries.count != log_strikes.count) {
    runtime::refuse(
        "expiries",
        "one, or one for each of the " + std::to_string(log_strikes.count) + " log_strikes",
        std::to_string(expiries.count));
  }
  std::vector<double> each(expiries.data, expiries.data + expiries.count);
  if (!each.empty()) each.resize(log_strikes.count, expiries.data[0]);
  const bergomi::Pricing pricing(*this, each, log_strikes, grid.steps, execution);
  if (each.empty()) return {};
  return pricing.prices(pricing.sums(draw, grid.progress, execution),
                        static_cast<double>(draw.paths));
}

}  // namespace haarfbm
