// The rules about single arguments, and the wording of a refusal.
#pragma once

#include <cstdint>
#include <string>

#include <haarfbm/common.hpp>

#include "runtime/internal.hpp"

namespace haarfbm::runtime {

inline constexpr std::int64_t kMaxIndex = std::int64_t{1} << 48;
inline constexpr double kLargestNormal = 1e100;

/// The values that an integer argument may take, ends included.
struct HAARFBM_INTERNAL Limit {
  const char* name;
  std::int64_t low;
  std::int64_t high;

  std::int64_t check(std::int64_t value) const;
  [[noreturn]] void refuse(const std::string& value) const;
};

inline constexpr Limit kSteps{"steps", 1, kMaxIndex};
inline constexpr Limit kGridSteps{"n", 1, kMaxIndex};
inline constexpr Limit kTerms{"terms", 0, std::int64_t{1} << 30};
inline constexpr Limit kTermIndex{"n", 0, kMaxIndex};
inline constexpr Limit kPart{"part", 1, 3};
inline constexpr Limit kPaths{"size (the number of paths)", 0, kMaxIndex};
inline constexpr Limit kPoints{"points", 1, kMaxIndex};
inline constexpr Limit kRegressors{"the number of regressors", 0, 100};
inline constexpr Limit kThreads{"threads", 1, 1024};

inline Limit first_limit(std::int64_t paths) { return {"first", 0, kMaxIndex - paths}; }
inline Limit start_limit(std::int64_t count) { return {"start", 0, count}; }
inline Limit stop_limit(std::int64_t start, std::int64_t count) { return {"stop", start, count}; }

/// The shortest text that reads back as `value`.
std::string show(double value);
std::string show(double value, int digits);
[[noreturn]] void refuse(const std::string& name, const std::string& allowed,
                         const std::string& value);

HAARFBM_INTERNAL double check_hurst(double hurst);
void check_hurst_at(double hurst, double t);
HAARFBM_INTERNAL double check_confidence(double confidence);
double check_finite(const char* name, double value);
HAARFBM_INTERNAL double check_positive(const char* name, double value);
/// These two keep values far enough from overflow that no sum of them becomes inf - inf.
void check_horizon(double horizon, double hurst, const char* name = "horizon");
void check_given_normal(const std::string& name, double normal);
/// `scale` is the largest standard deviation of a result.
HAARFBM_INTERNAL void check_fits_floats(double scale);
void check_batch(std::int64_t first, std::int64_t paths);
void check_has_first_path(std::int64_t paths);
void check_threads(const Execution& execution);
void check_pointer(const char* name, const void* data);

}  // namespace haarfbm::runtime
