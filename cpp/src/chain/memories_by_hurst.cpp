#include "chain/memories_by_hurst.hpp"

#include <cmath>

#include "law/fbm.hpp"
#include "math/constants.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm::chain {
namespace {

using law::Memory;
using law::workable;

/// In this variable every memory is smooth, and keeps its relative accuracy towards H = 0 and 1.
double logit_of(double hurst) { return std::log(workable(hurst) / (1 - workable(hurst))); }

void add_scaled(const Memory* from, double factor, Memory* to, int count) {
  for (int j = 0; j < count; ++j) {
    to[j].loss += factor * from[j].loss;
    to[j].mass += factor * from[j].mass;
  }
}

}  // namespace

MemoriesByHurst::MemoriesByHurst(Numbers hursts, std::int64_t steps, const Execution& execution)
    : steps_(steps),
      count_(law::grid_memory_count(static_cast<double>(steps), law::Detail::sampling)),
      terms_(11 + static_cast<int>(0.7 * std::log(steps))) {
  double low = 0;
  double high = 0;
  for (std::size_t i = 0; i < hursts.count; ++i) {
    const double logit = logit_of(hursts.data[i]);
    if (logit < low || logit >= high) {
      low = std::floor(logit);
      high = low + 1;
      pieces_.try_emplace(static_cast<int>(low));
    }
  }
  std::vector<decltype(pieces_)::value_type*> places;
  places.reserve(pieces_.size());
  for (auto& piece : pieces_) places.push_back(&piece);
  runtime::parallel_for(static_cast<std::int64_t>(places.size()), execution,
                        [&](std::int64_t i) { places[i]->second = fit_piece(places[i]->first); });
}

std::vector<Memory> MemoriesByHurst::fit_piece(int piece) const {
  std::vector<Memory> rows(static_cast<std::size_t>(terms_) * count_);
  for (int node = 0; node < terms_; ++node) {
    const double angle = math::kPi * (node + 0.5) / terms_;
    const double logit = piece + (1 + std::cos(angle)) / 2;
    const std::vector<Memory> memories =
        law::Fbm(1 / (1 + std::exp(-logit))).grid(steps_, law::Detail::sampling).memories;
    for (int k = 0; k < terms_; ++k) {
      const double factor = (k == 0 ? 1 : 2) * std::cos(k * angle) / terms_;
      add_scaled(memories.data(), factor, &rows[static_cast<std::size_t>(k) * count_], count_);
    }
  }
  return rows;
}

void MemoriesByHurst::look_up(double hurst, std::vector<Memory>& memories) const {
  const double logit = logit_of(hurst);
  const double piece = std::floor(logit);
  const Memory* row = pieces_.at(static_cast<int>(piece)).data();
  const double x = 2 * (logit - piece) - 1;
  memories.assign(row, row + count_);
  double before = 1;
  double polynomial = x;
  for (int k = 1; k < terms_; ++k) {
    add_scaled(row += count_, polynomial, memories.data(), count_);
    const double next = 2 * x * polynomial - before;
    before = polynomial;
    polynomial = next;
  }
}

}  // namespace haarfbm::chain
