// The stopping rule of a first passage.
#pragma once

#include <cstdint>

#include "path/kernels/search.hpp"

namespace haarfbm::HAARFBM_TARGET {

class PassageRule {
 public:
  explicit PassageRule(double barrier) : barrier_(barrier), direction_(barrier > 0 ? 1 : -1) {}

  bool may_matter(const Chord<double>& chord, double reach) const {
    return reaches(chord.start +
                   direction_ * (greatest(direction_ * chord.increment, 0.0) + reach));
  }
  bool stops_at(std::int64_t /*point*/, double value) const { return reaches(value); }

 private:
  bool reaches(double value) const { return direction_ * value >= direction_ * barrier_; }

  double barrier_;
  double direction_;
};

inline std::int64_t find_passage(const path::Search& search, double barrier, std::int64_t path) {
  PassageRule rule(barrier);
  return PrunedSearch(search, path, rule).run();
}

}  // namespace haarfbm::HAARFBM_TARGET
