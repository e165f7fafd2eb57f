// Types that the library's classes share.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <new>
#include <stdexcept>
#include <string>
#include <vector>

#include <haarfbm/export.h>

namespace haarfbm {

enum class Kind : std::uint8_t { fbm, riemann_liouville };

/// The numbers that paths are computed in. In floats, any combination's variance is right to 2e-4.
enum class Precision : std::uint8_t { doubles, floats };

/// How one call runs. Neither member changes a bit of its result.
struct Execution {
  /// The most to use. 0 is all that the environment allows.
  int threads = 0;
  /// Called on the calling thread about 20 times a second. Throw from it to end the call.
  std::function<void()> poll = nullptr;
};

/// Numbers that the caller owns, to be read.
struct Numbers {
  Numbers() = default;
  Numbers(const double* first, std::size_t length) : data(first), count(length) {}
  Numbers(const std::vector<double>& all) : data(all.data()), count(all.size()) {}

  const double* data = nullptr;
  std::size_t count = 0;
};

/// The caller's memory, one row a path. Strides count elements.
template <class T>
struct Rows {
  Rows() = default;
  template <class RowStride, class ColumnStride = int>
  Rows(T* first, RowStride between_rows, ColumnStride between_columns = 1)
      : data(first),
        row_stride(static_cast<std::ptrdiff_t>(between_rows)),
        column_stride(static_cast<std::ptrdiff_t>(between_columns)) {}

  T& operator()(std::int64_t row, std::int64_t column) const {
    return data[row * row_stride + column * column_stride];
  }

  T* data = nullptr;
  std::ptrdiff_t row_stride = 0;
  std::ptrdiff_t column_stride = 1;
};

/// Where the path and its driving Brownian motion go. Either may be left empty.
template <class T>
struct Outputs {
  Outputs(Rows<T> path_rows, Rows<T> brownian_rows = {})
      : path(path_rows), brownian(brownian_rows) {}

  Rows<T> path;
  Rows<T> brownian;
};

/// What a call takes where the caller's rows may be doubles or floats.
struct AnyRows {
  AnyRows() = default;
  AnyRows(Rows<double> rows) : doubles(rows) {}
  AnyRows(Rows<float> rows) : floats(rows) {}
  template <class T, class RowStride, class ColumnStride = int>
  AnyRows(T* first, RowStride between_rows, ColumnStride between_columns = 1)
      : AnyRows(Rows<T>(first, between_rows, between_columns)) {}

  Rows<double> doubles;
  Rows<float> floats;
};

/// The same for Outputs.
struct AnyOutputs {
  AnyOutputs(Rows<double> values, Rows<double> driver = {}) : path(values), brownian(driver) {}
  AnyOutputs(Rows<float> values, Rows<float> driver = {}) : path(values), brownian(driver) {}
  template <class T>
  AnyOutputs(const Outputs<T>& both) : path(both.path), brownian(both.brownian) {}

  AnyRows path;
  AnyRows brownian;
};

/// Thrown before any work where a call would need more memory than the process can have.
class HAARFBM_API OutOfMemory : public std::bad_alloc {
 public:
  explicit OutOfMemory(const std::string& message) : message_(message) {}
  const char* what() const noexcept override { return message_.what(); }

 private:
  std::runtime_error message_;  // unlike a string, it copies without throwing
};

}  // namespace haarfbm
