#include "path/tables/cell_basis.hpp"
#include "law/volterra/transfer.hpp"

#include <algorithm>
#include <cmath>

#include "math/constants.hpp"

namespace haarfbm::path {
namespace {

using math::kLongOrder;
using math::kRootHalf;

double singular_norm(const law::Hurst& hurst) {
  double product = 1 / hurst.p;
  for (int n = 1; n < kMoments; ++n) product *= (n - hurst.a) / (hurst.p + n);
  return product / std::sqrt(2 * hurst.h);
}

/// What the children's polynomials see of the cell's polynomial n.
ChildCoordinates polynomial_in_children(int n) {
  ChildCoordinates vector{};
  for (int side = 0; side < 2; ++side) {
    const auto& row = math::restriction(side)[n];
    for (int m = 0; m < kMoments; ++m) vector[side * kState + m] = kRootHalf * row[m];
  }
  return vector;
}

ChildCoordinates unit_vector(int index) {
  ChildCoordinates vector{};
  vector[index] = 1;
  return vector;
}

}  // namespace

// The order is part of the format. It goes by need: a grid's last level takes two fresh normals,
// and the level above it six.
CellBasis::CellBasis(const law::Hurst& hurst)
    : hurst_(hurst),
      g_(law::g_coefficients<kLongOrder>(hurst, 1)),
      singular_norm_(singular_norm(hurst)) {
  for (int n = 0; n < kMoments; ++n) rows_[row_count_++] = polynomial_in_children(n);
  append(in_children(Function::g, 1));

  append(in_children(Function::kernel, 0.5));
  append(smooth_g_less_polynomials(1.5));
  append(complement_of_kernel(0.5));
  append(in_children(Function::kernel, 0.25));
  append(in_children(Function::kernel, 0.75));
  append(smooth_g_less_polynomials(1.25));
  append(complement_of_kernel(0.25));
  append(complement_of_kernel(0.75));
  append(unit_vector(kMoments));
  append(unit_vector(kMoments - 1));
}

Coordinates CellBasis::coordinates(Function function, double t) const {
  Coordinates result{};
  if (t <= 0) return result;
  if (t < 1) {
    const ChildCoordinates finer = in_children(function, t);
    for (int i = 0; i < kState; ++i) result[i] = math::dot(rows_[i], finer);
    return result;
  }
  if (function != Function::step && t == 1) {
    result = math::segment<kState>(g_, 0);
    result[kMoments] = singular_norm_;
  } else if (function != Function::step) {
    result = from_legendre(law::g_coefficients<kLongOrder>(hurst_, t));
  }
  if (function == Function::kernel) result = math::scaled(result, hurst_.a);
  if (function != Function::g) result[0] += 1;
  return result;
}

ChildCoordinates CellBasis::in_children(Function function, double t) const {
  const auto both = [&](Function of) {
    return math::scaled(math::joined(coordinates(of, 2 * t), coordinates(of, 2 * t - 1)),
                        kRootHalf);
  };
  if (function == Function::step) return both(function);
  const ChildCoordinates stretched = math::scaled(both(function), std::exp2(-hurst_.a));
  // g(u / 2) = 2^-a g(u) + g(1/2)
  return function == Function::g ? math::plus(stretched, both(Function::step), hurst_.g(0.5))
                                 : stretched;
}

// Degrees 0 to 8 hold all but 1e-7 of g(t - s) for t > 1, so projecting them out would cost seven
// digits. They are left out instead.
ChildCoordinates CellBasis::smooth_g_less_polynomials(double t) const {
  const auto coefficients = law::g_coefficients<kLongOrder>(hurst_, t);
  ChildCoordinates vector = in_children(Function::g, t);
  for (int side = 0; side < 2; ++side) std::fill_n(&vector[side * kState], kMoments, 0.0);
  for (int n = kMoments; n < kLongOrder; ++n) {
    vector = math::plus(vector, polynomial_in_children(n), coefficients[n]);
  }
  return vector;
}

// Once the kernel at t is in the list, g at t adds the same direction as -step / a. Towards H = 0
// the kernel and g both grow without bound, and only the step keeps its digits.
ChildCoordinates CellBasis::complement_of_kernel(double t) const {
  return in_children(hurst_.h < 0.25 ? Function::step : Function::g, t);
}

void CellBasis::append(ChildCoordinates vector) {
  const auto normalise = [&] {
    double largest = 0;  // scaled first, since squares overflow for the smallest H
    for (const double x : vector) largest = std::max(largest, std::abs(x));
    vector = math::scaled(vector, 1 / largest);
    vector = math::scaled(vector, 1 / std::sqrt(math::dot(vector, vector)));
  };
  for (int pass = 0; pass < 2; ++pass) {
    const ChildCoordinates before = vector;
    for (int i = 0; i < row_count_; ++i) {
      vector = math::plus(vector, rows_[i], -math::dot(rows_[i], before));
    }
    normalise();
  }
  rows_[row_count_++] = vector;
}

}  // namespace haarfbm::path
