#include "tracks/frame_law.hpp"

#include <algorithm>
#include <numeric>

#include "law/choice.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm::tracks {
namespace {

bool has_rate(const Process& process) { return process.reversion > 0 || process.tempering > 0; }

/// From the steps' covariances, which is far quicker than a lag at a time.
void sum_variogram(const law::Grid& grid, std::vector<double>& variogram) {
  std::vector<law::Memory> memories = grid.memories;
  double rise = grid.variance;
  for (std::size_t lag = 1; lag < variogram.size(); ++lag) {
    variogram[lag] = variogram[lag - 1] + rise;
    for (auto& [loss, mass] : memories) {
      rise += 2 * mass;
      mass -= loss * mass;
    }
  }
}

std::vector<double> for_the_filter(const law::Grid& grid) {
  std::vector<double> numbers{1, grid.variance, 1, 0};
  for (const auto& [loss, mass] : grid.memories) {
    if (loss == 1) {
      numbers[3] += mass;
    } else {
      numbers.insert(numbers.end(), {loss, mass});
      ++numbers[0];
    }
  }
  return numbers;
}

}  // namespace

Route route_of(const Track& track, const Process& process) {
  if (track.times != nullptr)
    return track.is_dense() && !has_rate(process) ? Route::by_pair : Route::chain;
  if (track.suits_filter() && !process.is_stationary()) return Route::filter;
  if (track.is_dense()) return Route::dense;
  return track.is_uniform() ? Route::uniform : Route::chain;
}

void Spans::take_in(const Track& track) {
  const double length = track.time(track.steps);
  if (track.is_dense() && track.times == nullptr) dense = std::max(dense, track.span());
  const Route plain = route_of(track, {});
  if (plain == Route::filter) filter = std::max(filter, track.span());
  if (plain == Route::uniform) uniform = std::max(uniform, track.span());
  if (plain == Route::chain) chain = std::max(chain, length);
  if (route_of(track, {0.5, Kind::fbm, 1}) == Route::chain)
    chain_with_a_rate = std::max(chain_with_a_rate, length);
}

FrameLaw::FrameLaw(const Process& in_steps, const Spans& spans)
    : process(in_steps), variogram(runtime::divide_up(spans.dense + 1, kCellsInRun) * kCellsInRun) {
  const std::shared_ptr<const law::Law> law = law::law_of(process, 1);
  if (!has_rate(process)) {
    std::iota(variogram.begin(), variogram.end(), 0.0);
    runtime::kernels<Kernels>().fbm_variogram(process.hurst, process.exposure, variogram.data(),
                                              static_cast<std::int64_t>(variogram.size()));
  } else if (process.exposure > 0 && !process.is_stationary()) {
    sum_variogram(law->grid(kMostDenseSpan, law::Detail::sampling), variogram);
  } else {
    for (std::int64_t lag = 1; lag <= spans.dense; ++lag)
      variogram[lag] = law->variogram(static_cast<double>(lag));
  }
  const std::int64_t filtered = process.is_stationary() ? 0 : spans.filter;
  if (filtered + spans.uniform > 0)
    grid = law->grid(std::max(filtered, spans.uniform), spans.detail);
  if (filtered > 0) memories = for_the_filter(grid);
  if (const double length = has_rate(process) ? spans.chain_with_a_rate : spans.chain; length > 0)
    uneven = std::make_shared<chain::UnevenLaw>(law, law::Lags{length});
}

double fbm_variogram_at(const Process& process, double lag) {
  double run[kCellsInRun] = {lag};
  runtime::kernels<Kernels>().fbm_variogram(process.hurst, process.exposure, run, kCellsInRun);
  return run[0];
}

}  // namespace haarfbm::tracks
