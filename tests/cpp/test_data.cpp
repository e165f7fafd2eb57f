#include <limits>

#include "support.hpp"

TEST_CASE("the likelihood of two steps has its closed form") {
  const std::vector<double> values{1, 2, std::numeric_limits<double>::quiet_NaN(), 1.5};
  for (const double hurst : {0.1, 0.5, 0.9}) {
    const double second = std::pow(2, 2 * hurst);
    const double between = haarfbm::covariance(hurst, 1, 3) - 1;
    const double determinant = second - between * between;
    const double squares = (second + between + 0.25) / determinant;
    const double expected = -(squares + std::log(determinant)) / 2 - std::log(2 * std::acos(-1));
    REQUIRE(std::abs(haarfbm::log_likelihood(hurst, {values}) - expected) < 1e-8);
  }
  REQUIRE(refuses("times", [&] { haarfbm::log_likelihood(0.3, {values, {values.data(), 2}}); }));
  REQUIRE(refuses("values", [] { haarfbm::log_likelihood(0.3, {{nullptr, 2}}); }));
}

TEST_CASE("even steps give the likelihood that the general recursion does") {
  const std::vector<double> values = batch_of(1, 200).grid(200);
  std::vector<double> errors(values.size(), 0.1);
  const double even = haarfbm::log_likelihood(0.2, {values, {}, errors});
  errors[7] = std::nextafter(0.1, 1);
  REQUIRE(std::abs(haarfbm::log_likelihood(0.2, {values, {}, errors}) / even - 1) < 1e-8);
}

TEST_CASE("a bridge has the mean and the deviation of one observation") {
  const std::vector<double> end{1};
  const std::vector<double> times{0.9, 0, 0.3, 1};
  std::vector<double> mean(4);
  std::vector<double> deviation(4);
  const haarfbm::ConditionedPath bridge = batch_of(1, 10).given({end, end});
  bridge.mean(times, mean.data());
  bridge.deviation(times, deviation.data());
  for (int i = 0; i < 4; ++i) {
    const double shared = haarfbm::covariance(0.2, times[i], 1);
    REQUIRE(std::abs(mean[i] - shared) < 1e-9);
    REQUIRE(std::abs(deviation[i] * deviation[i] + shared * shared - std::pow(times[i], 0.4)) <
            1e-9);
  }
}

TEST_CASE("conditioned paths meet exact data by every route, on any threads") {
  const std::vector<double> times{0.5, 0.1, 0.25, 0.26, 0.9};
  const std::vector<double> values{1, 2, 3, 2, 1};
  const std::vector<double> errors{0, 0.5, 0, 0.1, 0.2};
  const auto batch = batch_of(70, 100).given({values, times, errors}, {std::nullopt, 2, 0.5});
  const std::vector<double> grid = batch.grid(100, {3});
  REQUIRE(grid == batch.grid(100, {1}));
  REQUIRE(std::abs(grid[69 * 101 + 25] - 3) < 1e-8);
  REQUIRE(std::abs(batch.slice(69, 70)(0.77) - grid[69 * 101 + 77]) < 1e-8);
  REQUIRE(std::abs(batch.increments(100)[25] - (grid[26] - grid[25])) < 1e-8);
  std::vector<double> deviation(5);
  batch.deviation(times, deviation.data(), {2});
  for (int i = 0; i < 5; ++i) REQUIRE((deviation[i] > 0) == (errors[i] > 0));
  REQUIRE(refuses("times", [&] { batch_of(1, 4).given({values}); }));
}
