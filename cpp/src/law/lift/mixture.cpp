#include "law/lift/mixture.hpp"

#include <algorithm>
#include <cmath>

#include "math/rational_gauss.hpp"

namespace haarfbm::law {
namespace {

/// The integral of exp(-rate u) over [0, duration].
double decayed_length(double rate, double duration) {
  return rate > 0 ? -std::expm1(-rate * duration) / rate : duration;
}

/// Where the level is brief too, it moves among the brief terms.
void forget_level(Mixture& mixture) {
  const double level_rate = mixture.level_rate;
  double own = mixture.white / (2 * level_rate);
  for (auto& [rate, mass] : mixture.terms) {
    const double share = mass / ((level_rate - rate) * (level_rate + rate));
    own += share * rate * (mixture.is_smooth ? rate * rate / level_rate : level_rate);
    mass = share * kInstant * kInstant;
  }
  mixture.brief.push_back({level_rate, own});
  mixture.white = 0;
  mixture.is_smooth = true;
  mixture.level_rate = kInstant;
}

}  // namespace

Mixture mixture_of(const Lattice& lattice, double level_rate, double shortest) {
  Mixture mixture;
  mixture.is_smooth = lattice.terms.back().mass < 0;
  mixture.white = lattice.white;
  mixture.level_rate = level_rate;
  mixture.nugget = lattice.nugget;
  for (const auto& [rate, mass] : lattice.terms) {
    if (mass == 0) continue;
    if (rate * shortest < kBrief) {
      mixture.terms.push_back({rate, mass});
      continue;
    }
    const double in_values = mass * (rate / (rate - level_rate)) * (rate / (rate + level_rate));
    mixture.brief.push_back({rate, in_values});
    mixture.white -= 2 * in_values * (mixture.is_smooth ? rate : level_rate * (level_rate / rate));
  }
  if (level_rate * shortest >= kBrief) forget_level(mixture);
  return mixture;
}

double brief_variance(const Mixture& mixture) {
  double sum = mixture.nugget;
  for (const Term& term : mixture.brief) sum += term.mass;
  return sum;
}

double brief_covariance(const Mixture& mixture, double lag) {
  double sum = 0;
  for (const auto& [rate, mass] : mixture.brief) {
    const double exponent = rate * (lag - mixture.exposure);
    if (exponent < 50) sum += mass * std::exp(-exponent);
  }
  return sum;
}

double stationary_variance(const Mixture& mixture) {
  const double level_rate = mixture.level_rate;
  double sum = brief_variance(mixture) + mixture.white / (2 * level_rate);
  for (const auto& [rate, mass] : mixture.terms) {
    sum += mass * rate / (rate + level_rate) * (mixture.is_smooth ? -rate / level_rate : 1);
  }
  return sum;
}

EqualSteps equal_steps(const Mixture& mixture, double duration) {
  const double level_rate = mixture.level_rate;
  const double kept = std::exp(-level_rate * duration);
  const double white_length = decayed_length(2 * level_rate, duration);
  const double own = brief_variance(mixture);
  const double contact = brief_covariance(mixture, duration);
  EqualSteps steps{-std::expm1(-level_rate * duration),
                   mixture.white * white_length + (1 + kept * kept) * own - 2 * kept * contact,
                   contact - kept * own,
                   (1 + kept * kept) * contact - kept * own,
                   {{1, -kept * contact}}};
  for (const auto& [rate, mass] : mixture.terms) {
    const double decay = std::exp(-rate * duration);
    const double both = rate + level_rate;
    const double overlap =
        std::max(decay, kept) * decayed_length(std::abs(rate - level_rate), duration);
    const double weight = mass * rate / both;
    if (!mixture.is_smooth) {
      steps.variance += 2 * weight * (level_rate * white_length + kept * rate * overlap);
    } else if (both * duration > 1. / 64) {
      steps.variance -= 2 * weight * rate * (white_length - kept * overlap);
    } else {
      steps.variance -= 2 * mass * (rate * duration) * (rate * duration) *
                        second_difference(2 * level_rate * duration, both * duration);
    }
    const double with_value = -weight * rate * overlap;
    const double with_next = with_value * -std::expm1(-both * duration);
    steps.with_value += with_value;
    steps.with_next += with_next;
    steps.later.push_back({-std::expm1(-rate * duration), with_next * decay});
  }
  return steps;
}

// Unless the terms are smooth, that sum cancels. It is then the values' own, times the square of
// the level's loss.
double long_run_variance(const Mixture& mixture, const EqualSteps& steps) {
  if (mixture.is_smooth) {
    double sum = steps.variance + 2 * steps.with_next;
    for (const auto& [loss, mass] : steps.later) sum += 2 * mass / loss;
    return sum;
  }
  const double level_rate = mixture.level_rate;
  if (level_rate == 0) return mixture.white;
  const auto summed = [](double rate) { return rate / std::tanh(rate / 2); };
  double sum = mixture.white / (2 * level_rate * std::tanh(level_rate / 2)) +
               brief_variance(mixture) + 2 * brief_covariance(mixture, 1);
  for (const auto& [rate, mass] : mixture.terms) {
    const double squares = rate * rate + level_rate * level_rate;
    sum += mass * rate *
           (squares < 1e-5 ? 1. / 6 - squares / 360
                           : (summed(rate) - summed(level_rate)) /
                                 ((rate - level_rate) * (rate + level_rate)));
  }
  return steps.level_loss * sum * steps.level_loss;
}

Mixture with_brief_tails_folded(Mixture mixture) {
  for (auto& [rate, mass] : mixture.brief) {
    const double tail = rate < 50 ? mass / std::expm1(rate) : 0;
    mass += tail;
    mixture.nugget -= tail;
  }
  return mixture;
}

// The measure is that of a step's covariance with the first value, which has the longest reach.
Mixture with_few_slow_terms(Mixture mixture, double length) {
  constexpr double kSlow = 8;  // over the length
  constexpr double kPole = 3;  // over that; it centres the lags on half the length
  constexpr int kNodes = 7;
  const double edge = kSlow / length;
  const auto weight_of = [&](double rate) { return rate * (rate / (rate + mixture.level_rate)); };
  const double white_share = mixture.is_smooth ? 0 : 2;
  std::vector<Term>& terms = mixture.terms;
  if (terms.empty()) return mixture;
  const double sign = terms.back().mass;
  math::Rule measure;
  for (; !terms.empty() && terms.back().rate < edge; terms.pop_back()) {
    const auto [rate, mass] = terms.back();
    measure.push_back({rate / edge, std::abs(mass) * weight_of(rate)});
    mixture.white += white_share * mass * rate;
  }
  for (const auto& [x, weight] :
       math::rational_gauss(measure, std::vector<std::complex<double>>(kNodes, kPole))) {
    const Term term{x * edge, std::copysign(weight / weight_of(x * edge), sign)};
    terms.push_back(term);
    mixture.white -= white_share * term.mass * term.rate;
  }
  return mixture;
}

}  // namespace haarfbm::law
