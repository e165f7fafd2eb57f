#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include <haarfbm/common.hpp>

namespace haarfbm {

namespace series {
struct Series;
}  // namespace series

/// The past before time -1: the paper's Haar terms, or its exact law from ten normals.
enum class Tail : std::uint8_t { haar, exact };
/// `standard` gives Var B(1) = 1; `paper` keeps the constant 1 / Gamma(H + 1/2).
enum class Scale : std::uint8_t { standard, paper };
enum class Method : std::uint8_t { automatic, direct, fast };

struct SeriesOptions {
  double horizon = 1.0;
  Kind kind = Kind::fbm;
  Tail tail = Tail::haar;
  Scale scale = Scale::standard;
  std::uint64_t key = 0;
  std::int64_t first = 0;
  std::int64_t paths = 1;
};

/// L1, L2 and L3, each with one row a path, end to end.
using Normals = std::array<std::vector<double>, 3>;

/// Times, and optionally a Hurst index for each, which replaces that of the series and so gives
/// multifractional Brownian motion.
struct SeriesTimes {
  SeriesTimes(const std::vector<double>& t) : times(t) {}
  SeriesTimes(Numbers t, Numbers hurst_at_t = {}) : times(t), hurst(hurst_at_t) {}

  Numbers times;
  Numbers hurst;
};

/// The series of Hong, Man, Birget and Lun with n = 0, ..., terms, for a batch of paths.
class HAARFBM_API HaarSeries {
 public:
  /// Normals come from the key as they are needed.
  HaarSeries(double hurst, std::int64_t terms, const SeriesOptions& options = {});
  /// Normals are given; the key is not used.
  HaarSeries(double hurst, std::int64_t terms, Normals normals, const SeriesOptions& options = {});

  double hurst() const { return hurst_; }
  std::int64_t terms() const { return terms_; }
  const SeriesOptions& options() const { return options_; }

  /// The batch's first path at one time.
  double operator()(double t) const;
  /// Every path at the same times, in any order.
  void operator()(const SeriesTimes& at, Rows<double> out, Method method = Method::automatic,
                  const Execution& execution = {}) const;
  /// W1, W2 or W3 alone, for `part` 1, 2 or 3.
  void part(int part, const SeriesTimes& at, Rows<double> out, Method method = Method::automatic,
            const Execution& execution = {}) const;

  /// How many normals a path has in `part`: terms + 1, or ten in an exact tail.
  std::int64_t normal_count(int part) const;
  void normals(int part, Rows<double> out, const Execution& execution = {}) const;

  /// The standard deviation of the truncation error.
  double error_std(double t) const;
  void error_std(const SeriesTimes& at, double* out, const Execution& execution = {}) const;

 private:
  series::Series view() const;

  double hurst_;
  std::int64_t terms_;
  SeriesOptions options_;
  std::shared_ptr<const Normals> given_;
};

/// f1_n(t), f2_n(t) or g_n(t) for `part` 1, 2 or 3, with t in [0, 1].
HAARFBM_API double inner_product(int part, double hurst, double t, std::int64_t n);

struct AccuracyOptions {
  double confidence = 0.95;
  /// How many times the bound must cover. Empty means the whole interval.
  std::optional<std::int64_t> points = std::nullopt;
  double horizon = 1.0;
  Tail tail = Tail::haar;
  Kind kind = Kind::fbm;
  Scale scale = Scale::standard;
};

/// A number of terms whose error stays under `tol` with the given confidence.
HAARFBM_API std::int64_t terms_for(double hurst, double tol, const AccuracyOptions& options = {});

}  // namespace haarfbm
