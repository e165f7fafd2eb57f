// Sinks as the drivers handle them. Not for kernels: see simd/vectors.hpp.
#pragma once

#include <cstdint>

#include <haarfbm/common.hpp>

#include "runtime/checks/arguments.hpp"
#include "runtime/output/sink.hpp"

namespace haarfbm::runtime {

inline Sink sink_of(const AnyRows& rows) {
  const auto& [doubles, floats] = rows;
  if (floats.data != nullptr)
    return {nullptr, floats.data, floats.row_stride, floats.column_stride};
  return {doubles.data, nullptr, doubles.row_stride, doubles.column_stride};
}
inline Sinks sinks_of(const AnyOutputs& out) { return {sink_of(out.path), sink_of(out.brownian)}; }

inline bool is_wanted(const Sink& sink) {
  return sink.doubles != nullptr || sink.floats != nullptr;
}

inline bool has_floats(const Sinks& out) {
  return out.path.floats != nullptr || out.brownian.floats != nullptr;
}

/// Refuses an `out` that is missing, or in which two of the values would share a place.
void check_out(const Sinks& out, std::int64_t rows, std::int64_t columns);
inline void check_out(Rows<double> out, std::int64_t rows, std::int64_t columns) {
  check_out({sink_of(out), {}}, rows, columns);
}

inline Sink shifted(Sink sink, std::int64_t row, std::int64_t column) {
  const std::ptrdiff_t offset = row * sink.row_stride + column * sink.column_stride;
  if (sink.doubles != nullptr) sink.doubles += offset;
  if (sink.floats != nullptr) sink.floats += offset;
  return sink;
}
inline Sinks shifted(const Sinks& out, std::int64_t row, std::int64_t column) {
  return {shifted(out.path, row, column), shifted(out.brownian, row, column)};
}

inline void put(const Sink& sink, std::int64_t row, std::int64_t column, double value) {
  const Sink at = shifted(sink, row, column);
  if (at.doubles != nullptr) *at.doubles = value;
  if (at.floats != nullptr) *at.floats = static_cast<float>(value);
}

}  // namespace haarfbm::runtime
