// Linear least squares within bounds, which is one step of Gauss and Newton's method.
#pragma once

#include <vector>

namespace haarfbm::math {

/// For the x that makes the weighted sum of (residual + row . x)^2 least.
class NormalEquations {
 public:
  explicit NormalEquations(int size) : matrix_(size, std::vector<double>(size)), gradient_(size) {}

  /// A short row goes on with zeros.
  void add(const std::vector<double>& row, double residual, double weight);
  /// Adds `other`, whose unknown i is `rows[i] . x`.
  void add(const NormalEquations& other, const std::vector<std::vector<double>>& rows);

  /// The bounds must hold 0. An unknown that has no effect stays 0.
  std::vector<double> solve_within(const std::vector<double>& low,
                                   const std::vector<double>& high) const;

  /// What a unit change of one unknown adds to the sum, once all others have made up for it.
  double own_effect(int unknown) const;

 private:
  /// Gives the unknowns that are `free` their best values, with the others as they are.
  void solve_for(const std::vector<int>& free, const std::vector<double>& gradient,
                 std::vector<double>& x) const;

  std::vector<std::vector<double>> matrix_;
  std::vector<double> gradient_;
};

}  // namespace haarfbm::math
