#pragma once

#include <cstdint>
#include <vector>

namespace haarfbm::sampler {

/// Matrices of one shape, end to end, as a batched matrix product takes them.
struct Stack {
  Stack() = default;
  Stack(std::int64_t matrices, std::int64_t down, std::int64_t across)
      : count(matrices), rows(down), columns(across), numbers(count * rows * columns) {}

  double* row(std::int64_t matrix, std::int64_t index) {
    return numbers.data() + (matrix * rows + index) * columns;
  }
  const double* row(std::int64_t matrix, std::int64_t index) const {
    return numbers.data() + (matrix * rows + index) * columns;
  }

  std::int64_t count = 0;
  std::int64_t rows = 0;
  std::int64_t columns = 0;
  std::vector<double> numbers;
};

/// A weight this far below the largest beside it is dropped. As a subnormal float it would slow a
/// processor's products a hundred times.
inline constexpr double kNegligibleWeight = 0x1p-60;

}  // namespace haarfbm::sampler
