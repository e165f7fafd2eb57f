#include "tracks/pooled_surface.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <string>
#include <utility>

#include "math/constants.hpp"
#include "runtime/checks/arguments.hpp"

namespace haarfbm::tracks {
namespace {

/// The ratio of variances at which a fitted error's axis turns from linear to logarithmic.
constexpr double kErrorShift = 0.1;

}  // namespace

PooledSurface::PooledSurface(const TrackTable& table, const PooledRequest& request,
                             const Execution& execution)
    : table_(table),
      request_(request),
      execution_(execution),
      pool_(table, execution),
      span_(static_cast<double>(
          std::max({pool_.spans().dense, pool_.spans().uniform, pool_.spans().uneven}))) {
  check();
  if (request.unknown.error || table.error() > 0) {
    axes_.push_back(fit::kErrorAxis);
    // Up there, the errors hide a signal of any H over the whole length.
    high_[fit::kErrorAxis] = 2 * std::log(span_) - std::log(fit::kFaint * kErrorShift);
    if (!request.unknown.error) {
      low_[fit::kErrorAxis] = 2 * std::log(table.error() * fit::kFaint);
      high_[fit::kErrorAxis] += 2 * std::log(std::max(1.0, table.error()));
    }
  }
  if (request.unknown.reversion) {
    axes_.push_back(fit::kRateAxis);
    low_[fit::kRateAxis] = std::log1p(0.01);
    high_[fit::kRateAxis] = std::log1p(30 * span_);
  }
}

void PooledSurface::check() const {
  const Camera& camera = request_.camera;
  law::check({0.5, request_.reversion, camera.exposure * camera.frame_time}, camera.frame_time, 0);
  // Each parameter needs a lag of its own.
  const int needed =
      2 + static_cast<int>(request_.unknown.error) + static_cast<int>(request_.unknown.reversion);
  if (pool_.most_steps() < needed) {
    runtime::refuse(
        "tracks",
        "such that one has at least " + std::to_string(needed + 1) + " points for this fit",
        "at most " + std::to_string(pool_.most_steps() + (table_.points() > 0 ? 1 : 0)));
  }
  if (pool_.mean_square() == 0)
    runtime::refuse("positions", "such that some track moves", "none that does");
}

std::vector<double> PooledSurface::error_marks(double hurst) const {
  if (!request_.unknown.error && table_.error() == 0) return {0};
  const double growth = std::pow(span_, std::max(0.3, 2 * hurst));
  std::vector<double> marks;
  for (const double ratio : {0.02, 0.4, 2 * std::cbrt(growth), 2 * std::pow(growth, 0.8)}) {
    marks.push_back(request_.unknown.error ? std::log1p(ratio / kErrorShift) : std::log(ratio));
  }
  if (!request_.unknown.error)
    marks.push_back(2 * std::log(table_.error()) - std::log(pool_.mean_square()));
  std::sort(marks.begin(), marks.end());
  for (double& mark : marks) mark = std::clamp(mark, low(fit::kErrorAxis), high(fit::kErrorAxis));
  return marks;
}

std::vector<double> PooledSurface::rate_marks() const {
  if (!request_.unknown.reversion) return {0};
  return {std::log(1.5), std::log(2 + std::pow(span_, 0.6)), std::log(3 + 0.8 * span_)};
}

law::Choice PooledSurface::choice_at(const fit::Place& place) const {
  const double rate = request_.unknown.reversion ? std::expm1(place[fit::kRateAxis]) / span_
                                                 : request_.reversion * request_.camera.frame_time;
  return {fit::hurst_at(place[fit::kHurstAxis]), rate, request_.camera.exposure};
}

double PooledSurface::error_variance_at(const fit::Place& place) const {
  if (request_.unknown.error) return kErrorShift * std::expm1(place[fit::kErrorAxis]);
  return table_.error() > 0 ? std::exp(place[fit::kErrorAxis]) : 0;
}

std::vector<fit::Height> PooledSurface::heights(const std::vector<fit::Place>& places) const {
  std::map<std::pair<double, double>, FrameLaw> laws;
  Cells cells;
  for (const fit::Place& place : places) {
    const law::Choice choice = choice_at(place);
    cells.add(
        laws.try_emplace({choice.hurst, choice.reversion}, choice, pool_.spans()).first->second,
        error_variance_at(place));
  }
  const std::vector<PooledSums> sums = pool_.sums(cells, execution_);
  std::vector<fit::Height> all;
  all.reserve(places.size());
  for (std::size_t i = 0; i < places.size(); ++i) all.push_back(height_of(places[i], sums[i]));
  return all;
}

fit::Height PooledSurface::height_of(const fit::Place& place, const PooledSums& sums) const {
  const law::Choice choice = choice_at(place);
  const double ratio = error_variance_at(place);
  const double signal =
      table_.error() > 0 ? table_.error() * table_.error() / ratio : sums.squares / pool_.steps();
  const double log_spread = std::log(signal) / 2 + std::log(table_.unit());
  const double value = -(sums.squares / signal + sums.log2_determinant * math::kLogTwo) / 2 -
                       pool_.steps() * (log_spread + std::log(2 * math::kPi) / 2);
  const double frame_time = request_.camera.frame_time;
  return {std::isfinite(value) ? value : -HUGE_VAL,
          {choice.hurst, log_spread - choice.hurst * std::log(frame_time), signal * ratio,
           choice.reversion / frame_time}};
}

}  // namespace haarfbm::tracks
