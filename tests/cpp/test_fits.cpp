// The fits, from C++ and from C. Each bound on an estimate is five standard errors.
#include <haarfbm/haarfbm.h>

#include <algorithm>
#include <set>
#include <utility>

#include "support.hpp"

namespace {

using haarfbm::FitFinding;

std::vector<double> scaled_path(const haarfbm::Process& process, std::int64_t steps, double scale) {
  std::vector<double> path =
      haarfbm::Sampler(process, steps, {static_cast<double>(steps)}).sample({7});
  for (double& value : path) value *= scale;
  return path;
}

/// Tracks of 20 points along two axes, at H = 0.3 and D = 1/2, with an error of 0.4.
struct Movie {
  explicit Movie(std::int64_t count)
      : positions(haarfbm::Sampler(0.3, 19, {19}).sample({1, 0, 2 * count})) {
    const std::vector<double> errors = haarfbm::Sampler(0.5, 20, {20}).noise({2, 0, 2 * count});
    for (std::size_t i = 0; i < errors.size(); ++i) positions[i] += 0.4 * errors[i];
    for (std::int64_t row = 0; row < 20 * count; ++row) {
      tracks.push_back(row / 20);
      frames.push_back(static_cast<double>(row % 20));
    }
  }
  haarfbm::Tracks table() const {
    return {{positions.data(), 1, frames.size()}, 2, tracks.data(), frames};
  }

  std::vector<double> positions;
  std::vector<std::int64_t> tracks;
  std::vector<double> frames;
};

}  // namespace

TEST_CASE("a fit finds H and the scale of a small path, at the likelihood's maximum") {
  const std::vector<double> path = scaled_path({0.7}, 2000, 0.1);
  const haarfbm::Fit found = haarfbm::fit({path}, haarfbm::FitOptions::plain());
  const double hurst = found.process.hurst;
  CHECK(std::abs(hurst - 0.7) < 0.075);
  CHECK(std::abs(found.scale - 0.1) < 5 * found.standard_errors.scale);
  CHECK(found.findings.empty());
  const auto at = [&](double other) {
    return haarfbm::log_likelihood(other, {path}, {false, found.scale});
  };
  CHECK(std::abs(at(hurst) - found.log_likelihood) < 1e-6);
  CHECK(std::max(at(hurst - 0.001), at(hurst + 0.001)) < found.log_likelihood);
  const auto [low, high] = found.interval();
  CHECK(std::abs((high - low) / found.standard_errors.process.hurst - 3.92) < 0.05);
  CHECK(low < hurst);
  CHECK(hurst < high);

  const haarfbm::Prediction ahead = found.predict(std::vector<double>{2000, 2001});
  CHECK(close(ahead.means, {path.back(), path.back()}, 0.5));
  CHECK(ahead.deviations[0] < 1e-9);
  const haarfbm::Residuals residuals = found.residuals();
  CHECK(std::isnan(residuals.values[0]));
  CHECK(std::abs(residuals.values[1] - path[1] / found.scale) < 1e-6);
  const haarfbm::Variogram variogram = found.variogram();
  CHECK(std::abs(variogram.expected[1] / std::pow(found.scale * std::pow(2, hurst), 2) - 1) < 1e-9);
  CHECK(std::abs(variogram.measured[1] / variogram.expected[1] - 1) < 0.2);
}

TEST_CASE("with no options, a fit finds an exposure and a spike, in C too") {
  std::vector<double> path = scaled_path({0.5, haarfbm::Kind::fbm, 0, 1}, 1000, 0.1);
  path[77] += 9;
  const haarfbm::Fit found = haarfbm::fit({path});
  CHECK(std::abs(found.process.hurst - 0.5) < 5 * found.standard_errors.process.hurst);
  CHECK(found.process.exposure > 0.7);
  CHECK(found.outliers == std::vector<std::int64_t>{77});
  CHECK(std::isnan(found.residuals().values[77]));
  CHECK(std::abs(found.predict(std::vector<double>{500.5}).means[0] - path[500]) < 0.3);

  haarfbm_fit_options options;
  haarfbm_fit_options_init(&options, sizeof options);
  std::vector<std::uint8_t> flags(path.size(), 9);
  options.outliers = flags.data();
  options.confidence = 0;
  haarfbm_fit_result result;
  REQUIRE(haarfbm_fit(path.data(), 1001, &options, &result, sizeof result) == HAARFBM_OK);
  CHECK(result.hurst.value == found.process.hurst);
  CHECK(std::vector<std::int64_t>{result.outlier_count, flags[76], flags[77]} ==
        std::vector<std::int64_t>{1, 0, 1});
}

TEST_CASE("the evidence tells times from rows") {
  const std::vector<double> path = scaled_path({0.7}, 399, 1);
  std::vector<double> rows;
  std::vector<double> times;
  std::vector<double> kept;
  for (int i = 0; i < 400; ++i) {
    if (i % 100 >= 50) continue;
    rows.push_back(static_cast<double>(rows.size()));
    times.push_back(i);
    kept.push_back(path[i]);
  }
  CHECK(haarfbm::evidence_for_times({kept, times}, rows) > 0);
  CHECK(haarfbm::evidence_for_times({{path.data(), 200}, times}, rows) < 0);
}

TEST_CASE("a fit's findings name what is wrong") {
  std::vector<double> path = scaled_path({0.5}, 500, 1);
  haarfbm::FitOptions options = haarfbm::FitOptions::plain();
  options.increments = true;
  CHECK(haarfbm::fit({path}, options).findings == std::set{FitFinding::hurst_near_one});
  options.increments = false;
  options.drift = 0.5;
  CHECK(haarfbm::fit({path}, options).findings == std::set{FitFinding::wrong_drift});
  path.resize(60);
  options.drift.reset();
  CHECK(haarfbm::fit({path}, options).findings == std::set{FitFinding::biased_by_drift});
}

TEST_CASE("a fit refuses what it cannot take") {
  const std::vector<double> path = scaled_path({0.5}, 50, 1);
  const auto refuses_with = [&](const char* text, const auto& change) {
    haarfbm::FitOptions options;
    change(options);
    return refuses(text, [&] { haarfbm::fit({path, {}, {path.data(), 1}}, options); });
  };
  CHECK(refuses_with("tempering", [](auto& x) { x.automatic = {haarfbm::Parameter::tempering}; }));
  CHECK(refuses_with("kind", [](auto& x) { x.process.kind = kLiouville; }));
  CHECK(refuses_with("errors must be left out", [](auto& x) { x.fits_error = true; }));
  CHECK(refuses_with("51 numbers each", [](auto& x) { x.regressors = {{1, 2, 3}}; }));
  CHECK(refuses("values", [] { haarfbm::fit({{nullptr, 9}}); }));
  CHECK(refuses("confidence", [&] { haarfbm::fit({path}).interval(95); }));
  CHECK(refuses("0 columns", [&] { haarfbm::fit({path}).predict({path.data(), 1}, {{1}}); }));
}

TEST_CASE("C's fit is that of C++, with every option") {
  std::vector<double> values = scaled_path({0.3, haarfbm::Kind::fbm, 0.1, 0.5}, 300, 2);
  std::vector<double> times;
  std::vector<double> season;
  for (double& value : values) {
    times.push_back(static_cast<double>(times.size()) / 2);
    value += 3 * season.emplace_back(std::sin(times.back()));
  }
  haarfbm::FitOptions own;
  own.process.exposure = 0.25;
  own.fitted = {haarfbm::Parameter::reversion};
  own.fits_error = own.restricted = true;
  own.drift.reset();
  own.regressors = {season};
  const haarfbm::Fit expected = haarfbm::fit({values, times}, own);
  CHECK(std::abs(expected.coefficients[0] - 3) < 5 * expected.standard_errors.coefficients[0]);

  haarfbm_fit_options options;
  REQUIRE(haarfbm_fit_options_init(&options, sizeof options) == HAARFBM_OK);
  double terms[2];
  options.times = times.data();
  options.regressors = season.data();
  options.regressor_count = options.restricted = 1;
  options.coefficients = terms;
  options.exposure = 0.25;
  options.fitted = HAARFBM_FIT_DRIFT | HAARFBM_FIT_ERROR | HAARFBM_FIT_REVERSION;
  haarfbm_fit_result result;
  REQUIRE(haarfbm_fit(values.data(), 301, &options, &result, sizeof result) == HAARFBM_OK);
  const haarfbm::DataModel& errors = expected.standard_errors;
  CHECK(std::vector{result.hurst.value, result.hurst.standard_error, result.hurst_high,
                    result.scale.value, result.drift.value, result.error.standard_error,
                    result.reversion.value, result.exposure.value, result.pvalue, terms[0],
                    terms[1]} ==
        std::vector{expected.process.hurst, errors.process.hurst, expected.interval().high,
                    expected.scale, expected.drift, errors.error, expected.process.reversion, 0.25,
                    expected.pvalue, expected.coefficients[0], errors.coefficients[0]});
}

TEST_CASE("C's fit finds a rate of tempering") {
  haarfbm::Process process{0.9};
  process.tempering = 0.1;
  const std::vector<double> path = haarfbm::Sampler(process, 2000, {2000}).sample({1});
  haarfbm_fit_options options;
  haarfbm_fit_options_init(&options, sizeof options);
  options.fitted = HAARFBM_FIT_TEMPERING;
  options.confidence = 0;
  haarfbm_fit_result result;
  REQUIRE(haarfbm_fit(path.data(), 2001, &options, &result, sizeof result) == HAARFBM_OK);
  CHECK(std::abs(result.tempering.value - 0.1) < 5 * result.tempering.standard_error);
  CHECK(result.tempering.value > 3 * result.tempering.standard_error);
}

TEST_CASE("C's fit has defaults, findings and refusals") {
  const std::vector<double> noise = haarfbm::Sampler(0.4, 500).noise({1});
  haarfbm_fit_result result;
  CHECK(haarfbm_fit(noise.data(), 500, nullptr, &result, sizeof result) == HAARFBM_BAD_ARGUMENT);
  haarfbm_fit_options options;
  haarfbm_fit_options_init(&options, sizeof options);
  options.increments = 0;
  options.automatic = 0;
  REQUIRE(haarfbm_fit(noise.data(), 500, &options, &result, sizeof result) == HAARFBM_OK);
  CHECK(result.findings == HAARFBM_HURST_NEAR_ZERO);
  CHECK(haarfbm_fit(noise.data(), 2, nullptr, &result, sizeof result) == HAARFBM_BAD_ARGUMENT);
  CHECK(haarfbm_fit(nullptr, 500, nullptr, &result, sizeof result) == HAARFBM_BAD_ARGUMENT);
  CHECK(haarfbm_fit(noise.data(), 500, nullptr, nullptr, sizeof result) == HAARFBM_BAD_ARGUMENT);
  CHECK(haarfbm_fit(noise.data(), 500, nullptr, &result, 8) == HAARFBM_BAD_ARGUMENT);
  for (const auto& [finding, flag] : {std::pair{FitFinding::not_converged, HAARFBM_NOT_CONVERGED},
                                      {FitFinding::biased_by_drift, HAARFBM_BIASED_BY_DRIFT},
                                      {FitFinding::errors_alone, HAARFBM_ERRORS_ALONE},
                                      {FitFinding::hurst_near_one, HAARFBM_HURST_NEAR_ONE},
                                      {FitFinding::wrong_drift, HAARFBM_WRONG_DRIFT},
                                      {FitFinding::misfit, HAARFBM_MISFIT},
                                      {FitFinding::wandering_noise, HAARFBM_WANDERING_NOISE}}) {
    CHECK((1 << static_cast<int>(finding)) == flag);
  }
}

TEST_CASE("populations are found on frames and at real times, with known errors too") {
  Movie movie(120);
  for (std::size_t row = 0; row < 800; ++row) {
    movie.positions[row] *= 4;
    movie.positions[row + movie.frames.size()] *= 4;
  }
  for (std::size_t row = 0; row < 200; ++row) {  // two long tracks, with gaps
    movie.tracks[row] = static_cast<std::int64_t>(row / 100);
    movie.frames[row] = static_cast<double>(row) + std::floor(static_cast<double>(row) / 20);
    if (row % 20 == 0) movie.frames[row] = NAN;
  }
  for (const double jitter : {0.0, 0.01}) {
    for (std::size_t row = 0; row < movie.frames.size(); row += 3) movie.frames[row] += jitter;
    haarfbm::PopulationOptions options;
    options.populations = 2;
    const haarfbm::Populations found = haarfbm::fit_populations(movie.table(), options);
    REQUIRE(found.each.size() == 2);
    CHECK(std::abs(found.each[0].fraction - 2.0 / 3) < 0.05);
    CHECK(found.membership.at(2 * 119) > 0.99);
    CHECK(std::isnan(found.membership.at(2 * 5)));
  }
  movie.frames.resize(300);
  std::vector<double> errors(600, 1.5);
  errors[7] = 1;
  haarfbm::Tracks table = movie.table();
  table.positions.column_stride = 2400;
  table.errors = errors;
  CHECK(haarfbm::fit_tracks(table).each.at(12).error == doctest::Approx(1.5));
}

TEST_CASE("a pooled fit finds the tracks' law, and each track gets its own") {
  Movie movie(200);
  const haarfbm::PooledFit pooled = haarfbm::fit_pooled(movie.table());
  CHECK(std::abs(pooled.process.hurst - 0.3) < 5 * pooled.standard_errors.process.hurst);
  CHECK(std::abs(pooled.error - 0.4) < 5 * pooled.standard_errors.error);
  CHECK(pooled.standard_errors.process.hurst < 0.04);
  CHECK(pooled.findings.empty());
  CHECK(pooled.interval().low < pooled.process.hurst);
  CHECK(pooled.residuals().values.size() == 8000);
  const haarfbm::Variogram variogram = pooled.variogram();
  CHECK(std::abs(variogram.measured[4] / variogram.expected[4] - 1) < 0.1);

  movie.tracks.resize(60);
  movie.frames.resize(60);
  movie.frames[5] = NAN;
  movie.tracks[59] = 4;
  const std::vector<haarfbm::TrackFit> fits = haarfbm::fit_tracks(movie.table()).each;
  REQUIRE(fits.size() == 5);
  CHECK(std::vector{fits[0].points, fits[3].points, fits[4].points} ==
        std::vector<std::int64_t>{19, 0, 1});
  CHECK(fits[0].hurst_low < fits[0].hurst_high);
  CHECK(std::isnan(fits[4].hurst));
  movie.frames[21] = 0;
  const haarfbm::TrackFits with_a_split = haarfbm::fit_tracks(movie.table());
  CHECK(with_a_split.split_tracks == std::vector<std::int64_t>{1});
  CHECK(with_a_split.lost_rows == 1);
  CHECK(refuses("positions", [&] { haarfbm::fit_pooled({{}, 2, nullptr, movie.frames}); }));
}
