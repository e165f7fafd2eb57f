#include "data/kriging.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "runtime/memory/budget.hpp"
#include "runtime/memory/pages.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm::data {
namespace {

const Kernels& kernels() { return runtime::kernels<Kernels>(); }

Pieces view_of(const std::vector<Piece>& pieces) {
  return {pieces.data(), static_cast<std::int64_t>(pieces.size())};
}

void sort_by_gap(std::vector<Piece>& pieces) {
  const auto before = [](const Piece& a, const Piece& b) { return a.gap < b.gap; };
  if (!std::is_sorted(pieces.begin(), pieces.end(), before)) {
    std::sort(pieces.begin(), pieces.end(), before);
  }
}

}  // namespace

Kriging::Kriging(std::shared_ptr<const law::BaseLaw> law, double scale, std::vector<double> times,
                 std::vector<double> errors, double shortest, const Execution& execution)
    : times_(std::move(times)),
      errors_(std::move(errors)),
      law_(std::move(law), {1 / shortest, law::Detail::kriging}),
      scale_(scale),
      unit_(shortest),
      durations_(times_.size() + 1) {
  for (std::int64_t i = 1; i < count(); ++i) durations_[i] = (times_[i] - times_[i - 1]) / unit_;
  const std::int64_t length = kGains + runtime::divide_up(law_.steps().memories, 8) * 8;
  // `deviations` needs as much again for each direction.
  runtime::check_memory("the observations' filter", 24 * static_cast<double>(length * count()));
  rows_ = runtime::Room(length * count());
  runtime::prefer_large_pages(rows_.data(), length * count());
  filtered_ = {course(durations_, errors_), rows_.data(), length};
  runtime::parallel_for(1, execution, [&](std::int64_t /*task*/) { kernels().filter(filtered_); });
}

Course Kriging::course(const std::vector<double>& durations,
                       const std::vector<double>& errors) const {
  return {&law_.steps(), count() - 1, durations.data(), {errors.data(), 1 / scale_}};
}

void Kriging::solve(double* row) const { kernels().solve(filtered_, row, row + count()); }

std::int64_t Kriging::gap_of(double time) const {
  return std::upper_bound(times_.begin(), times_.end(), time) - times_.begin();
}

Piece Kriging::piece(std::int64_t gap, double from, double to, std::int64_t column) const {
  const double before = gap > 0 ? from - times_[gap - 1] : 0;
  const double after = gap < count() ? times_[gap] - to : 0;
  return {gap, {before / unit_, after / unit_}, (to - from) / unit_, 1, column};
}

void Kriging::add(Solved solved, const std::vector<Piece>& pieces, double* out,
                  std::int64_t columns) const {
  kernels().add_changes(filtered_.course, {solved.first + count(), solved.rows, row_length()},
                        view_of(pieces), out, columns);
}

void Kriging::add_values(Solved solved, const std::vector<double>& at, double* out) const {
  const auto columns = static_cast<std::int64_t>(at.size());
  std::vector<Piece> pieces;
  pieces.reserve(columns);
  for (std::int64_t column = 0; column < columns; ++column) {
    const double t = at[column];
    const std::int64_t gap = gap_of(t);
    const bool from_left = gap == count() || (gap > 0 && t - times_[gap - 1] <= times_[gap] - t);
    const std::int64_t nearest = from_left ? gap - 1 : gap;
    for (std::int64_t row = 0; row < solved.rows; ++row) {
      out[row * columns + column] += solved.first[row * row_length() + nearest];
    }
    if (t == times_[nearest]) continue;
    pieces.push_back(
        piece(gap, std::min(t, times_[nearest]), std::max(t, times_[nearest]), column));
    if (!from_left) pieces.back().sign = -1;
  }
  sort_by_gap(pieces);
  add(solved, pieces, out, columns);
}

void Kriging::add_changes(Solved solved, const std::vector<double>& edges, double* out) const {
  const auto columns = static_cast<std::int64_t>(edges.size()) - 1;
  std::vector<Piece> pieces;
  pieces.reserve(columns);
  const auto add_piece = [&](std::int64_t gap, double from, double to, std::int64_t column) {
    if (to > from) pieces.push_back(piece(gap, from, to, column));
  };
  std::int64_t gap = gap_of(edges[0]);
  for (std::int64_t column = 0; column < columns; ++column) {
    const double to = edges[column + 1];
    if (gap == count() || to < times_[gap]) {
      add_piece(gap, edges[column], to, column);
      continue;
    }
    const std::int64_t first = gap;
    gap = gap_of(to);
    add_piece(first, edges[column], times_[first], column);
    add_piece(gap, times_[gap - 1], to, column);
    for (std::int64_t row = 0; row < solved.rows; ++row) {
      const double* levels = solved.first + row * row_length();
      out[row * columns + column] += levels[gap - 1] - levels[first];
    }
  }
  add(solved, pieces, out, columns);
}

double Kriging::doubt(std::int64_t observation, double time) const {
  const double distance = std::abs(time - times_[observation]);
  return std::hypot(scale_ * std::sqrt(law_.law().variogram(distance / unit_)),
                    errors_[observation]);
}

std::vector<std::int64_t> Kriging::best_informed(int side) const {
  std::vector<std::int64_t> best(count());
  std::int64_t held = side == 0 ? 0 : count() - 1;
  for (std::int64_t passed = 0; passed < count(); ++passed) {
    const std::int64_t i = side == 0 ? passed : count() - 1 - passed;
    if (errors_[i] <= errors_[held] || errors_[i] <= doubt(held, times_[i])) held = i;
    best[i] = held;
  }
  return best;
}

// What later data tell is subtracted, which would cancel if they knew far more than earlier ones.
// So each time is reached from the side that knows it better: a law is the same run backwards.
void Kriging::deviations(const std::vector<double>& at, double* out,
                         const Execution& execution) const {
  constexpr std::int64_t kPiecesAtOnce = 1 << 15;
  std::array<std::vector<Piece>, 2> by_side;
  const std::vector<std::int64_t> before = best_informed(0);
  const std::vector<std::int64_t> after = best_informed(1);
  for (std::int64_t column = 0; column < static_cast<std::int64_t>(at.size()); ++column) {
    const double t = at[column];
    const std::int64_t gap = gap_of(t);
    if (gap == count() || (gap > 0 && doubt(before[gap - 1], t) <= doubt(after[gap], t))) {
      by_side[0].push_back(piece(gap, times_[gap - 1], t, column));
    } else {
      Piece& mirrored = by_side[1].emplace_back(piece(gap, t, times_[gap], column));
      mirrored.gap = count() - gap;
      std::swap(mirrored.margins[0], mirrored.margins[1]);
    }
  }
  const std::vector<double> durations(durations_.rbegin(), durations_.rend());
  const std::vector<double> errors(errors_.rbegin(), errors_.rend());
  const std::array<Course, 2> courses{filtered_.course, course(durations, errors)};
  std::vector<std::pair<const Course*, Pieces>> tasks;
  for (int side = 0; side < 2; ++side) {
    sort_by_gap(by_side[side]);
    const Pieces all = view_of(by_side[side]);
    for (std::int64_t start = 0; start < all.count; start += kPiecesAtOnce) {
      tasks.emplace_back(&courses[side],
                         Pieces{all.first + start, std::min(kPiecesAtOnce, all.count - start)});
    }
  }
  runtime::parallel_for(static_cast<std::int64_t>(tasks.size()), execution, [&](std::int64_t task) {
    kernels().variances(*tasks[task].first, tasks[task].second, out);
  });
  // Rounding can leave a variance of 0 just below it.
  for (std::size_t i = 0; i < at.size(); ++i) out[i] = scale_ * std::sqrt(std::max(out[i], 0.0));
}

}  // namespace haarfbm::data
