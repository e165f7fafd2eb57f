// Reversion, tempering and exposure on this build, through the weights on the normals.
#include <algorithm>

#include "support.hpp"

namespace {

/// The largest relative error in the variance of a change between two of the sampler's times.
double error_in_variogram(const haarfbm::Sampler& sampler, double hurst) {
  const std::vector<double> t = sampler.times();
  const std::int64_t n = sampler.dimension();
  const std::int64_t columns = sampler.times_count();
  std::vector<double> units(n * n);
  for (std::int64_t i = 0; i < n; ++i) units[i * n + i] = 1;
  std::vector<double> weights(n * columns);
  const haarfbm::Rows<double> rows{weights.data(), columns};
  sampler.from_normals({units.data(), n}, n, rows);
  const haarfbm::SamplerOptions& options = sampler.options();
  const haarfbm::VariogramOptions law{options.reversion, options.exposure, options.tempering};
  double worst = 0;
  for (std::int64_t j = 1; j < columns; ++j) {
    for (const std::int64_t i : {std::int64_t{0}, j / 2, j - 1}) {
      double sum = 0;
      for (std::int64_t k = 0; k < n; ++k) sum += std::pow(rows(k, j) - rows(k, i), 2);
      const double error = std::abs(sum / haarfbm::variogram(hurst, t[j] - t[i], law) - 1);
      if (!(error <= worst)) worst = error;
    }
  }
  return worst;
}

}  // namespace

TEST_CASE("samplers with reversion, tempering and exposure have their variograms") {
  const std::vector<double> times{0.1, 0.15, 0.2, 0.4, 0.47, 3.0};
  for (const double hurst : {0.1, 0.5, 0.9}) {
    for (const haarfbm::VariogramOptions law : {haarfbm::VariogramOptions{3, 0},
                                                {0, 0.05},
                                                {3, 0.05},
                                                {1e4, 0.01},
                                                {0, 0, 3},
                                                {0, 0.05, 400}}) {
      haarfbm::SamplerOptions options{1.0, haarfbm::Kind::fbm, law.reversion, law.exposure};
      options.tempering = law.tempering;
      CHECK(error_in_variogram({hurst, 19, options}, hurst) < 1e-7);
      CHECK(error_in_variogram({hurst, times, options}, hurst) < 1e-7);
      CHECK(error_in_variogram({hurst, times, options}, hurst + 1e-5) > 1e-6);
    }
  }
}

TEST_CASE("the likelihood of two stationary values is that of their difference") {
  const std::vector<double> values{1.0, 1.7};
  haarfbm::LikelihoodOptions options;
  options.reversion = 0.5;
  const double variance = 2 * (haarfbm::covariance(0.3, 0, 0, haarfbm::Kind::fbm, 0.5) -
                               haarfbm::covariance(0.3, 0, 1, haarfbm::Kind::fbm, 0.5));
  const double expected = -(std::log(2 * std::acos(-1.0) * variance) + 0.49 / variance) / 2;
  CHECK(std::abs(haarfbm::log_likelihood(0.3, {values}, options) - expected) < 1e-7);
}

TEST_CASE("a law is refused where H varies with time") {
  const haarfbm::SamplerOptions options{1.0, kLiouville, 1.0};
  CHECK_THROWS_WITH(haarfbm::Sampler([](double t) { return 0.1 + t / 2; }, 8, options),
                    "reversion must be 0 where hurst varies with time, got 1");
}
