#pragma once

#include <chrono>

inline constexpr int kSteps = 1000;
inline constexpr int kPaths = 10000;

template <class Work>
double nanoseconds_a_value(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  const std::chrono::duration<double, std::nano> taken = std::chrono::steady_clock::now() - start;
  return taken.count() / kSteps / kPaths;
}
