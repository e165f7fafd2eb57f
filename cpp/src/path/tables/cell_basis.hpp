// The ten functions behind a cell's state, and the orthogonal map to its children's twenty.
#pragma once

#include <cstddef>

#include "law/volterra/hurst.hpp"
#include "math/legendre.hpp"
#include "path/tables/tables.hpp"

namespace haarfbm::path {

using Coordinates = math::Vector<kState>;
using ChildCoordinates = math::Vector<2 * kState>;

class CellBasis {
 public:
  explicit CellBasis(const law::Hurst& hurst);

  /// The kernel s -> (t - s)^a for s < t, else 0. A t below 1 must be a multiple of 1/4.
  Coordinates kernel(double t) const { return coordinates(Function::kernel, t); }
  ChildCoordinates kernel_in_children(double t) const { return in_children(Function::kernel, t); }

  /// A smooth function, from its Legendre coefficients.
  template <std::size_t kCount>
  Coordinates from_legendre(const math::Vector<kCount>& coefficients) const {
    Coordinates result = math::segment<kState>(coefficients, 0);
    result[kMoments] = 0;
    for (std::size_t n = kMoments; n < kCount; ++n) result[kMoments] += coefficients[n] * g_[n];
    result[kMoments] /= singular_norm_;
    return result;
  }

  /// Rows 0 to 9 are the cell's own functions; row 10 + i is what fresh normal i multiplies.
  const math::Matrix<2 * kState, 2 * kState>& rows() const { return rows_; }

 private:
  /// Functions of t - s, all 0 for s > t: 1, g, and the kernel, which is 1 + a g.
  enum class Function : unsigned char { step, g, kernel };

  Coordinates coordinates(Function function, double t) const;
  ChildCoordinates in_children(Function function, double t) const;
  ChildCoordinates smooth_g_less_polynomials(double t) const;
  ChildCoordinates complement_of_kernel(double t) const;
  void append(ChildCoordinates vector);

  law::Hurst hurst_;
  math::Vector<math::kLongOrder> g_;  // the Legendre coefficients of g(1 - s)
  double singular_norm_;              // the length of what degrees 0 to 8 leave of it
  math::Matrix<2 * kState, 2 * kState> rows_{};
  int row_count_ = 0;
};

}  // namespace haarfbm::path
