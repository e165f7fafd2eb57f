// The paper's algorithm: every term at every time, in parallel over the times.
#include <algorithm>
#include <vector>

#include "law/volterra/exact_tail.hpp"
#include "runtime/threads/parallel.hpp"
#include "series/inner_product.hpp"
#include "series/kernel_table.hpp"
#include "series/request.hpp"

namespace haarfbm::series {
namespace {

using runtime::Range;

// A tile's coefficients serve every path, and each path's normals serve the whole tile.
constexpr std::int64_t kMostTimesInTile = 64;

/// Times of a tile that have one H.
struct Run {
  law::Hurst hurst;
  Binomials binomials;
  double scale;
  int first;
  int count;
};

class Tile {
 public:
  Tile(const Request& request, Range paths, Range times)
      : request_(request),
        paths_(paths),
        first_time_(times.start),
        count_(static_cast<int>(times.size())),
        coefficients_(static_cast<std::size_t>(count_ + 1) * kBlockTerms) {
    for (int i = 0; i < count_; ++i) {
      times_[i] = request.unit_time(first_time_ + i);
      const law::Hurst hurst = request.hurst_at(first_time_ + i);
      if (runs_.empty() || runs_.back().hurst.h != hurst.h) {
        runs_.push_back({hurst, binomials(hurst), request.series.scale(hurst), i, 0});
      }
      scales_[i] = runs_.back().scale;
      factors_[i] = hurst.a;
      ++runs_.back().count;
    }
  }

  void sum() {
    for_each_value([](double& value, int /*i*/) { value = 0; });
    for (int part = 1; part <= 3; ++part) {
      if (!request_.has_part[part]) continue;
      const std::int64_t total = request_.series.normal_count(part);
      for (std::int64_t first = 0; first < total; first += kBlockTerms) {
        const auto present = static_cast<int>(std::min<std::int64_t>(kBlockTerms, total - first));
        const int count = (present + kTermsAtOnce - 1) / kTermsAtOnce * kTermsAtOnce;
        for (const Run& run : runs_) compute_coefficients(part, run, first, count);
        add_block(part, first, count);
      }
    }
    for_each_value([&](double& value, int i) { value *= scales_[i]; });
  }

 private:
  template <class Action>
  void for_each_value(const Action& action) const {
    for (auto path = paths_.start; path < paths_.stop; ++path) {
      for (int i = 0; i < count_; ++i) action(request_.out(path, first_time_ + i), i);
      if (path % 4096 == 4095) runtime::checkpoint();
    }
  }

  double* row(int i) { return &coefficients_[static_cast<std::size_t>(i) * kBlockTerms]; }

  void compute_coefficients(int part, const Run& run, std::int64_t first, int count) {
    const int stop = run.first + run.count;
    if (request_.series.has_exact_tail(part)) {
      const law::ExactTail tail(run.hurst);
      for (int i = run.first; i < stop; ++i) {
        const auto weights = tail(times_[i]);
        std::fill(std::copy(weights.begin(), weights.end(), row(i)), row(i) + count, 0.0);
      }
      return;
    }
    kernels_.far_terms(part, run.binomials, &times_[run.first], run.count, first, count,
                       row(run.first));
    for (int i = run.first; i < stop; ++i) {
      mend_near_terms(part, run.hurst, times_[i], first, count, row(i));
      if (part == 3 && first == 0) row(i)[0] = 0;  // it cancels against the paper's L* term
    }
  }

  void add_block(int part, std::int64_t first, int count) {
    const bool has_factor = part == 3 && !request_.series.has_exact_tail(part);
    for (auto path = paths_.start; path < paths_.stop; path += kPathsAtOnce) {
      const auto group = std::min<std::int64_t>(kPathsAtOnce, paths_.stop - path);
      for (int member = 0; member < group; ++member) {
        request_.series.normals(part, path + member, first, count, normals_[member]);
      }
      kernels_.products(coefficients_.data(), count_, &normals_[0][0], count, &sums_[0][0]);
      for (int member = 0; member < group; ++member) {
        for (int i = 0; i < count_; ++i) {
          request_.out(path + member, first_time_ + i) +=
              has_factor ? factors_[i] * sums_[i][member] : sums_[i][member];
        }
      }
      if ((path - paths_.start) % 256 == 0) runtime::checkpoint();
    }
  }

  const Kernels& kernels_ = runtime::kernels<Kernels>();
  const Request& request_;
  Range paths_;
  std::int64_t first_time_;
  int count_;
  std::vector<Run> runs_;
  std::vector<double> coefficients_;
  double times_[kMostTimesInTile] = {};
  double scales_[kMostTimesInTile] = {};
  double factors_[kMostTimesInTile] = {};  // the a before part 3
  alignas(64) double normals_[kPathsAtOnce][kBlockTerms] = {};
  alignas(64) double sums_[kMostTimesInTile][kPathsAtOnce] = {};
};

}  // namespace

double direct_cost(const Request& request) {
  const auto terms = static_cast<double>(request.series.terms + kTermsAtOnce);
  const auto paths = static_cast<double>(request.series.options.paths);
  const auto times = static_cast<double>(request.time_count());
  return times * (2500 + 4.2 * terms) + terms * (6 + paths * (3.7 + 0.14 * times));
}

void direct_sum(const Request& request, const Execution& execution) {
  const Execution team = runtime::fitted(execution, direct_cost(request));
  const std::int64_t threads = runtime::thread_count(team);
  const runtime::Extent all{request.series.options.paths, request.time_count()};
  // Few paths gain little from a long tile, and short ones keep the threads level.
  const std::int64_t longest = all.rows > kPathsAtOnce ? kMostTimesInTile : kMostTimesInTile / 2;
  const std::int64_t tiles = runtime::divide_up(all.columns, longest * threads) * threads;
  // Where the times are too few to go round, threads share out the paths too.
  const std::int64_t path_groups = runtime::divide_up(threads, all.columns);
  runtime::parallel_tiles(
      all, {runtime::divide_up(all.rows, path_groups), runtime::divide_up(all.columns, tiles)},
      team, [&](Range paths, Range times) { Tile(request, paths, times).sum(); });
}

}  // namespace haarfbm::series
