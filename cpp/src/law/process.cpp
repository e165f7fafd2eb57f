#include <haarfbm/process.hpp>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <string>

#include "law/choice.hpp"
#include "runtime/checks/arguments.hpp"

namespace haarfbm {
namespace {

using runtime::refuse;
using runtime::show;

struct Description {
  const char* name;
  double Process::* member;
  bool is_rate;
};

constexpr Description kDescriptions[] = {{"reversion", &Process::reversion, true},
                                         {"exposure", &Process::exposure, false},
                                         {"tempering", &Process::tempering, true}};
static_assert(std::size(kDescriptions) == kParameters.size());

const Description& description_of(Parameter parameter) {
  const auto index = static_cast<std::size_t>(parameter);
  if (index >= kParameters.size()) refuse("parameter", "one of Parameter", std::to_string(index));
  return kDescriptions[index];
}

}  // namespace

const char* name_of(Parameter parameter) { return description_of(parameter).name; }

bool is_rate(Parameter parameter) { return description_of(parameter).is_rate; }

double& Process::operator[](Parameter parameter) { return this->*description_of(parameter).member; }

double Process::operator[](Parameter parameter) const {
  return this->*description_of(parameter).member;
}

bool Process::operator==(const Process& other) const {
  return hurst == other.hurst && kind == other.kind &&
         std::all_of(kParameters.begin(), kParameters.end(),
                     [&](Parameter each) { return (*this)[each] == other[each]; });
}

std::optional<Parameter> Process::beyond_fbm() const {
  for (const Parameter each : kParameters) {
    if ((*this)[each] != 0) return each;
  }
  return std::nullopt;
}

Process Process::in_steps_of(double step) const {
  Process scaled = *this;
  for (const Parameter each : kParameters) {
    double& value = scaled[each];
    if (value != 0) value = is_rate(each) ? value * step : value / step;
  }
  return scaled;
}

void Process::check() const {
  runtime::check_hurst(hurst);
  for (const Parameter each : kParameters) {
    const double value = (*this)[each];
    if (!std::isfinite(value) || value < 0)
      refuse(name_of(each), "finite, and 0 or more", show(value));
    if (value != 0 && kind != Kind::fbm)
      refuse(name_of(each), "0 for the kind 'riemann-liouville'", show(value));
  }
  if (is_stationary() && tempering != 0) refuse("tempering", "0 with reversion", show(tempering));
  if (is_stationary() && std::pow(reversion, -hurst) > 1e150) {
    refuse("reversion", "0, or such that the variance is at most 1e300", show(reversion));
  }
  for (const Parameter each : kParameters) {
    if (!is_rate(each) || (*this)[each] * exposure <= 1e6) continue;
    refuse(name_of(each), "at most 1e6 over the exposure",
           show((*this)[each]) + " with an exposure of " + show(exposure));
  }
}

void Process::check(double shortest, double farthest) const {
  check();
  const std::optional<Parameter> first = beyond_fbm();
  if (first && (hurst < 1e-6 || hurst > 1 - 1e-6)) {
    refuse("hurst", std::string("from 1e-6 to 1 - 1e-6 with ") + name_of(*first), show(hurst));
  }
  const Process in_steps = in_steps_of(shortest);
  for (const Parameter each : kParameters) {
    const auto require = [&](bool holds, const char* allowed) {
      if (holds || (*this)[each] == 0) return;
      refuse(name_of(each), allowed + (" the shortest step, " + show(shortest)),
             show((*this)[each]));
    };
    if (is_rate(each)) {
      require(in_steps[each] >= 1e-60 && in_steps[each] <= 1e60, "0, or from 1e-60 to 1e60 over");
    } else {
      require(law::has_room_for((*this)[each], shortest, farthest), "at most");
      require(in_steps[each] >= 1e-60, "0, or at least 1e-60 of");
    }
  }
}

// The first saved streams had two parameters. A later one counts only where it is set.
std::vector<double> Process::saved_law() const {
  std::vector<double> numbers{static_cast<double>(kind)};
  for (const Parameter each : kParameters) numbers.push_back((*this)[each] + 0.0);  // never -0
  while (numbers.size() > 3 && numbers.back() == 0) numbers.pop_back();
  return numbers;
}

}  // namespace haarfbm
