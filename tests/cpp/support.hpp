// Helpers that several test programs share.
#pragma once

#include <doctest/doctest.h>

#include <cmath>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <vector>

#include <haarfbm/haarfbm.hpp>

inline constexpr haarfbm::Kind kLiouville = haarfbm::Kind::riemann_liouville;

inline bool close(const std::vector<double>& a, const std::vector<double>& b, double tolerance) {
  bool all = a.size() == b.size();
  for (std::size_t i = 0; all && i < a.size(); ++i) all = std::abs(a[i] - b[i]) <= tolerance;
  return all;
}

/// Whether `call` throws an Error whose message has `text` in it.
template <class Error = std::invalid_argument, class Call>
bool refuses(const char* text, const Call& call) {
  try {
    call();
  } catch (const Error& error) {
    return std::string(error.what()).find(text) != std::string::npos;
  }
  return false;
}

inline haarfbm::SamplePath batch_of(std::int64_t paths, std::int64_t steps,
                                    haarfbm::Kind kind = haarfbm::Kind::fbm) {
  return haarfbm::SamplePath(0.2, {1.0, steps, kind, 42, 0, paths});
}
