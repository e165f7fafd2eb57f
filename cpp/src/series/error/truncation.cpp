// The terms kept replace each part's kernel by its mean on the cells of a partition. What is left
// out is therefore the kernel's scatter about those means: a sum of positive numbers.
#include "series/error/truncation.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "math/quadrature.hpp"
#include "runtime/memory/lazy.hpp"
#include "series/distant_past.hpp"

namespace haarfbm::series {
namespace {

using law::Hurst;

constexpr int kNearNodes = 12;
constexpr int kFarNodes = 4;
constexpr int kSumNodes = 6;
constexpr int kNearCellsLog2 = 4;
constexpr double kPurePower = 1e-10;  // this near its singular point, a kernel is one power

/// A function on some set: the set's length, and the integral of the squares about the mean.
struct Scatter {
  double length = 0;
  double mean = 0;
  double squares = 0;

  void add(const Scatter& other) {
    const double gap = other.mean - mean;
    const double share = other.length / (length + other.length);
    squares += other.squares + gap * gap * length * share;
    mean += gap * share;
    length += other.length;
  }
};

template <int kNodes, class Kernel>
Scatter scatter_on(const Kernel& kernel, double start, double width) {
  Scatter all;
  for (const auto& [x, weight] : math::gauss_legendre<kNodes>()) {
    all.add({weight * width, kernel(start + x * width), 0});
  }
  return all;
}

/// Adds [start, stop] in panels that grow away from a singular point at 0.
template <class Kernel>
double graded_squares(const Kernel& kernel, Scatter all, double start, double stop) {
  while (start < stop) {
    const double end = std::min(4 * start, stop);
    all.add(scatter_on<kNearNodes>(kernel, start, end - start));
    start = end;
  }
  return all.squares;
}

/// g on [0, width].
Scatter scatter_of_g(const Hurst& hurst, double width) {
  return {width, (hurst.g(width) - 1) / hurst.p,
          std::pow(width, 2 * hurst.h) / (2 * hurst.h * hurst.p * hurst.p)};
}

const math::Rule& rule_for_cells(int count_log2) {
  const auto& rules = runtime::made_once([] {
    std::array<math::Rule, 32> all;
    for (int i = kNearCellsLog2; i < 32; ++i) {
      all[i] = math::gauss_for_sum(kSumNodes, std::int64_t{1} << i);
    }
    return all;
  });
  return rules[count_log2];
}

/// The squares in `count` cells in a row, the first at least a width from the singular point at 0.
/// Far from it they vary smoothly with the cell, so a Gauss rule sums many cells at once.
template <class Kernel>
double row_squares(const Kernel& kernel, double start, double width, std::int64_t count) {
  constexpr std::int64_t kNearCells = 1 << kNearCellsLog2;
  double sum = 0;
  while (count > 0) {
    const auto distance = static_cast<std::int64_t>(start / width);
    std::int64_t taken = 1;
    if (distance < kNearCells) {
      sum += scatter_on<kNearNodes>(kernel, start, width).squares;
    } else if (count < kNearCells) {
      sum += scatter_on<kFarNodes>(kernel, start, width).squares;
    } else {
      const int taken_log2 = 63 - __builtin_clzll(std::min(distance, count));
      taken <<= taken_log2;
      for (const auto& [cell, weight] : rule_for_cells(taken_log2)) {
        sum += weight * scatter_on<kFarNodes>(kernel, start + cell * width, width).squares;
      }
    }
    start += static_cast<double>(taken) * width;
    count -= taken;
  }
  return sum;
}

/// Cells of one width. The partition is two such runs: the unfinished level, then the one above.
struct Cells {
  double start;
  double width;
  std::int64_t count;
};

std::array<Cells, 2> partition(std::int64_t terms) {
  const auto whole = std::int64_t{1} << (63 - __builtin_clzll(terms + 1));
  const std::int64_t halved = terms + 1 - whole;
  const double width = 1 / static_cast<double>(whole);
  return {
      {{0, width / 2, 2 * halved}, {static_cast<double>(halved) * width, width, whole - halved}}};
}

double part_1_squares(const Hurst& hurst, const Cells& run, double t) {
  const double elapsed = t - run.start;
  if (elapsed <= 0 || run.count == 0) return 0;
  const auto kernel = [&](double lag) { return hurst.g(lag); };
  std::int64_t behind = std::min(static_cast<std::int64_t>(elapsed / run.width), run.count);
  double lag = elapsed - static_cast<double>(behind) * run.width;
  double sum = 0;
  if (behind < run.count && lag > 0) {  // the cell of t, where the kernel also drops to 0
    const double jump = std::pow(lag, hurst.h) / hurst.p;
    sum = jump * jump * (1 - lag / run.width + hurst.a * hurst.a / (2 * hurst.h));
  }
  double squares = 0;
  if (behind > 0 && lag < run.width) {
    squares = lag == 0 ? scatter_of_g(hurst, run.width).squares
                       : graded_squares(kernel, {}, lag, lag + run.width);
    lag += run.width;
    --behind;
  }
  return sum + hurst.a * hurst.a * (squares + row_squares(kernel, lag, run.width, behind));
}

/// For a kernel whose singular point is 0, given its scatter on a tiny first stretch.
template <class Kernel>
double past_squares(const Kernel& kernel, const Scatter& innermost, const Cells& run) {
  if (run.count == 0) return 0;
  if (run.start > 0) return row_squares(kernel, run.start, run.width, run.count);
  return graded_squares(kernel, innermost, innermost.length, run.width) +
         row_squares(kernel, run.width, run.width, run.count - 1);
}

double part_2_squares(const Hurst& hurst, const Cells& run, double t) {
  const auto kernel = [&](double u) { return std::pow(u, hurst.a) * hurst.g_1p(t / u); };
  Scatter innermost = scatter_of_g(hurst, kPurePower * std::min(t, run.width));
  innermost.mean = hurst.g(t) - innermost.mean;
  return hurst.a * hurst.a * past_squares(kernel, innermost, run);
}

double part_3_squares(const Hurst& hurst, const Cells& run, double t) {
  const auto kernel = [&](double x) { return distant_kernel(hurst, t, x); };
  const double width = kPurePower * run.width;
  const double size = t * std::pow(width, -hurst.a);
  const double curved = size * hurst.a;
  const Scatter innermost{width, t - size, width * curved * curved / (2 * (1 - hurst.h))};
  return past_squares(kernel, innermost, run);
}

double variance(const Hurst& hurst, std::int64_t terms, Kind kind, Tail tail, double t) {
  double sum = 0;
  for (const Cells& run : partition(terms)) {
    sum += part_1_squares(hurst, run, t);
    if (kind == Kind::riemann_liouville || hurst.a == 0) continue;
    sum += part_2_squares(hurst, run, t);
    if (tail == Tail::haar) sum += part_3_squares(hurst, run, t);
  }
  return sum;
}

}  // namespace

double truncation_error(const Hurst& hurst, std::int64_t terms, Kind kind, Tail tail, double t) {
  constexpr double kTinyTime = 1e-40;
  constexpr double kTinyHurst = 1e-100;  // the series holds nothing, and 1 / H may overflow
  if (t == 0) return 0;
  if (hurst.h < kTinyHurst) return 1 / hurst.standard_scale(kind);
  if (t >= kTinyTime) return std::sqrt(variance(hurst, terms, kind, tail, t));
  // Variances would underflow. Down here the series is linear in t, so the share of the path's
  // variance that it holds falls like t^(2 - 2H).
  const double scale = hurst.standard_scale(kind);
  const double missed = variance(hurst, terms, kind, tail, kTinyTime) * scale * scale /
                        std::pow(kTinyTime, 2 * hurst.h);
  const double held = (1 - missed) * std::pow(t / kTinyTime, 2 - 2 * hurst.h);
  return std::pow(t, hurst.h) * std::sqrt(1 - held) / scale;
}

}  // namespace haarfbm::series
