// The rules about rough Bergomi's arguments. The limits keep every product within a float's range.
#pragma once

#include <string>

#include <haarfbm/common.hpp>

#include "runtime/checks/arguments.hpp"

namespace haarfbm::bergomi {

struct Bounds {
  const char* name;
  double low;
  double high;
  bool takes_zero = false;  ///< beside those

  bool hold(double value) const {
    return (value >= low && value <= high) || (takes_zero && value == 0);
  }
  std::string allowed() const;
  double check(double value) const;
  void check(Numbers values) const;
};

inline constexpr Bounds kEta{"eta", 0, 1000};
inline constexpr Bounds kRho{"rho", -1, 1};
inline constexpr Bounds kXi{"xi", 1e-12, 1e6};
inline constexpr Bounds kLogStrikes{"log_strikes", -30, 30};
inline constexpr Bounds kExpiries{"expiries", 1e-9, 1e6};
inline constexpr Bounds kTimes{"times", 1e-9, 1e6, true};
inline constexpr Bounds kWindow{"window", 1e-9, 1e6};
inline constexpr Bounds kVixWindow{"vix_window", kWindow.low, kWindow.high};

inline constexpr Bounds kTolerance{"tol", 1e-7, 1};

inline constexpr std::int64_t kMostOptions = 100'000;
inline constexpr std::int64_t kMostVixTimes = 10'000;
inline constexpr runtime::Limit kPathSteps{"steps", 1, 1 << 20};
inline constexpr runtime::Limit kPriceSteps{"steps", 1, 1 << 15};
inline constexpr runtime::Limit kPriceDraws{"size (the number of draws)", 2, runtime::kMaxIndex};

}  // namespace haarfbm::bergomi
