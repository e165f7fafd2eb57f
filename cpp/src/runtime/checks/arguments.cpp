#include "runtime/checks/arguments.hpp"

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>

namespace haarfbm::runtime {
namespace {

std::string show_bound(std::int64_t bound) {
  for (int power = 20; power < 63; ++power) {
    if (bound == std::int64_t{1} << power) return "2**" + std::to_string(power);
  }
  return std::to_string(bound);
}

bool is_share(double x) { return x > 0 && x < 1; }
constexpr const char* kShareRange = "strictly between 0 and 1";

}  // namespace

std::int64_t Limit::check(std::int64_t value) const {
  if (value < low || value > high) refuse(std::to_string(value));
  return value;
}

void Limit::refuse(const std::string& value) const {
  runtime::refuse(name, "an integer from " + show_bound(low) + " to " + show_bound(high), value);
}

std::string show(double value, int digits) {
  char text[32];
  const int length = std::snprintf(text, sizeof text, "%.*g", digits, value);
  return {text, static_cast<std::size_t>(length)};
}

std::string show(double value) {
  if (std::isnan(value)) return "nan";
  for (int digits = 6; digits < 17; ++digits) {
    std::string text = show(value, digits);
    if (std::strtod(text.c_str(), nullptr) == value) return text;
  }
  return show(value, 17);
}

void refuse(const std::string& name, const std::string& allowed, const std::string& value) {
  throw std::invalid_argument(name + " must be " + allowed + ", got " + value);
}

double check_hurst(double hurst) {
  if (!is_share(hurst)) refuse("hurst", kShareRange, show(hurst));
  return hurst;
}

void check_hurst_at(double hurst, double t) {
  if (!is_share(hurst)) refuse("hurst", kShareRange, show(hurst) + " at t = " + show(t));
}

double check_confidence(double confidence) {
  if (!is_share(confidence)) refuse("confidence", kShareRange, show(confidence));
  return confidence;
}

double check_finite(const char* name, double value) {
  if (!std::isfinite(value)) refuse(name, "finite", show(value));
  return value;
}

double check_positive(const char* name, double value) {
  if (!std::isfinite(value) || value <= 0) refuse(name, "finite and positive", show(value));
  return value;
}

void check_horizon(double horizon, double hurst, const char* name) {
  constexpr double kLargestScale = 1e300;
  if (check_positive(name, horizon) > kLargestScale && std::pow(horizon, hurst) > kLargestScale) {
    refuse(name, std::string("such that ") + name + "**hurst is at most 1e300", show(horizon));
  }
}

void check_given_normal(const std::string& name, double normal) {
  if (std::isnan(normal) || std::abs(normal) > kLargestNormal)
    refuse(name, "finite, and at most 1e100 in size", show(normal));
}

void check_fits_floats(double scale) {
  if (scale <= 1e37) return;  // float32 ends 34 times further out
  refuse("dtype", "float64 for a standard deviation above 1e37", "float32 for " + show(scale, 3));
}

void check_batch(std::int64_t first, std::int64_t paths) {
  first_limit(kPaths.check(paths)).check(first);
}

void check_has_first_path(std::int64_t paths) {
  if (paths == 0) refuse("paths", "at least 1 for the batch to have a first path", "0");
}

void check_threads(const Execution& execution) {
  if (execution.threads != 0) kThreads.check(execution.threads);
}

void check_pointer(const char* name, const void* data) {
  if (data == nullptr) refuse(name, "memory of the caller's", "a null pointer");
}

}  // namespace haarfbm::runtime
