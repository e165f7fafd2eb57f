// The surface of one series.
#pragma once

#include <vector>

#include "data/likelihood.hpp"
#include "fit/request.hpp"
#include "fit/surface.hpp"

namespace haarfbm::fit {

class SeriesSurface final : public Surface {
 public:
  /// It refuses a series that cannot be fitted.
  SeriesSurface(const Request& request, data::Grids& grids);

  const data::Likelihood& likelihood() const { return likelihood_; }
  double guess_of_hurst() const;
  std::vector<double> error_marks(double hurst) const override;
  std::vector<double> rate_marks() const override;

  data::Trial trial_at(const Place& place) const;
  Height height_of(const data::Trial& trial, const data::Evaluation& evaluation) const;
  std::vector<Height> heights(const std::vector<Place>& places) const override;

 private:
  void bound_errors();
  /// The spread that the steps would have with no errors.
  double plain_spread(double hurst) const;

  Request request_;
  double any_error_;  // a fitted error is a multiple of it
  data::Likelihood likelihood_;
  double usual_step_ = 1;   // over the shortest
  double usual_error_ = 0;  // over the likelihood's unit
  double error_shift_ = 0;  // the variance ratio at which its axis turns from linear to logarithmic
};

}  // namespace haarfbm::fit
