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

TEST_CASE("a curve in pieces gives the paths their integral and their VIX") {
  const haarfbm::ForwardVariance curve({0.5, 1.0}, {0.04, 0.09});
  const std::vector<double> times{0.4, 2.0};
  CHECK(close(curve.at(times), {0.04, 0.09}, 1e-15));
  CHECK(refuses("times", [] { haarfbm::ForwardVariance({1.0, 0.5}, {0.04, 0.09}); }));
  std::vector<double> integral(2);
  std::vector<double> vix(2);
  haarfbm::RoughBergomi(0.1, 0, -0.5, curve)
      .simulate(times, {1, 0, 1}, {{}, {}, {integral.data(), 2}, {vix.data(), 2}}, 0.2, {5});
  CHECK(close(integral, curve.total(times), 1e-9));
  CHECK(close(vix, {std::sqrt(0.065), 0.3}, 1e-9));
}

TEST_CASE("a calibration finds the model of its quotes, and says what it left out") {
  const std::vector<double> expiries{0.1, 0.1, 0.1, 1, 1, 1, 1};
  const std::vector<double> log_strikes{-0.1, 0, 0.06, -0.3, 0, 0.2, 0.1};
  const std::vector<double> forwards(7, 1.0);
  const auto prices = haarfbm::RoughBergomi(0.2, 1, -0.6, 0.04).options(expiries, log_strikes, 1);
  std::vector<double> strikes;
  std::vector<double> mids;
  for (std::size_t i = 0; i < prices.size(); ++i) {
    strikes.push_back(std::exp(log_strikes[i]));
    mids.push_back(haarfbm::implied_volatility(prices[i].call, 1, strikes[i], expiries[i]));
  }
  mids.back() = NAN;
  haarfbm::CalibrationOptions options;
  options.eta = 1;
  options.draws = 2048;
  const auto found = haarfbm::calibrate({expiries, strikes, forwards, mids}, 42, options);
  CHECK(std::abs(found.model.hurst() - 0.2) < 0.03);
  CHECK(std::abs(found.model.rho() + 0.6) < 0.03);
  CHECK(std::abs(found.residuals[0]) < 1e-3);
  CHECK(found.findings.empty());
  CHECK(!found.used.back());
  CHECK(refuses("strikes", [&] { haarfbm::calibrate({expiries, {}, forwards, mids}, 42); }));
}
