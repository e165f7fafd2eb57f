#include "fit/batch.hpp"

#include <algorithm>
#include <cmath>
#include <mutex>
#include <stdexcept>

#include "fit/estimate.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm::fit {

Refusal estimate_all(const Batch& batch, const Execution& execution) {
  constexpr std::int64_t kMostInTask = 128;  // which share their laws
  Refusal refusal;
  std::mutex mutex;
  std::atomic<std::int64_t> last{batch.count};  // that still matters
  const std::int64_t size = std::clamp<std::int64_t>(
      batch.count / (4 * static_cast<std::int64_t>(runtime::thread_count(execution))), 1,
      kMostInTask);
  runtime::parallel_ranges(batch.count, size, execution, [&](runtime::Range range) {
    data::Grids grids;
    for (auto series = range.start; series < range.stop && series <= last;
         ++series, ++*batch.done) {
      const Request request = batch.request(series);
      std::fill_n(&batch.residuals(series, 0), request.data.values.count, NAN);
      try {
        estimate(request, batch.most_rounds, grids, &batch.fields(series, 0),
                 &batch.residuals(series, 0));
      } catch (const std::invalid_argument& error) {
        std::fill_n(&batch.fields(series, 0), field_count(request.regressors.columns), NAN);
        const std::scoped_lock lock(mutex);
        if (refusal.series < 0 || series < refusal.series) refusal = {series, error.what()};
        if (!batch.goes_on) last = refusal.series;
      }
    }
  });
  return refusal;
}

}  // namespace haarfbm::fit
