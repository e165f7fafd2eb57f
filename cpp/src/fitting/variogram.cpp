#include "fitting/variogram.hpp"

#include <algorithm>
#include <vector>

#include "runtime/threads/checkpoint.hpp"

namespace haarfbm::fitting {

void Pairs::add_point(const DataModel& model, Variogram& out) const {
  Bin all{};
  double expected = error_variances_;
  for (const auto& [key, bin] : bins_) {
    all = {all.count + bin.count, all.lags + bin.lags};
    expected +=
        bin.count * model.scale * variogram(model.process, bin.lags / bin.count) * model.scale;
  }
  if (all.count == 0) return;
  out.lags.push_back(all.lags / all.count);
  out.measured.push_back(squares_ / all.count);
  out.expected.push_back(expected / all.count);
}

// A point is for the values that are so many places apart, or for a noise's runs without a gap.
Variogram variogram_of(const data::Record& record, bool is_noise, const DataModel& model) {
  const std::vector<double>& times = record.times;
  std::vector<double> sums{0};
  std::vector<double> variances{0};
  for (std::size_t i = 0; is_noise && i < times.size(); ++i) {
    sums.push_back(sums[i] + record.values[i]);
    variances.push_back(variances[i] + record.errors[i] * record.errors[i]);
  }
  const std::size_t most = std::max<std::size_t>(2, times.size() / 4);
  const double growth = std::pow(static_cast<double>(most), 1 / 19.0);
  Variogram out;
  for (std::size_t k = 1; k <= most;
       k = std::max<std::size_t>(k + 1, std::lround(growth * static_cast<double>(k)))) {
    Pairs pairs;
    for (std::size_t i = 0, j = k; j < times.size() + (is_noise ? 1 : 0); ++i, ++j) {
      if (!is_noise) {
        pairs.add(times[j] - times[i], record.values[j] - record.values[i],
                  record.errors[i] * record.errors[i] + record.errors[j] * record.errors[j]);
      } else if (const auto lag = static_cast<double>(k); times[j - 1] - times[i] == lag - 1) {
        pairs.add(lag, sums[j] - sums[i], variances[j] - variances[i]);
      }
    }
    pairs.add_point(model, out);
    runtime::checkpoint();
  }
  return out;
}

}  // namespace haarfbm::fitting
