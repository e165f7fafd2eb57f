// The model's surface near one guess, and its misfit to a market.
#pragma once

#include <array>
#include <vector>

#include "bergomi/coarse_smile.hpp"
#include "math/least_squares.hpp"

namespace haarfbm::bergomi {

/// H, eta and rho, which shape the smiles. Their coordinates are log H, log eta and rho.
inline constexpr int kHurstShape = 0;
inline constexpr int kEtaShape = 1;
inline constexpr int kRhoShape = 2;
inline constexpr int kShapes = 3;
using Shapes = std::array<double, kShapes>;

double shape_moved(int shape, double value, double change);
double shape_change(int shape, double from, double to);

/// What a calibration varies. The coordinates of the curve's pieces follow those of the shapes.
struct Guess {
  Shapes shapes;
  std::vector<double> pieces;  ///< one for each slice, or none where the curve is held
};

/// A number for each quote of each slice.
using BySlice = std::vector<std::vector<double>>;

/// It takes each smile to depend on the curve through its total variance alone. That leaves four
/// derivatives for each smile, however many pieces the curve has.
class LocalSurface {
 public:
  /// `model` is that of the guess. It, the market and the execution must outlive this.
  LocalSurface(const Market& market, const RoughBergomi& model, Guess guess,
               const Execution& execution);

  /// Prices the quotes as `options` does, and from then on only their changes are coarse. A quote
  /// that it cannot price has NaN for its volatility, and does not count.
  void correct(const Draw& draw);

  const BySlice& at_guess() const { return at_guess_; }
  BySlice at(const Guess& other) const;
  /// False where a guess is rougher than this one, and too rough for the grids to price.
  bool reaches(const Guess& other) const;
  /// The weighted mean square of the differences.
  double distance(const BySlice& volatilities, const BySlice& others) const;
  double misfit(const BySlice& volatilities) const { return distance(volatilities, mids_); }

  /// Of the misfit, in the changes of the coordinates.
  math::NormalEquations linearised(const std::array<bool, kShapes>& is_free) const;

 private:
  template <class Work>
  void for_each_slice(const Work& work) const;
  /// Its unknowns are the shapes, and the logarithm of the smile's total variance.
  math::NormalEquations linearised_smile(std::size_t i,
                                         const std::array<bool, kShapes>& is_free) const;

  const std::vector<Slice>& slices_;
  const Execution& execution_;
  Guess guess_;
  std::vector<Expiry> expiries_;
  std::vector<CoarseSmile> smiles_;
  BySlice mids_;
  BySlice coarse_;  // at the guess
  BySlice at_guess_;
};

}  // namespace haarfbm::bergomi
