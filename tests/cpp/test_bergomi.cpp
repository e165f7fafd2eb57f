// Rough Bergomi on this build.
#include "support.hpp"

TEST_CASE("rough Bergomi's options have a published volatility, on any threads") {
  const std::vector<double> expiry{0.25};
  const std::vector<double> strikes{-0.1475, 0.0};
  for (const auto precision : {haarfbm::Precision::doubles, haarfbm::Precision::floats}) {
    const haarfbm::RoughBergomi model(0.07, 1.9, 0, 0.235 * 0.235, precision);
    const auto prices = model.options(expiry, strikes, {1, 0, 701}, {312}, {1});
    CHECK(std::abs(prices[0].implied_volatility - 0.2417) <
          5 * prices[0].volatility_standard_error);
    CHECK(prices[0].volatility_standard_error < 1e-3);
    CHECK(prices[1].call == model.options(expiry, strikes, {1, 0, 701}, {312}, {3})[1].put);
  }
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
