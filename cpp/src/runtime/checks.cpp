#include "runtime/checks.hpp"

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <limits>
#include <stdexcept>

#include "runtime/parallel.hpp"

#ifdef _WIN32
#define NOMINMAX
#include <windows.h>
#else
#include <unistd.h>
#endif

namespace haarfbm::runtime {
namespace {

constexpr double kTimeSlack = 1e-12;

std::string format(int digits, double value) {
  char text[32];
  const int length = std::snprintf(text, sizeof text, "%.*g", digits, value);
  return {text, static_cast<std::size_t>(length)};
}

std::string show_bound(std::int64_t bound) {
  for (int power = 20; power < 63; ++power) {
    if (bound == std::int64_t{1} << power) return "2**" + std::to_string(power);
  }
  return std::to_string(bound);
}

double physical_memory() {
#ifdef _WIN32
  MEMORYSTATUSEX status{sizeof status};
  const double bytes = GlobalMemoryStatusEx(&status) ? static_cast<double>(status.ullTotalPhys) : 0;
#else
  const double bytes =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
#endif
  return bytes > 1 ? bytes : static_cast<double>(std::numeric_limits<std::ptrdiff_t>::max());
}

bool is_hurst(double hurst) { return hurst > 0 && hurst < 1; }
constexpr const char* kHurstRange = "strictly between 0 and 1";

}  // namespace

std::int64_t Limit::check(std::int64_t value) const {
  if (value < low || value > high) refuse(std::to_string(value));
  return value;
}

void Limit::refuse(const std::string& value) const {
  runtime::refuse(name, "an integer from " + show_bound(low) + " to " + show_bound(high), value);
}

std::string show(double value) {
  if (std::isnan(value)) return "nan";
  for (int digits = 6; digits < 17; ++digits) {
    std::string text = format(digits, value);
    if (std::strtod(text.c_str(), nullptr) == value) return text;
  }
  return format(17, value);
}

void refuse(const std::string& name, const std::string& allowed, const std::string& value) {
  throw std::invalid_argument(name + " must be " + allowed + ", got " + value);
}

double check_hurst(double hurst) {
  if (!is_hurst(hurst)) refuse("hurst", kHurstRange, show(hurst));
  return hurst;
}

void check_hurst_at(double hurst, double t) {
  if (!is_hurst(hurst)) refuse("hurst", kHurstRange, show(hurst) + " at t = " + show(t));
}

double check_positive(const char* name, double value) {
  if (!std::isfinite(value) || value <= 0) refuse(name, "finite and positive", show(value));
  return value;
}

void check_horizon(double horizon, double hurst) {
  constexpr double kLargestScale = 1e300;
  if (check_positive("horizon", horizon) > kLargestScale &&
      std::pow(horizon, hurst) > kLargestScale) {
    refuse("horizon", "such that horizon**hurst is at most 1e300", show(horizon));
  }
}

void check_given_normal(const std::string& name, double normal) {
  if (std::isnan(normal) || std::abs(normal) > 1e100)
    refuse(name, "finite, and at most 1e100 in size", show(normal));
}

void check_batch(std::int64_t first, std::int64_t paths) {
  first_limit(kPaths.check(paths)).check(first);
}

void check_has_first_path(std::int64_t paths) {
  if (paths == 0) refuse("paths", "at least 1 for the batch to have a first path", "0");
}

void check_pointer(const char* name, const void* data) {
  if (data == nullptr) refuse(name, "memory of the caller's", "a null pointer");
}

double check_time(double t, double horizon) {
  const double slack = kTimeSlack * horizon;
  if (std::isnan(t) || t < -slack || t - horizon > slack) {
    refuse("t", "a finite time in [0, horizon] = [0, " + show(horizon) + "]", show(t));
  }
  return snap_time(t, horizon);
}

void check_times(Numbers times, double horizon, const Execution& execution) {
  if (times.count > 0) check_pointer("t", times.data);
  // One thread, so that the refusal names the first bad time.
  parallel_ranges(static_cast<std::int64_t>(times.count), 1 << 20, {1, execution.poll},
                  [&](Range range) {
                    for (auto i = range.start; i < range.stop; ++i) {
                      check_time(times.data[i], horizon);
                    }
                  });
}

void check_memory(const char* what, double bytes) {
  static const double available = physical_memory();
  if (bytes <= available) return;
  constexpr double kGiB = 1 << 30;
  throw OutOfMemory(std::string(what) + " would take " + format(4, bytes / kGiB) +
                    " GiB, and this machine has " + format(4, available / kGiB) +
                    " GiB: ask for fewer paths or values at a time");
}

std::vector<double> checked_vector(std::int64_t rows, std::int64_t columns) {
  check_memory("the result", 8 * static_cast<double>(rows) * static_cast<double>(columns));
  return std::vector<double>(rows * columns);
}

}  // namespace haarfbm::runtime
