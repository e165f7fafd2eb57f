#include "runtime/output/output.hpp"

#include <cstdlib>
#include <numeric>
#include <string>

namespace haarfbm::runtime {
namespace {

bool repeats_a_place(const Sink& sink, std::int64_t rows, std::int64_t columns) {
  const std::int64_t down = std::abs(sink.row_stride);
  const std::int64_t across = std::abs(sink.column_stride);
  if ((rows > 1 && down == 0) || (columns > 1 && across == 0)) return true;
  if (rows == 1 || columns == 1) return false;
  const std::int64_t common = std::gcd(down, across);
  return across / common < rows && down / common < columns;
}

/// In elements, from the start of memory.
std::int64_t address_of(const Sink& sink) {
  return static_cast<std::int64_t>(
      sink.doubles != nullptr ? reinterpret_cast<std::uintptr_t>(sink.doubles) / sizeof(double)
                              : reinterpret_cast<std::uintptr_t>(sink.floats) / sizeof(float));
}

/// Interleaved outputs are fine. Where the strides differ, only a common start is seen.
bool collide(const Sink& one, const Sink& other, std::int64_t rows, std::int64_t columns) {
  const std::int64_t distance = std::abs(address_of(one) - address_of(other));
  if (distance == 0) return true;
  if (one.row_stride != other.row_stride || one.column_stride != other.column_stride) return false;
  const std::int64_t down = std::abs(one.row_stride);
  const std::int64_t across = std::abs(one.column_stride);
  if (distance > (rows - 1) * down + (columns - 1) * across) return false;
  for (std::int64_t row = 1 - rows; row < rows; ++row) {
    const std::int64_t rest = std::abs(distance - row * down);
    if (rest == 0 || (across != 0 && rest % across == 0 && rest / across < columns)) return true;
  }
  return false;
}

}  // namespace

void check_out(const Sinks& out, std::int64_t rows, std::int64_t columns) {
  if (rows == 0 || columns == 0) return;
  if (!is_wanted(out.path) && !is_wanted(out.brownian)) check_pointer("out", nullptr);
  for (const Sink& sink : {out.path, out.brownian}) {
    if (!is_wanted(sink) || !repeats_a_place(sink, rows, columns)) continue;
    refuse("out",
           "strided so that " + std::to_string(rows) + " rows of " + std::to_string(columns) +
               " values do not overlap",
           "strides " + std::to_string(sink.row_stride) + " and " +
               std::to_string(sink.column_stride));
  }
  if (is_wanted(out.path) && is_wanted(out.brownian) &&
      collide(out.path, out.brownian, rows, columns)) {
    refuse("out", "apart for the path and its Brownian motion", "rows that overlap");
  }
}

}  // namespace haarfbm::runtime
