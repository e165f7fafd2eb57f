// The public class: it checks, then hands over.
#include <haarfbm/haar_series.hpp>

#include <string>
#include <utility>

#include "runtime/checks/arguments.hpp"
#include "runtime/checks/times.hpp"
#include "runtime/output/output.hpp"
#include "runtime/threads/parallel.hpp"
#include "series/error/truncation.hpp"
#include "series/kernel_table.hpp"
#include "series/request.hpp"

namespace haarfbm {
namespace {

using runtime::Range;

void check_times(const SeriesTimes& at, double horizon, const Execution& execution) {
  runtime::check_threads(execution);
  runtime::check_times(at.times, horizon, execution);
  if (at.hurst.data == nullptr) return;
  if (at.hurst.count != at.times.count) {
    runtime::refuse("hurst",
                    "one number for each of the " + std::to_string(at.times.count) + " times",
                    std::to_string(at.hurst.count));
  }
  for (std::size_t i = 0; i < at.hurst.count; ++i) {
    runtime::check_hurst_at(at.hurst.data[i], at.times.data[i]);
    runtime::check_horizon(horizon, at.hurst.data[i]);
  }
}

void solve(series::Request request, Method method, const Execution& execution) {
  const SeriesOptions& options = request.series.options;
  check_times(request.at, options.horizon, execution);
  if (request.hurst_varies() && method == Method::fast) {
    runtime::refuse("method", "'direct' or 'auto' where hurst varies with time", "'fast'");
  }
  if (options.paths == 0 || request.time_count() == 0) return;
  runtime::check_out(request.out, options.paths, request.time_count());
  if (options.kind == Kind::riemann_liouville) request.has_part[2] = request.has_part[3] = false;
  if (method == Method::automatic && !request.hurst_varies() &&
      series::fast_cost(request) < series::direct_cost(request)) {
    method = Method::fast;
  }
  (method == Method::fast ? series::fast_sum : series::direct_sum)(request, execution);
}

}  // namespace

HaarSeries::HaarSeries(double hurst, std::int64_t terms, const SeriesOptions& options)
    : hurst_(runtime::check_hurst(hurst)), terms_(runtime::kTerms.check(terms)), options_(options) {
  runtime::check_horizon(options.horizon, hurst);
  runtime::check_batch(options.first, options.paths);
}

HaarSeries::HaarSeries(double hurst, std::int64_t terms, Normals normals,
                       const SeriesOptions& options)
    : HaarSeries(hurst, terms, options) {
  for (int part = 1; part <= 3; ++part) {
    const std::vector<double>& given = normals[part - 1];
    const std::string name = "normals L" + std::to_string(part);
    const auto count = static_cast<std::size_t>(normal_count(part));
    if (given.size() % count != 0 ||
        given.size() / count != static_cast<std::size_t>(options.paths)) {
      runtime::refuse(name, std::to_string(count) + " numbers for each path",
                      std::to_string(given.size()) + " for " + std::to_string(options.paths));
    }
    for (const double z : given) runtime::check_given_normal(name, z);
  }
  given_ = std::make_shared<const Normals>(std::move(normals));
}

series::Series HaarSeries::view() const { return {hurst_, terms_, options_, given_.get()}; }

double HaarSeries::operator()(double t) const {
  runtime::check_has_first_path(options_.paths);
  HaarSeries first = *this;
  first.options_.paths = 1;
  double value = 0;
  first(Numbers{&t, 1}, {&value, 1});
  return value;
}

void HaarSeries::operator()(const SeriesTimes& at, Rows<double> out, Method method,
                            const Execution& execution) const {
  solve({view(), at, {false, true, true, true}, out}, method, execution);
}

void HaarSeries::part(int part, const SeriesTimes& at, Rows<double> out, Method method,
                      const Execution& execution) const {
  runtime::kPart.check(part);
  solve({view(), at, {false, part == 1, part == 2, part == 3}, out}, method, execution);
}

std::int64_t HaarSeries::normal_count(int part) const {
  runtime::kPart.check(part);
  return view().normal_count(part);
}

void HaarSeries::normals(int part, Rows<double> out, const Execution& execution) const {
  constexpr int kAtOnce = 16 * series::kBlockTerms;
  const runtime::Extent all{options_.paths, normal_count(part)};
  const runtime::Extent tile{runtime::divide_up(kAtOnce, all.columns), kAtOnce};
  runtime::check_out(out, all.rows, all.columns);
  const series::Series source = view();
  runtime::parallel_tiles(all, tile, execution, [&](Range paths, Range terms) {
    const auto count =
        runtime::divide_up(terms.size(), series::kTermsAtOnce) * series::kTermsAtOnce;
    double normals[kAtOnce];
    for (auto path = paths.start; path < paths.stop; ++path) {
      source.normals(part, path, terms.start, static_cast<int>(count), normals);
      for (auto n = terms.start; n < terms.stop; ++n) out(path, n) = normals[n - terms.start];
    }
  });
}

double HaarSeries::error_std(double t) const {
  double value = 0;
  error_std(Numbers{&t, 1}, &value);
  return value;
}

void HaarSeries::error_std(const SeriesTimes& at, double* out, const Execution& execution) const {
  check_times(at, options_.horizon, execution);
  if (at.times.count > 0) runtime::check_pointer("out", out);
  const series::Request request{view(), at, {}, {}};
  runtime::parallel_ranges(request.time_count(), 16, execution, [&](Range range) {
    for (auto i = range.start; i < range.stop; ++i) {
      const law::Hurst hurst = request.hurst_at(i);
      out[i] = request.series.scale(hurst) * series::truncation_error(hurst, terms_, options_.kind,
                                                                      options_.tail,
                                                                      request.unit_time(i));
    }
  });
}

}  // namespace haarfbm
