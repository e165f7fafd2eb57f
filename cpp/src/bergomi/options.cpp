// European options: their arguments, and the sharing of their expiries among threads.
#include <algorithm>
#include <map>
#include <string>

#include "bergomi/arguments.hpp"
#include "bergomi/smile.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm {
namespace bergomi {
namespace {

struct Maturity {
  double time;
  std::vector<std::size_t> options;
  std::vector<double> log_strikes;
};

std::vector<Maturity> by_expiry(Numbers expiries, Numbers log_strikes) {
  runtime::Limit{"the number of options", 0, kMostOptions}.check(
      static_cast<std::int64_t>(log_strikes.count));
  kExpiries.check(expiries);
  kLogStrikes.check(log_strikes);
  if (expiries.count != 1 && expiries.count != log_strikes.count) {
    runtime::refuse(
        "expiries",
        "one, or one for each of the " + std::to_string(log_strikes.count) + " log_strikes",
        std::to_string(expiries.count));
  }
  std::map<double, std::size_t> places;
  std::vector<Maturity> all;
  for (std::size_t i = 0; i < log_strikes.count; ++i) {
    const double time = expiries.data[expiries.count == 1 ? 0 : i];
    const auto [place, is_new] = places.try_emplace(time, all.size());
    if (is_new) all.push_back({time, {}, {}});
    all[place->second].options.push_back(i);
    all[place->second].log_strikes.push_back(log_strikes.data[i]);
  }
  return all;
}

}  // namespace
}  // namespace bergomi

std::vector<OptionPrice> RoughBergomi::options(Numbers expiries, Numbers log_strikes,
                                               const Draw& draw, const GridOptions& grid,
                                               const Execution& execution) const {
  using namespace bergomi;
  constexpr std::size_t kExpiriesAtOnce = 256;
  runtime::check_threads(execution);
  const Effort effort(draw, grid);
  runtime::check_batch(draw.first, draw.paths);
  const std::vector<Maturity> maturities = by_expiry(expiries, log_strikes);

  std::atomic<std::int64_t> points_done{0};
  const double all_points = static_cast<double>(effort.first_points) * kScramblings *
                            static_cast<double>(maturities.size());
  const auto in_draws = [&](std::int64_t points) {
    return static_cast<std::int64_t>(static_cast<double>(points) / all_points *
                                     static_cast<double>(draw.paths));
  };
  const auto drawn = [&](std::int64_t points) {
    if (grid.progress == nullptr) return;
    const std::int64_t before = points_done.fetch_add(points);
    *grid.progress += in_draws(before + points) - in_draws(before);
  };

  std::vector<OptionPrice> prices(log_strikes.count);
  for (std::size_t first = 0; first < maturities.size(); first += kExpiriesAtOnce) {
    const auto count = static_cast<int>(std::min(kExpiriesAtOnce, maturities.size() - first));
    std::vector<Expiry> read;  // on this thread, since the curve is the caller's function
    runtime::parallel_for(count, {1, execution.poll}, [&](std::int64_t i) {
      read.emplace_back(*this, maturities[first + i].time, effort.most_steps);
    });
    for_each_smile(count, execution, [&](int i, const Execution& team) {
      const Maturity& maturity = maturities[first + i];
      const auto smile = price_smile(read[i], maturity.log_strikes, effort, team, drawn);
      for (std::size_t j = 0; j < smile.size(); ++j) prices[maturity.options[j]] = smile[j];
      if (grid.progress != nullptr && !effort.is_fixed())
        *grid.progress += static_cast<std::int64_t>(smile.size());
    });
  }
  return prices;
}

}  // namespace haarfbm
