// A Gaussian process as one value, and its second moments.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include <haarfbm/common.hpp>

namespace haarfbm {

/// What a process has beyond H and its kind. Each is 0 in plain fBm.
enum class Parameter : std::uint8_t { reversion, exposure, tempering };
inline constexpr std::array kParameters{Parameter::reversion, Parameter::exposure,
                                        Parameter::tempering};

HAARFBM_API const char* name_of(Parameter parameter);
/// Whether its unit is 1 over that of time. Otherwise it is a duration.
HAARFBM_API bool is_rate(Parameter parameter);

struct HAARFBM_API Process {
  double& operator[](Parameter parameter);
  double operator[](Parameter parameter) const;
  bool operator==(const Process& other) const;
  bool operator!=(const Process& other) const { return !(*this == other); }

  /// The first parameter that is not 0.
  std::optional<Parameter> beyond_fbm() const;
  /// Whether the values are, and not only the increments.
  bool is_stationary() const { return reversion != 0; }
  /// With that much time as the unit.
  Process in_steps_of(double step) const;

  /// Refuses what is wrong at any times.
  void check() const;
  /// Also refuses what does not go with the shortest step. `farthest` is the largest time in size,
  /// whose rounding may have shortened that step.
  void check(double shortest, double farthest = 0) const;

  /// The kind and the parameters, as numbers that no later release changes.
  std::vector<double> saved_law() const;

  double hurst = 0.5;
  Kind kind = Kind::fbm;
  /// Above 0, it is the stationary solution of dX = -reversion X dt + dB.
  double reversion = 0;
  /// Above 0, a value is the mean over [t, t + exposure]. It may be at most the shortest step.
  double exposure = 0;
  /// Above 0, the noise's covariance is multiplied by exp(-tempering lag), so that diffusion turns
  /// normal. It does not go with reversion.
  double tempering = 0;
};

/// The parameters of a Process.
struct VariogramOptions {
  double reversion = 0;
  double exposure = 0;
  double tempering = 0;
};

/// The variance of a change over `lag`, which is the mean squared displacement. Here the exposure
/// may be longer than the lag.
HAARFBM_API double variogram(const Process& process, double lag);
HAARFBM_API double variogram(double hurst, double lag, const VariogramOptions& options = {});

/// Of the values at two times, with no exposure. For fBm it is (s^2H + t^2H - |t - s|^2H) / 2.
HAARFBM_API double covariance(const Process& process, double s, double t);
HAARFBM_API double covariance(double hurst, double s, double t, Kind kind = Kind::fbm,
                              double reversion = 0);
/// Cov(path(s), W(t)), with the Brownian motion W that drives the path.
HAARFBM_API double brownian_covariance(double hurst, double s, double t, Kind kind = Kind::fbm);
/// Between unit steps of fBm that begin `lag` apart.
HAARFBM_API double noise_covariance(double hurst, double lag);

}  // namespace haarfbm
