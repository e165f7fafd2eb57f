#include "tracks/clock.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include <haarfbm/process.hpp>

#include "law/choice.hpp"
#include "math/median.hpp"
#include "runtime/checks/arguments.hpp"

namespace haarfbm::tracks {

Clock Clock::of(const std::vector<double>& durations, double frame_time, bool are_whole) {
  using runtime::refuse;
  using runtime::show;
  constexpr double kRounding = 2e-3;  // of a step, as in times of single precision
  if (std::isnan(frame_time) || frame_time < 1e-50 || frame_time > 1e50)
    refuse("frame_time", "positive and finite: from 1e-50 to 1e50", show(frame_time));
  if (!are_whole && frame_time != 1) {
    refuse("frame_time", "left out where frames are times, and not whole numbers",
           show(frame_time));
  }
  const auto ones = static_cast<std::size_t>(std::count(durations.begin(), durations.end(), 1.0));
  if (are_whole && 16 * ones >= durations.size()) return {frame_time, are_whole};
  double shortest = HUGE_VAL;
  double longest = 0;
  for (const double each : durations) {
    shortest = std::min(shortest, each > 0 ? each : HUGE_VAL);
    longest = std::max(longest, each);
  }
  if (longest == 0) return {frame_time, are_whole};
  if (shortest < 1e-50 || longest > 0x1p54 * shortest) {
    refuse("frames", "apart by at least 1e-50, and by 2**-54 of the longest step",
           "a step of " + show(shortest));
  }
  double steps = 0;
  double single_steps = 0;
  double excess = 0;
  for (const double each : durations) {
    const bool is_single = each > 0 && each < 1.5 * shortest;
    steps += each > 0 ? 1 : 0;
    single_steps += is_single ? 1 : 0;
    excess += is_single ? each - shortest : 0;
  }
  const double step = shortest + excess / single_steps;
  const auto is_multiple = [&](double each) {
    return std::abs(each / step - std::round(each / step)) < kRounding;
  };
  if (16 * single_steps >= steps && std::all_of(durations.begin(), durations.end(), is_multiple))
    return {frame_time, are_whole, step};
  std::vector<double> positive;
  std::copy_if(durations.begin(), durations.end(), std::back_inserter(positive),
               [](double each) { return each > 0; });
  return {frame_time, are_whole, shortest, false,
          math::upper_median(std::move(positive)) / shortest};
}

double Clock::exposure_in_steps(double exposure) const {
  Process{0.5, Kind::fbm, 0, exposure}.check();
  const bool are_frames = are_whole && step == 1;
  if (!law::has_room_for(exposure, step_time() * (are_frames ? 1 : 1.05), 0)) {
    runtime::refuse("exposure",
                    std::string("at most ") +
                        (are_frames ? "frame_time, " : "the shortest step, ") +
                        runtime::show(step_time()) + ", and in the same unit",
                    runtime::show(exposure));
  }
  return std::min(1.0, exposure / step_time());
}

}  // namespace haarfbm::tracks
