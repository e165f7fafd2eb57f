// Every kernel at awkward sizes. This is what the sanitizers watch.
#include <algorithm>
#include <limits>

#include "support.hpp"

namespace {

using haarfbm::Rows;

void check_path_routes(const haarfbm::SamplePath& path, std::int64_t n) {
  const std::int64_t paths = path.options().paths;
  const std::vector<double> grid = path.grid(n);
  std::vector<double> times(n + 1);
  for (std::int64_t i = 0; i <= n; ++i) times[i] = static_cast<double>(i) / static_cast<double>(n);
  std::vector<double> values(grid.size());
  std::vector<double> brownian(grid.size());
  std::vector<double> brownian_grid(grid.size());
  path(times, {{values.data(), n + 1}, {brownian.data(), n + 1}});
  path.grid({n, 0, n + 1}, haarfbm::Outputs<double>{{}, {brownian_grid.data(), n + 1}});
  REQUIRE((close(values, grid, 1e-8) && close(brownian, brownian_grid, 1e-8)));

  const std::vector<double> steps = path.increments(n);
  REQUIRE(std::abs(steps.back() - (grid.back() - grid[grid.size() - 2])) < 1e-8);

  std::vector<float> window(n);
  path.slice(paths - 1, paths).grid({n, 1, n + 1}, Rows<float>{window.data(), n});
  REQUIRE(window.back() == static_cast<float>(grid.back()));

  if (!path.on_tree(n)) return;
  const auto end = grid.begin() + n + 1;
  const auto hit = std::find_if(grid.begin(), end, [](double value) { return value >= 0.5; });
  REQUIRE(path.first_passage(0.5, n)[0] ==
          (hit == end ? std::numeric_limits<double>::infinity() : times[hit - grid.begin()]));
}

void check_extreme_places() {
  const std::vector<double> times{5e-324, 1e-300, -0.0, 1 + 1e-13, 0.3, 0.3, 0.1, 1e-5};
  const haarfbm::SamplePath path = batch_of(33, 1);
  std::vector<double> shared(33 * times.size());
  std::vector<double> own(times.size());
  path(times, Rows<double>{shared.data(), times.size()});
  path.slice(0, 1).at(times, Rows<double>{own.data(), times.size()});
  shared.resize(times.size());
  REQUIRE(close(own, shared, 1e-10));

  constexpr std::int64_t kMost = std::int64_t{1} << 48;
  const haarfbm::SamplePath last = batch_of(kMost, kMost).slice(kMost - 1, kMost);
  std::vector<double> window(101);
  last.grid({kMost, kMost - 100, kMost + 1}, Rows<double>{window.data(), 101});
  REQUIRE(std::abs(window.back() - last(1.0)) < 1e-8);
}

void check_series(std::int64_t terms) {
  const std::vector<double> times{0.3, 0, 1, 1e-300, 0.999};
  const haarfbm::SamplePath path = batch_of(9, 1);
  const haarfbm::HaarSeries seeded(
      0.2, terms,
      {1.0, haarfbm::Kind::fbm, haarfbm::Tail::haar, haarfbm::Scale::standard, 42, 0, 9});
  for (const haarfbm::HaarSeries& series : {seeded, path.series(terms)}) {
    std::vector<double> direct(9 * times.size());
    std::vector<double> fast(direct.size());
    series(times, {direct.data(), times.size()}, haarfbm::Method::direct);
    series(times, {fast.data(), times.size()}, haarfbm::Method::fast);
    REQUIRE((close(direct, fast, 1e-10) && std::abs(series(0.3) - direct[0]) < 1e-10));
    REQUIRE(series.error_std(0.3) > 0);
  }
  REQUIRE(std::abs(path.series(terms)(0.3) - path(0.3)) < 6 * path.series(terms).error_std(0.3));
}

}  // namespace

TEST_CASE("all routes to a value agree") {
  for (const auto kind : {haarfbm::Kind::fbm, haarfbm::Kind::riemann_liouville}) {
    for (const int paths : {1, 3, 9, 33}) {
      for (const int steps : {1, 5, 16, 17, 300})
        check_path_routes(batch_of(paths, steps, kind), steps);
      for (const int n : {2, 7, 100}) check_path_routes(batch_of(paths, 1100, kind), n);
    }
  }
  check_path_routes(batch_of(1, 5000), 5000);
  check_extreme_places();
  for (const int terms : {0, 1, 15, 16, 33, 256, 9000}) check_series(terms);
  REQUIRE(haarfbm::terms_for(0.5, 0.1, {0.95, 1}) == 127);
}
