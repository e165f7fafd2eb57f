#include "tracks/mixture.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <deque>
#include <utility>

#include "math/constants.hpp"
#include "math/softmax.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm::tracks {
namespace {

constexpr double kStep = 1e-3;
constexpr int kWidest = 40;
static_assert(2 + kTraits * kMostPopulations <= kWidest);

/// A track's score under one population has these entries, in a run of its own.
enum Entry : std::uint8_t {
  kOfError,
  kOfExposure,
  kOfHurst,
  kOfVariance,
  kOfOdds,
  kOfLength,
  kEntries
};

int coordinate_at(int population, int entry) {
  return entry < kOfHurst ? entry : coordinate_of(population, static_cast<Trait>(entry - kOfHurst));
}

}  // namespace

/// One evaluation, without the constant that makes the shares sum to 1.
class MixtureLikelihood::Pass {
 public:
  Pass(const MixtureLikelihood& owner, const Mixture& mixture, double* membership)
      : owner_(owner),
        mixture_(mixture),
        membership_(membership),
        count_(populations_in(mixture)),
        width_(static_cast<int>(runtime::divide_up(mixture.size(), kCellsInRun)) * kCellsInRun) {
    for (int k = 0; k < count_; ++k) stencils_.push_back(stencil_of(k));
  }

  fitting::Quadratic run() const {
    const fitting::Quadratic zero(mixture_);
    std::vector<fitting::Quadratic> parts(owner_.batches_.count(), zero);
    owner_.batches_.whiten(cells_, owner_.execution_, [&](auto batch, const Whitening& found) {
      add_batch(owner_.batches_[batch], found, parts[batch]);
    });
    fitting::Quadratic sum = zero;
    for (const fitting::Quadratic& part : parts) sum += part;
    return sum;
  }

 private:
  /// One population's cells, from which differences give the derivatives along the first three
  /// entries. The variance scales the whole covariance, so its derivatives have a closed form.
  struct Stencil {
    static constexpr int kMostCells = 10;

    /// After the centre come one and two steps along each direction, and then the pairs.
    double slope(const double* values, int i) const {
      return (4 * values[1 + 2 * i] - 3 * values[0] - values[2 + 2 * i]) * (0.5 / steps[i]);
    }
    double curve(const double* values, int i, int j) const {
      const double far = i == j ? values[2 + 2 * i] : values[1 + 2 * directions + i + j - 1];
      return (far - values[1 + 2 * i] - values[1 + 2 * j] + values[0]) / (steps[i] * steps[j]);
    }

    int first = 0;
    int cells = 0;
    int directions = 0;
    std::array<int, 3> entries{};
    std::array<double, 3> steps{};
    std::array<double, kMostCells> log_variances{};  ///< of a shortest step
    std::array<double, kMostCells> half_precisions{};
  };

  /// Over the tracks, weighted by their membership of one population.
  struct PopulationSums {
    double logs[Stencil::kMostCells] = {};          ///< of the likelihood in each cell
    double half_squares[Stencil::kMostCells] = {};  ///< their part that the variance scales
    double scores[kCellsInRun] = {};
    double products[kCellsInRun * kCellsInRun] = {};
  };

  Stencil stencil_of(int population) {
    Stencil stencil{cells_.count()};
    for (const int entry : {kOfError, kOfExposure, kOfHurst}) {
      const int i = coordinate_at(population, entry);
      // A known error has a direction too, since its ratio to the variance changes.
      if (entry == kOfError ? mixture_.point[i] == kNoError : mixture_.is_held(i)) continue;
      stencil.entries[stencil.directions] = entry;
      stencil.steps[stencil.directions++] =
          mixture_.point[i] + 2 * kStep > mixture_.high[i] ? -kStep : kStep;
    }
    add_cell(population, {}, stencil);
    for (int i = 0; i < stencil.directions; ++i) {
      add_cell(population, {i}, stencil);
      add_cell(population, {i, i}, stencil);
    }
    for (int i = 1; i < stencil.directions; ++i) {
      for (int j = 0; j < i; ++j) add_cell(population, {i, j}, stencil);
    }
    return stencil;
  }

  void add_cell(int population, std::initializer_list<int> moves, Stencil& stencil) {
    double at[kOfVariance + 1];
    for (int entry = 0; entry <= kOfVariance; ++entry)
      at[entry] = mixture_.point[coordinate_at(population, entry)];
    for (const int i : moves) at[stencil.entries[i]] += stencil.steps[i];
    const Process process{fitting::hurst_at(at[kOfHurst]), Kind::fbm, 0,
                          fitting::exposure_at(at[kOfExposure])};
    const auto known = std::find_if(laws_.begin(), laws_.end(),
                                    [&](const FrameLaw& law) { return law.process == process; });
    const double log_variance =
        at[kOfVariance] - 2 * process.hurst * std::log(owner_.table_.clock().usual);
    cells_.add(known != laws_.end() ? *known : laws_.emplace_back(process, owner_.batches_.spans()),
               std::exp(at[kOfError] - log_variance));
    stencil.log_variances[stencil.cells] = log_variance;
    stencil.half_precisions[stencil.cells++] = std::exp(-log_variance) / 2;
  }

  void add_batch(const std::vector<std::int64_t>& batch, const Whitening& found,
                 fitting::Quadratic& out) const {
    const auto rows = static_cast<std::int64_t>(batch.size());
    const std::int64_t block = rows * kCellsInRun;
    std::vector<double> scores(count_ * block);
    std::vector<double> weighted(count_ * block);
    std::vector<double> totals(rows * width_);
    PopulationSums sums[kMostPopulations];
    for (std::int64_t row = 0; row < rows; ++row) {
      double* logs = found.log2_determinants + row * cells_.padded();
      double* squares = found.squares + row * cells_.padded();
      const double freedom = owner_.table_.track(batch[row]).freedom();
      const double length = owner_.length_at(owner_.jumps_[batch[row]]);
      double members[kMostPopulations];
      out.height += weigh(freedom, length, logs, squares, members);
      for (int k = 0; k < count_; ++k) {
        const Stencil& own = stencils_[k];
        double* score = &scores[k * block + row * kCellsInRun];
        for (int i = 0; i < own.directions; ++i)
          score[own.entries[i]] = own.slope(logs + own.first, i);
        score[kOfVariance] = squares[own.first] - freedom / 2 - score[kOfError];
        score[kOfOdds] = 1;
        score[kOfLength] = length;
        for (int entry = 0; entry < kEntries; ++entry) {
          const double part = members[k] * score[entry];
          weighted[k * block + row * kCellsInRun + entry] = part;
          totals[row * width_ + coordinate_at(k, entry)] += part;
          sums[k].scores[entry] += part;
        }
        for (int cell = 0; cell < own.cells; ++cell) {
          sums[k].logs[cell] += members[k] * logs[own.first + cell];
          sums[k].half_squares[cell] += members[k] * squares[own.first + cell];
        }
      }
      if (membership_ != nullptr) std::copy_n(members, count_, membership_ + batch[row] * count_);
    }
    const auto& kernels = runtime::kernels<Kernels>();
    double products[kWidest * kWidest] = {};
    kernels.add_products(totals.data(), totals.data(), rows, width_, products);
    for (int i = 0; i < out.size(); ++i) {
      for (int j = 0; j < out.size(); ++j) out.bend(i, j) = products[i * width_ + j];
    }
    for (int k = 0; k < count_; ++k) {
      kernels.add_products(&weighted[k * block], &scores[k * block], rows, kCellsInRun,
                           sums[k].products);
      add_population(k, sums[k], out);
    }
  }

  /// Turns a track's results into log-likelihoods and their scaled parts, in place. It returns the
  /// mixture's.
  double weigh(double freedom, double length, double* logs, double* squares,
               double* members) const {
    const double per_determinant = -math::kLogTwo * owner_.table_.axes() / 2;
    double top = -HUGE_VAL;
    for (int k = 0; k < count_; ++k) {
      const Stencil& own = stencils_[k];
      for (int cell = 0, at = own.first; cell < own.cells; ++cell, ++at) {
        squares[at] *= own.half_precisions[cell];
        logs[at] = per_determinant * logs[at] - freedom / 2 * own.log_variances[cell] - squares[at];
      }
      members[k] = logs[own.first] + mixture_.point[coordinate_of(k, kLogOdds)] +
                   length * mixture_.point[coordinate_of(k, kLogOddsByLength)];
      top = std::max(top, members[k]);
    }
    double sum = 0;
    for (int k = 0; k < count_; ++k) {
      const double below = std::max(-100.0, members[k] - top);  // subnormal numbers are slow
      sum += members[k] = below == 0 ? 1 : std::exp(below);
    }
    for (int k = 0; k < count_; ++k) members[k] *= 1 / sum;
    return top + std::log(sum);
  }

  /// By Louis's formula for the information of a mixture.
  void add_population(int k, const PopulationSums& sums, fitting::Quadratic& out) const {
    const Stencil& own = stencils_[k];
    double curves[kEntries][kEntries] = {};
    curves[kOfVariance][kOfVariance] = -sums.half_squares[0];
    for (int i = 0; i < own.directions; ++i) {
      const int entry = own.entries[i];
      curves[entry][kOfVariance] = curves[kOfVariance][entry] = own.slope(sums.half_squares, i);
      for (int j = 0; j < own.directions; ++j)
        curves[entry][own.entries[j]] = own.curve(sums.logs, i, j);
    }
    // So far the variance has taken the error along.
    for (auto& row : curves) row[kOfVariance] -= row[kOfError];
    for (int j = 0; j < kEntries; ++j) curves[kOfVariance][j] -= curves[kOfError][j];
    for (int i = 0; i < kEntries; ++i) {
      out.slope[coordinate_at(k, i)] += sums.scores[i];
      for (int j = 0; j < kEntries; ++j) {
        out.bend(coordinate_at(k, i), coordinate_at(k, j)) -=
            curves[i][j] + sums.products[i * kCellsInRun + j];
      }
    }
  }

  const MixtureLikelihood& owner_;
  const Mixture& mixture_;
  double* membership_;
  int count_;
  int width_;
  std::deque<FrameLaw> laws_;
  Cells cells_;
  std::vector<Stencil> stencils_;
};

MixtureLikelihood::MixtureLikelihood(const TrackTable& table, const Execution& execution,
                                     std::function<void(double)> on_work)
    : table_(table),
      execution_(execution),
      on_work_(std::move(on_work)),
      batches_(table, tracks_to_fit(table, 1)),
      jumps_(table.count()) {
  for (const std::int64_t index : tracks_to_fit(table, 1)) {
    const Track track = table.track(index);
    for (std::int64_t i = 1; i <= track.steps; ++i)
      jumps_[index] += table.clock().is_one_frame(track.duration(i)) ? 1 : 0;
    ++lengths_[jumps_[index]];
    ++tracks_;
    steps_ += static_cast<double>(track.steps);
    mean_square_ += track.squares();
    mean_jumps_ += static_cast<double>(jumps_[index]);
  }
  mean_square_ = std::max(mean_square_ / steps_ / table.axes(), table.error() * table.error());
  mean_jumps_ /= static_cast<double>(tracks_);
  double variance = 1;
  for (const auto& [jumps, count] : lengths_)
    variance += count * std::pow(length_at(jumps), 2) / static_cast<double>(tracks_);
  spread_of_jumps_ = std::sqrt(variance);
}

void MixtureLikelihood::release(Mixture& mixture, int coordinate) const {
  const int trait = coordinate < 2 ? -1 : (coordinate - 2) % kTraits;
  std::pair bounds{-1e3, 1e3};
  if (coordinate == kExposure)
    bounds = {fitting::exposure_coordinate(fitting::kLeastExposure),
              fitting::exposure_coordinate(1)};
  if (coordinate == kLogError || trait == kLogVariance)
    bounds = {std::log(mean_square_) - 20, std::log(mean_square_) + 20};
  if (trait == kLogitOfHurst) bounds = {fitting::logit_of(0.005), fitting::logit_of(0.995)};
  mixture.low[coordinate] = bounds.first;
  mixture.high[coordinate] = bounds.second;
  mixture.point[coordinate] = std::clamp(mixture.point[coordinate], bounds.first, bounds.second);
}

Mixture MixtureLikelihood::one_population(std::optional<double> exposure) const {
  const double error = table_.fits_error() ? std::sqrt(mean_square_ / 10) : table_.error();
  const std::vector<double> point{error > 0 ? 2 * std::log(error) : kNoError,
                                  fitting::exposure_coordinate(exposure.value_or(0.5)),
                                  0,
                                  std::log(mean_square_),
                                  0,
                                  0};
  Mixture mixture{point, point, point};
  if (table_.fits_error()) release(mixture, kLogError);
  if (!exposure) release(mixture, kExposure);
  release(mixture, coordinate_of(0, kLogitOfHurst));
  release(mixture, coordinate_of(0, kLogVariance));
  return mixture;
}

Mixture MixtureLikelihood::taken_from(const MixtureLikelihood& part, Mixture mixture) const {
  // Where long tracks were cut, the part's lengths say nothing of theirs.
  const bool is_alike = spread_of_jumps_ < 2 * part.spread_of_jumps_;
  for (int k = 1; !is_alike && k < populations_in(mixture); ++k)
    mixture.point[coordinate_of(k, kLogOddsByLength)] = 0;
  return mixture;
}

std::vector<double> MixtureLikelihood::shares_at(const Mixture& mixture, std::int64_t jumps) const {
  std::vector<double> shares(populations_in(mixture));
  for (int k = 0; k < populations_in(mixture); ++k) {
    shares[k] = mixture.point[coordinate_of(k, kLogOdds)] +
                length_at(jumps) * mixture.point[coordinate_of(k, kLogOddsByLength)];
  }
  return math::softmax(std::move(shares));
}

void MixtureLikelihood::take_out_shares(fitting::Quadratic& out) const {
  const int count = populations_in(out);
  for (const auto& [jumps, tracks] : lengths_) {
    const std::vector<double> shares = shares_at(out, jumps);
    const double along[] = {1, length_at(jumps)};
    const auto most =
        static_cast<int>(std::max_element(shares.begin(), shares.end()) - shares.begin());
    const double* odds = &out.point[coordinate_of(most, kLogOdds)];
    out.height -= tracks * (odds[0] + along[1] * odds[1] - std::log(shares[most]));
    for (int i = 0; i < 2 * count; ++i) {
      const int row = coordinate_of(i / 2, kLogOdds) + i % 2;
      const double expected = tracks * shares[i / 2] * along[i % 2];
      out.slope[row] -= expected;
      for (int j = 0; j < 2 * count; ++j) {
        out.bend(row, coordinate_of(j / 2, kLogOdds) + j % 2) +=
            expected * along[j % 2] * ((i / 2 == j / 2 ? 1 : 0) - shares[j / 2]);
      }
    }
  }
}

fitting::Quadratic MixtureLikelihood::expand(const Mixture& mixture, double* membership) const {
  fitting::Quadratic out = Pass(*this, mixture, membership).run();
  take_out_shares(out);
  if (on_work_) on_work_(steps_);
  return out;
}

fitting::Quadratic MixtureLikelihood::maximum(const Mixture& start, double least_gain,
                                              int most_steps) const {
  return refined(expand(start), least_gain, most_steps);
}

fitting::Quadratic MixtureLikelihood::refined(fitting::Quadratic fit, double least_gain,
                                              int most_steps) const {
  const auto at = [&](const Mixture& mixture) { return expand(mixture); };
  return fitting::ascend(at, std::move(fit), least_gain, most_steps);
}

Covariance::Covariance(const fitting::Quadratic& peak) : mixture_(peak), roots_(peak.size()) {
  // What the data leave open is taken to vary as over its range. That keeps the factor firm.
  fitting::Quadratic firm = peak;
  std::vector<int> free;
  for (int i = 0; i < peak.size(); ++i) {
    if (peak.is_held(i)) continue;
    free.push_back(i);
    firm.bend(i, i) = std::abs(peak.bend(i, i)) + 12 / std::pow(peak.high[i] - peak.low[i], 2);
    if (peak.is_pinned(i)) firm.bend(i, i) += peak.slope[i] * peak.slope[i];
  }
  const math::Cholesky root = firm.firm_factor(free);
  for (int i = 0; i < peak.size(); ++i) {
    for (const int j : free) roots_[i].push_back(i == j ? 1 : 0);
    roots_[i] = root.forward(roots_[i]);
  }
}

double Covariance::variance_of(const std::function<double(const Mixture&)>& function) const {
  std::vector<double> root(roots_[0].size());
  const double centre = function(mixture_);
  for (int i = 0; i < mixture_.size(); ++i) {
    if (mixture_.is_held(i)) continue;
    const double step = mixture_.point[i] + 1e-5 > mixture_.high[i] ? -1e-5 : 1e-5;
    const double slope = (function(held(mixture_, i, mixture_.point[i] + step)) - centre) / step;
    for (std::size_t j = 0; j < root.size(); ++j) root[j] += slope * roots_[i][j];
  }
  return math::inner(root, root);
}

}  // namespace haarfbm::tracks
