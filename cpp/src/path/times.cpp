#include "path/times.hpp"

#include <algorithm>
#include <cmath>
#include <string>

#include "runtime/checks/arguments.hpp"

namespace haarfbm::path {
namespace {

std::int64_t odd_part(std::int64_t count) { return count >> __builtin_ctzll(count); }

}  // namespace

int ceil_log2(std::int64_t count) { return count > 1 ? 64 - __builtin_clzll(count - 1) : 0; }

double span_of(const PathOptions& options) {
  const std::int64_t odd = odd_part(options.steps.value_or(1));
  if (odd == 1) return options.horizon;
  // The same as (horizon / steps) * 2^ceil(log2 steps), but it cannot underflow on the way.
  const double span = options.horizon / std::ldexp(static_cast<double>(odd), -ceil_log2(odd));
  if (!std::isnormal(span)) {
    runtime::refuse("horizon", "from 2.3e-308 to 8.9e307 where steps is no power of two",
                    runtime::show(options.horizon));
  }
  return span;
}

std::optional<Position> position_of(std::int64_t numerator, int level) {
  if (numerator == 0) return std::nullopt;
  return Position{level - __builtin_ctzll(numerator), odd_part(numerator) - 1};
}

std::optional<Position> position_of(double u) {
  constexpr int kDropped = 53 - kTimeBits;
  int exponent = 0;
  const auto digits = static_cast<std::int64_t>(std::frexp(u, &exponent) * 0x1p53);
  const std::int64_t tie_to_even = (1 << (kDropped - 1)) - 1 + (digits >> kDropped & 1);
  return position_of((digits + tie_to_even) >> kDropped, kTimeBits - exponent);
}

double time_of(const std::optional<Position>& position) {
  return position ? std::ldexp(static_cast<double>(position->cell + 1), -position->level) : 0;
}

std::optional<GridLayout> layout_of(const PathOptions& options, std::int64_t n) {
  const std::int64_t odd = odd_part(options.steps.value_or(1));
  const int level = ceil_log2(odd) + __builtin_ctzll(n);
  if (odd % odd_part(n) != 0 || level > kTimeBits) return std::nullopt;
  const int deepened = std::max(level, kLeafHeight);
  return GridLayout{deepened, odd / odd_part(n) << (deepened - level)};
}

void refuse_off_tree(const PathOptions& options, std::int64_t n, const char* when) {
  const std::string steps = options.steps ? "steps=" + std::to_string(*options.steps) : "no steps";
  const std::string rule =
      std::string("on the tree ") + when + ": a divisor of some steps * 2**j that is at most 2**48";
  runtime::refuse("n", rule,
                  std::to_string(n) + " on a path with " + steps +
                      "; build the path with steps=" + std::to_string(n));
}

GridLayout layout_to_search(const PathOptions& options, std::int64_t n) {
  const auto layout = layout_of(options, runtime::kGridSteps.check(n));
  if (!layout) refuse_off_tree(options, n, "for first_passage and the other searches");
  return *layout;
}

void check_window(const PathOptions& options, Window window, Quantity quantity) {
  constexpr std::int64_t kMostStepsOffTree = 1 << 24;
  const std::int64_t count =
      runtime::kGridSteps.check(window.n) + (quantity == Quantity::values ? 1 : 0);
  runtime::stop_limit(runtime::start_limit(count).check(window.start), count).check(window.stop);
  if (window.n > kMostStepsOffTree && !layout_of(options, window.n)) {
    refuse_off_tree(options, window.n, "above 2**24");
  }
}

Window whole_window(const PathOptions& options, std::int64_t n, Quantity quantity) {
  const Window window{n, 0, runtime::kGridSteps.check(n) + (quantity == Quantity::values ? 1 : 0)};
  check_window(options, window, quantity);
  return window;
}

}  // namespace haarfbm::path
