// Rough Bergomi on this build.
#include "support.hpp"

TEST_CASE("rough Bergomi's options have their limits by default, on any threads") {
  const std::vector<double> expiry{1.0 / 52};
  const std::vector<double> strikes{0.0, 0.0489};
  for (const auto precision : {haarfbm::Precision::doubles, haarfbm::Precision::floats}) {
    const haarfbm::RoughBergomi model(0.07, 1.9, -0.9, 0.235 * 0.235, precision);
    const auto prices = model.options(expiry, strikes, 42, {}, {1});
    CHECK(std::abs(prices[0].implied_volatility - 0.2155) < 1.5e-3);
    CHECK(std::abs(prices[1].implied_volatility - 0.1435) < 1.5e-3);
    CHECK(prices[1].volatility_standard_error < 5e-4);
    CHECK(prices[0].call == model.options(expiry, strikes, 42, {}, {3})[0].put);
  }
}

TEST_CASE("a fixed number of draws is counted, and a price says why it is missing") {
  const haarfbm::RoughBergomi model(0.3, 0, 0.8, 0.04);
  std::atomic<std::int64_t> done{0};
  const auto prices =
      model.options(std::vector{1.0, 0.5}, std::vector{0.3, 20.0}, {1, 0, 701}, {200, &done});
  CHECK(std::abs(prices[0].implied_volatility - 0.2) < 1e-3);
  CHECK(prices[1].status == haarfbm::PriceStatus::too_small);
  CHECK(done == 701);
}

TEST_CASE("without eta, the variance and the VIX follow the curve") {
  const std::vector<double> times{1.0, 0.3};
  for (const auto precision : {haarfbm::Precision::doubles, haarfbm::Precision::floats}) {
    const haarfbm::RoughBergomi model(0.1, 0, -0.5, [](double t) { return 0.04 + t; }, precision);
    std::vector<double> out(2 * 3);
    const haarfbm::Rows<double> rows{out.data(), 2};
    model.sample(times, {1, 0, 3}, {}, rows, {5});
    CHECK(close(out, {1.04, 0.34, 1.04, 0.34, 1.04, 0.34}, 1e-6));
    model.vix(times, {1, 0, 3}, rows, 0.2);
    CHECK(std::abs(out[5] - std::sqrt(0.44)) < 1e-6);
    CHECK(refuses("expiries", [&] { model.options(times, std::vector{0.0}, {1, 0, 9}); }));
  }
}
