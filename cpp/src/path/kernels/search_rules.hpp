// What each search looks for.
#pragma once

#include <cstdint>

#include "path/kernels/search.hpp"

namespace haarfbm::HAARFBM_TARGET {

/// The first point outside (lower, upper). A first passage has one of them at infinity.
class ExitRule {
 public:
  explicit ExitRule(const path::Goal& goal) : lower_(goal.lower), upper_(goal.upper) {}

  bool may_matter(const Band& band) const { return band.low <= lower_ || band.high >= upper_; }
  static bool goes_right_first(const Band& /*left*/, const Band& /*right*/) { return false; }
  bool stops_at(std::int64_t point, double value) {
    if (!may_matter({value, value})) return false;
    found_ = {point, value};
    return true;
  }
  path::Found found() const { return found_; }

 private:
  double lower_;
  double upper_;
  path::Found found_{-1, 0};
};

/// The highest point of sign times the path. It never stops, but skips more as its record rises.
class ExtremeRule {
 public:
  explicit ExtremeRule(double sign) : sign_(sign) {}

  bool may_matter(const Band& band) const { return top_of(band) >= record_; }
  bool goes_right_first(const Band& left, const Band& right) const {
    return sign_ * (right.low + right.high) > sign_ * (left.low + left.high);
  }
  bool stops_at(std::int64_t point, double value) {
    if (sign_ * value > record_ || (sign_ * value == record_ && point < found_.point)) {
      record_ = sign_ * value;
      found_ = {point, value};
    }
    return false;
  }
  path::Found found() const { return found_; }

 private:
  double top_of(const Band& band) const { return sign_ > 0 ? band.high : -band.low; }

  double sign_;
  double record_ = 0;
  path::Found found_{0, 0};
};

inline path::Found find(const path::Search& search, const path::Goal& goal, std::int64_t path) {
  if (goal.kind == path::Goal::kExit) {
    ExitRule rule(goal);
    PrunedSearch(search, path, rule).settle();
    return rule.found();
  }
  ExtremeRule rule(goal.kind == path::Goal::kMaximum ? 1 : -1);
  PrunedSearch pruned(search, path, rule);
  // A narrow band finds a high record cheaply, and the safe band then has far less to look at.
  pruned.glance(3);
  pruned.settle();
  return rule.found();
}

}  // namespace haarfbm::HAARFBM_TARGET
