#include "series/fast/times_by_chunk.hpp"

#include <algorithm>
#include <numeric>

namespace haarfbm::series {

TimesByChunk::TimesByChunk(const Request& request, std::int64_t chunks, const Execution& execution)
    : entries(new Entry[request.at.times.count]) {
  constexpr std::int64_t kMostTimesInTask = 16384;
  const auto for_each_time = [&](const auto& action) {
    runtime::parallel_ranges(
        request.time_count(), 1 << 18, {1, execution.poll}, [&](runtime::Range range) {
          for (auto i = range.start; i < range.stop; ++i) {
            const double time = request.unit_time(i);
            const auto chunk = static_cast<std::int64_t>(time * static_cast<double>(chunks));
            action(Entry{i, time}, std::min(chunk, chunks - 1));
          }
        });
  };
  std::vector<std::int64_t> next(chunks + 1);
  for_each_time([&](Entry /*entry*/, std::int64_t chunk) { ++next[chunk + 1]; });
  std::partial_sum(next.begin(), next.end(), next.begin());
  for (std::int64_t chunk = 0; chunk < chunks; ++chunk) {
    for (auto place = next[chunk]; place < next[chunk + 1]; place += kMostTimesInTask) {
      tasks.push_back({chunk, {place, std::min(place + kMostTimesInTask, next[chunk + 1])}});
    }
  }
  for_each_time([&](Entry entry, std::int64_t chunk) { entries[next[chunk]++] = entry; });
}

}  // namespace haarfbm::series
