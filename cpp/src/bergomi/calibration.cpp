// Gauss and Newton's method: first on coarse smiles, and then on those corrected by true prices.
#include <haarfbm/calibration.hpp>

#include <algorithm>
#include <cmath>
#include <utility>

#include "bergomi/arguments.hpp"
#include "bergomi/local_surface.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm {
namespace bergomi {
namespace {

constexpr Shapes kUsualShapes{0.1, 1.5, 0};
constexpr Shapes kLowShapes{0.01, 0.01, -0.999};
constexpr Shapes kHighShapes{0.99, 10, 0.999};
/// Further out, the smiles say too little of the way back.
constexpr Shapes kLowStart{0.02, 0.5, -0.95};
constexpr Shapes kHighStart{0.5, 3, 0.95};
constexpr double kMostStartingVolOfVol = 2.5;
constexpr Shapes kLongestStep{0.7, 0.7, 0.5};

/// A search ends with a step that changes the volatilities and the shapes' coordinates by less.
/// Here and below, volatilities count by their root mean square, as a share of the market's mean.
struct StepSize {
  double volatilities;
  double shapes;
};
constexpr StepSize kCoarseStep{1e-2, 0.1};
constexpr StepSize kNearStep{5e-3, 0.04};
constexpr StepSize kFinalStep{6e-3, 0.5};
/// A shape is not determined if a unit of its coordinate does less, once the others have made up.
constexpr double kLeastEffect = 2.5e-3;
/// A unit's pull towards the usual shapes, which settles only what the quotes do not.
constexpr double kPull = 3e-5;
constexpr double kMostMisfit = 0.1;

CalibrationFinding of_shape(CalibrationFinding of_hurst, int shape) {
  return static_cast<CalibrationFinding>(static_cast<int>(of_hurst) + shape);
}

/// The sign of the smiles' slopes near the money.
double skew_sign(const Market& market) {
  double skew = 0;
  for (const Slice& slice : market.slices) {
    double weights = 0;
    double mean = 0;
    for (std::size_t j = 0; j < slice.mids.size(); ++j) {
      weights += slice.weights[j];
      mean += slice.weights[j] * slice.mids[j];
    }
    for (std::size_t j = 0; j < slice.mids.size(); ++j) {
      skew += slice.weights[j] * (slice.mids[j] - mean / weights) * slice.log_strikes[j] /
              std::sqrt(slice.time);
    }
  }
  return skew > 0 ? 1 : -1;
}

/// From the quotes nearest to the money, whose variance is a little below the curve's.
std::vector<double> first_pieces(const Market& market) {
  std::vector<double> pieces;
  double total = 0;
  double start = 0;
  for (const Slice& slice : market.slices) {
    const auto nearest =
        std::min_element(slice.log_strikes.begin(), slice.log_strikes.end(),
                         [](double a, double b) { return std::abs(a) < std::abs(b); });
    const double mid = std::clamp(slice.mids[nearest - slice.log_strikes.begin()],
                                  market.mean_volatility / 10, market.mean_volatility * 10);
    const double variance = 1.2 * mid * mid;
    pieces.push_back(std::clamp((variance * slice.time - total) / (slice.time - start),
                                variance / 10, variance * 10));
    total += pieces.back() * (slice.time - start);
    start = slice.time;
  }
  return pieces;
}

class Calibrator {
 public:
  Calibrator(const Quotes& quotes, const CalibrationOptions& options, const Execution& execution)
      : market_(quotes), options_(options), execution_(execution), findings_(market_.findings) {
    Shapes start = kUsualShapes;
    start[kRhoShape] = 0.6 * skew_sign(market_);
    if (options.start) start = {options.start->hurst(), options.start->eta(), options.start->rho()};
    const std::optional<double> held[] = {options.hurst, options.eta, options.rho};
    for (int i = 0; i < kShapes; ++i) {
      guess_.shapes[i] = held[i].value_or(std::clamp(start[i], kLowStart[i], kHighStart[i]));
      is_free_[i] = !held[i];
    }
    if (is_free_[kEtaShape]) {
      const double most =
          kMostStartingVolOfVol / std::pow(market_.slices.back().time, guess_.shapes[kHurstShape]);
      guess_.shapes[kEtaShape] = std::min(guess_.shapes[kEtaShape], most);
    }
    // One smile cannot tell H from eta. Without eta, neither H nor rho has any effect.
    const bool is_one_smile = market_.slices.back().time < 1.1 * market_.slices[0].time;
    if (is_free_[kEtaShape] ? is_one_smile : options.eta == 0.0)
      give_up(kHurstShape, start[kHurstShape]);
    if (options.eta == 0.0) give_up(kRhoShape, 0);
    if (!options.xi) guess_.pieces = first_pieces(market_);
  }

  // After a search with a few of the draws, one round with all of them is as a rule the last.
  void search(const Draw& draw) {
    search_with({draw.key, 0, 0}, kCoarseStep, 20);
    search_with({draw.key, 0, std::max<std::int64_t>(2, draw.paths / 8)}, kNearStep, 8);
    if (!search_with(draw, kFinalStep, 8)) findings_.insert(CalibrationFinding::not_converged);
  }

  Calibration result(std::size_t rows) const {
    Calibration found{
        model(Precision::doubles),      std::vector<bool>(rows), std::vector<double>(rows, NAN),
        std::vector<double>(rows, NAN), std::sqrt(misfit_),      findings_};
    for (std::size_t i = 0; i < fitted_.size(); ++i) {
      const Slice& slice = market_.slices[i];
      for (std::size_t j = 0; j < slice.rows.size(); ++j) {
        const std::size_t row = slice.rows[j];
        found.fitted[row] = fitted_[i][j];
        found.residuals[row] = fitted_[i][j] - slice.mids[j];
        found.used[row] = !std::isnan(fitted_[i][j]);
        if (!found.used[row]) found.findings.insert(CalibrationFinding::unpriced_quotes);
      }
    }
    add_doubts(found.findings);
    if (options_.progress != nullptr) *options_.progress = 100;
    return found;
  }

 private:
  void give_up(int shape, double value) {
    if (!std::exchange(is_free_[shape], false)) return;
    guess_.shapes[shape] = value;
    findings_.insert(of_shape(CalibrationFinding::hurst_undetermined, shape));
  }

  RoughBergomi model(Precision precision) const {
    std::vector<double> times;
    times.reserve(market_.slices.size());
    for (const Slice& slice : market_.slices) times.push_back(slice.time);
    const auto [hurst, eta, rho] = guess_.shapes;
    return {hurst, eta, rho, options_.xi ? *options_.xi : ForwardVariance(times, guess_.pieces),
            precision};
  }

  double square_of(double share) const { return std::pow(share * market_.mean_volatility, 2); }
  double least_piece() const { return std::max(kXi.low, square_of(0.01)); }

  double departure(const Guess& guess, int shape) const {
    return is_free_[shape] ? shape_change(shape, kUsualShapes[shape], guess.shapes[shape]) : 0;
  }
  double pull_on(const Guess& guess) const {
    double squares = 0;
    for (int i = 0; i < kShapes; ++i) squares += std::pow(departure(guess, i), 2);
    return square_of(kPull) * squares;
  }

  /// The change of each coordinate that the linear surface asks for.
  std::vector<double> direction() const {
    math::NormalEquations pulled = equations_;
    std::vector<double> low(kShapes);
    std::vector<double> high(kShapes);
    for (int i = 0; i < kShapes; ++i) {
      if (!is_free_[i]) continue;
      std::vector<double> row(kShapes);
      row[i] = 1;
      pulled.add(row, departure(guess_, i), square_of(kPull));
      low[i] = std::max(-kLongestStep[i], shape_change(i, guess_.shapes[i], kLowShapes[i]));
      high[i] = std::min(kLongestStep[i], shape_change(i, guess_.shapes[i], kHighShapes[i]));
    }
    for (const double piece : guess_.pieces) {
      low.push_back(least_piece() - piece);
      high.push_back(kXi.high - piece);
    }
    return runtime::interruptibly(execution_, [&] { return pulled.solve_within(low, high); });
  }

  Guess moved(const std::vector<double>& changes, double share) const {
    Guess next = guess_;
    for (int i = 0; i < kShapes; ++i) {
      if (!is_free_[i]) continue;
      next.shapes[i] = std::clamp(shape_moved(i, next.shapes[i], share * changes[i]), kLowShapes[i],
                                  kHighShapes[i]);
    }
    for (std::size_t i = 0; i < next.pieces.size(); ++i) {
      next.pieces[i] =
          std::clamp(next.pieces[i] + share * changes[kShapes + i], least_piece(), kXi.high);
    }
    return next;
  }

  /// With no draws, it stays on the coarse smiles. Returns whether it has converged.
  bool search_with(const Draw& draw, StepSize last, int most_rounds) {
    for (int round = 0; round < most_rounds; ++round) {
      const auto [size, is_taken] = step(draw);
      if (size.volatilities < last.volatilities && size.shapes < last.shapes) return true;
      if (!is_taken) break;
    }
    return false;
  }

  /// Gives the size of the whole step, and whether it or a share of it did any good.
  std::pair<StepSize, bool> step(const Draw& draw) {
    const bool is_corrected = draw.paths > 0;
    constexpr int kMostHalvings = 6;
    const RoughBergomi priced = model(Precision::floats);
    LocalSurface surface(market_, priced, guess_, execution_);
    if (is_corrected) surface.correct(draw);
    fitted_ = surface.at_guess();
    misfit_ = surface.misfit(fitted_);
    if (std::isnan(misfit_)) {
      runtime::refuse("eta and xi", "such that some quote can be priced, whether held or fitted",
                      "eta = " + runtime::show(priced.eta(), 3));
    }
    equations_ = surface.linearised(is_free_);
    // The rounds are not known in advance, so each goes a share of the way that is left.
    if (auto* done = options_.progress) *done += (100 - *done) / (is_corrected ? 2 : 10);

    const std::vector<double> changes = direction();
    StepSize size{0, 0};
    for (int i = 0; i < kShapes; ++i) size.shapes = std::max(size.shapes, std::abs(changes[i]));
    for (int halving = 0; halving < kMostHalvings; ++halving) {
      const Guess next = moved(changes, std::exp2(-halving));
      const BySlice volatilities = surface.at(next);
      if (halving == 0)
        size.volatilities = std::sqrt(surface.distance(volatilities, fitted_) / square_of(1));
      const double misfit = surface.misfit(volatilities);
      const bool is_better = misfit + pull_on(next) <= misfit_ + pull_on(guess_);
      if (!is_better || !surface.reaches(next)) continue;
      guess_ = next;
      fitted_ = volatilities;
      misfit_ = misfit;
      return {size, true};
    }
    return {size, false};
  }

  void add_doubts(std::set<CalibrationFinding>& findings) const {
    using Finding = CalibrationFinding;
    for (int i = 0; i < kShapes; ++i) {
      if (!is_free_[i]) continue;
      const double room = std::min(shape_change(i, kLowShapes[i], guess_.shapes[i]),
                                   shape_change(i, guess_.shapes[i], kHighShapes[i]));
      if (room < 1e-3) {
        findings.insert(of_shape(Finding::hurst_at_bound, i));
      } else if (equations_.own_effect(i) < square_of(kLeastEffect)) {
        findings.insert(of_shape(Finding::hurst_undetermined, i));
      }
    }
    // The skew shows only the product of rho and eta.
    const bool lacks_eta = findings.count(Finding::eta_undetermined) != 0 ||
                           guess_.shapes[kEtaShape] < 2 * kLowShapes[kEtaShape];
    if (is_free_[kRhoShape] && lacks_eta) findings.insert(Finding::rho_undetermined);
    for (const double piece : guess_.pieces) {
      if (piece < 2 * least_piece()) findings.insert(Finding::calendar_arbitrage);
    }
    if (misfit_ > square_of(kMostMisfit)) findings.insert(Finding::misfit);
  }

  Market market_;
  const CalibrationOptions& options_;
  const Execution& execution_;
  std::array<bool, kShapes> is_free_{};
  std::set<CalibrationFinding> findings_;
  Guess guess_{};
  BySlice fitted_;
  double misfit_ = 0;
  math::NormalEquations equations_{0};
};

}  // namespace
}  // namespace bergomi

const char* name_of(CalibrationFinding finding) {
  constexpr const char* kNames[kCalibrationFindings] = {
      "crossed_quotes",   "outlying_quotes",    "unpriced_quotes", "hurst_undetermined",
      "eta_undetermined", "rho_undetermined",   "hurst_at_bound",  "eta_at_bound",
      "rho_at_bound",     "calendar_arbitrage", "misfit",          "not_converged"};
  return kNames[runtime::Limit{"finding", 0, kCalibrationFindings - 1}.check(
      static_cast<int>(finding))];
}

Calibration calibrate(const Quotes& quotes, std::uint64_t key, const CalibrationOptions& options,
                      const Execution& execution) {
  runtime::check_threads(execution);
  bergomi::kPriceDraws.check(options.draws);
  bergomi::Calibrator calibrator(quotes, options, execution);
  calibrator.search({key, 0, options.draws});
  return calibrator.result(quotes.expiries.count);
}

}  // namespace haarfbm
