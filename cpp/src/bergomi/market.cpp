#include "bergomi/market.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>
#include <tuple>
#include <utility>

#include "bergomi/arguments.hpp"
#include "math/median.hpp"

namespace haarfbm::bergomi {
namespace {

using runtime::show;

struct MarketQuote {
  double time;
  double log_strike;
  double mid;
  double weight;
  std::size_t row;

  /// Black's d1, which is the distance from the money in the quote's own deviations.
  double distance() const {
    const double deviation = mid * std::sqrt(time);
    return std::abs(deviation / 2 - log_strike / deviation);
  }
};

void check_columns(const Quotes& quotes) {
  const std::size_t count = quotes.expiries.count;
  runtime::Limit{"the number of quotes", 1, kMostOptions}.check(static_cast<std::int64_t>(count));
  const auto check = [&](const char* name, Numbers column) {
    if (column.count != count) {
      runtime::refuse(name, "one for each of the " + std::to_string(count) + " expiries",
                      std::to_string(column.count));
    }
    runtime::check_pointer(name, column.data);
  };
  check("expiries", quotes.expiries);
  check("strikes", quotes.strikes);
  check("forwards", quotes.forwards);
  check("bid", quotes.bid);
  if (quotes.ask.count > 0) check("ask", quotes.ask);
  if (quotes.weights.count > 0) check("weights", quotes.weights);
}

void check_entry(const Bounds& bounds, double value, std::size_t row) {
  if (!bounds.hold(value))
    runtime::refuse(bounds.name, bounds.allowed(), show(value) + " in row " + std::to_string(row));
}

/// The rows that count. It also gives the number of those that are crossed.
std::pair<std::vector<MarketQuote>, std::size_t> usable_rows(const Quotes& quotes) {
  std::vector<MarketQuote> usable;
  std::size_t crossed = 0;
  for (std::size_t row = 0; row < quotes.expiries.count; ++row) {
    const double time = quotes.expiries.data[row];
    const double strike = quotes.strikes.data[row];
    const double forward = quotes.forwards.data[row];
    const double bid = quotes.bid.data[row];
    const double ask = quotes.ask.count > 0 ? quotes.ask.data[row] : bid;
    const double weight = quotes.weights.count > 0 ? quotes.weights.data[row] : 1;
    const auto entries = {time, strike, forward, bid, ask, weight};
    if (std::any_of(entries.begin(), entries.end(), [](double x) { return std::isnan(x); }) ||
        bid == 0 || ask == 0 || weight == 0)
      continue;
    check_entry({"expiries (in years, not days or dates)", 1e-7, 50}, time, row);
    check_entry({"strikes (not log-strikes)", 1e-100, 1e100}, strike, row);
    check_entry({"forwards", 1e-100, 1e100}, forward, row);
    check_entry({"strikes over their forwards", 1e-13, 1e13}, strike / forward, row);
    check_entry({"bid (an implied volatility)", 1e-100, 1e100}, bid, row);
    check_entry({"ask (an implied volatility)", 1e-100, 1e100}, ask, row);
    check_entry({"weights", 1e-300, 1e300, true}, weight, row);
    if (bid > ask) {
      ++crossed;
    } else {
      usable.push_back({time, std::log(strike / forward), (bid + ask) / 2, weight, row});
    }
  }
  return {usable, crossed};
}

/// Each of these mistakes would otherwise give a fit that looks sound.
void check_units(const std::vector<MarketQuote>& quotes, const char* volatilities) {
  std::vector<double> mids;
  bool are_whole = true;
  double longest = 0;
  double nearest = HUGE_VAL;
  double furthest = 0;  // in deviations
  std::set<double> log_strikes;
  for (const MarketQuote& quote : quotes) {
    mids.push_back(quote.mid);
    are_whole = are_whole && quote.time == std::round(quote.time);
    longest = std::max(longest, quote.time);
    nearest = std::min(nearest, quote.distance());
    furthest = std::max(furthest, std::abs(quote.log_strike) / (quote.mid * std::sqrt(quote.time)));
    log_strikes.insert(quote.log_strike);
  }
  if (const double median = math::upper_median(mids); median > 3 || median < 1e-3) {
    runtime::refuse(volatilities,
                    "implied volatilities as fractions (0.2 for 20%, and not in per cent), with a "
                    "median from 0.001 to 3",
                    show(median, 3));
  }
  if (const double highest = *std::max_element(mids.begin(), mids.end()); highest > 100)
    runtime::refuse(volatilities, "at most 100", show(highest));
  if (are_whole && (longest > 10 || (longest > 1 && log_strikes.size() > 3 && furthest < 0.3))) {
    runtime::refuse("expiries", "in years",
                    "whole numbers up to " + show(longest) + ", which look like days");
  }
  if (nearest > 4) {
    runtime::refuse("strikes", "in the unit of the forwards, with some near the money",
                    "none within " + show(nearest, 3) + " deviations of it");
  }
}

/// Expiries that differ by a float's rounding count as the longest of them.
void sort_by_expiry(std::vector<MarketQuote>& quotes) {
  const auto sort = [&] {
    std::sort(quotes.begin(), quotes.end(), [](const MarketQuote& a, const MarketQuote& b) {
      return std::tie(a.time, a.log_strike, a.mid, a.weight) <
             std::tie(b.time, b.log_strike, b.mid, b.weight);
    });
  };
  sort();
  for (std::size_t i = quotes.size() - 1; i > 0; --i) {
    if (quotes[i - 1].time > quotes[i].time * (1 - 1e-6)) quotes[i - 1].time = quotes[i].time;
  }
  sort();
}

/// No smile comes near these factors over so short a range, but one mistyped quote does.
bool contradict(const MarketQuote& one, const MarketQuote& other, const MarketQuote& quote) {
  const double line = one.mid + (other.mid - one.mid) * (quote.log_strike - one.log_strike) /
                                    (other.log_strike - one.log_strike);
  const auto [low, high] = std::minmax({one.mid, other.mid, line});
  const auto [left, right] = std::minmax({one.log_strike, other.log_strike, quote.log_strike});
  return right - left < 2 * std::min(one.mid, other.mid) * std::sqrt(quote.time) &&
         (quote.mid > 1.5 * high || quote.mid < low / 2.5);
}

/// The quotes are sorted. Each is set against those at the two nearest strikes, in a smile of five
/// or more.
std::vector<MarketQuote> without_outliers(const std::vector<MarketQuote>& quotes) {
  std::vector<MarketQuote> kept;
  for (std::size_t start = 0, stop = 0; start < quotes.size(); start = stop) {
    std::vector<std::size_t> firsts;  // of each strike
    for (; stop < quotes.size() && quotes[stop].time == quotes[start].time; ++stop) {
      if (stop == start || quotes[stop].log_strike > quotes[stop - 1].log_strike)
        firsts.push_back(stop);
    }
    const std::size_t strikes = firsts.size();
    firsts.push_back(stop);
    for (std::size_t k = 0; k < strikes; ++k) {
      const std::size_t one = k > 0 ? k - 1 : 2;
      const std::size_t other = k + 1 < strikes ? k + 1 : k - 2;
      for (std::size_t i = firsts[k]; i < firsts[k + 1]; ++i) {
        if (strikes < 5 || !contradict(quotes[firsts[one]], quotes[firsts[other]], quotes[i]))
          kept.push_back(quotes[i]);
      }
    }
  }
  return kept;
}

/// The squares of the vegas, as shares of their sum. Quotes of one option count as one together.
std::vector<double> vega_weights(const Slice& slice) {
  std::vector<double> weights;
  weights.reserve(slice.rows.size());
  for (std::size_t i = 0; i < slice.rows.size(); ++i) {
    const double distance =
        MarketQuote{slice.time, slice.log_strikes[i], slice.mids[i], 0, 0}.distance();
    const auto [first, last] =
        std::equal_range(slice.log_strikes.begin(), slice.log_strikes.end(), slice.log_strikes[i]);
    weights.push_back(std::exp(-std::min(distance * distance, 500.0)) /
                      static_cast<double>(last - first));
  }
  const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double& weight : weights) weight /= sum;
  return weights;
}

}  // namespace

Market::Market(const Quotes& quotes) {
  constexpr std::int64_t kMostExpiries = 500;
  check_columns(quotes);
  auto [usable, crossed] = usable_rows(quotes);
  if (crossed > usable.size()) {
    runtime::refuse("bid", "below ask",
                    std::to_string(crossed) + " crossed quotes of " +
                        std::to_string(crossed + usable.size()) + ": are the two swapped?");
  }
  if (usable.empty())
    runtime::refuse("the quotes", "complete in some row, with a bid and a weight above 0", "none");
  if (crossed > 0) findings.insert(CalibrationFinding::crossed_quotes);
  check_units(usable, quotes.ask.count > 0 ? "bid and ask" : "bid");

  sort_by_expiry(usable);
  const std::size_t with_outliers = usable.size();
  usable = without_outliers(usable);
  if (usable.size() < with_outliers) findings.insert(CalibrationFinding::outlying_quotes);
  double heaviest = 0;
  for (const MarketQuote& quote : usable) heaviest = std::max(heaviest, quote.weight);
  for (const MarketQuote& quote : usable) {
    if (slices.empty() || quote.time > slices.back().time)
      slices.push_back({quote.time, {}, {}, {}, {}});
    Slice& slice = slices.back();
    slice.rows.push_back(quote.row);
    slice.log_strikes.push_back(quote.log_strike);
    slice.mids.push_back(quote.mid);
    slice.weights.push_back(std::max(1e-200, std::pow(quote.weight / heaviest, 2)));
  }
  runtime::Limit{"the number of distinct expiries", 1, kMostExpiries}.check(
      static_cast<std::int64_t>(slices.size()));

  double sum = 0;
  for (Slice& slice : slices) {
    if (quotes.weights.count == 0) slice.weights = vega_weights(slice);
    sum = std::accumulate(slice.weights.begin(), slice.weights.end(), sum);
  }
  for (Slice& slice : slices) {
    for (std::size_t i = 0; i < slice.rows.size(); ++i)
      mean_volatility += (slice.weights[i] /= sum) * slice.mids[i];
  }
}

}  // namespace haarfbm::bergomi
