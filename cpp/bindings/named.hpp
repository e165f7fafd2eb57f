// A model's numbers cross by name, so that neither side lists them in an order.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "bindings.hpp"

namespace haarfbm::bindings {

template <class Number>
using Named = std::map<std::string, Number, std::less<>>;
using Names = std::set<std::string, std::less<>>;

template <class Model, class Visit>
void for_each_number(Model& model, const Visit& visit) {
  visit("hurst", model.process.hurst);
  for (const Parameter each : kParameters) visit(name_of(each), model.process[each]);
  visit("scale", model.scale);
  visit("drift", model.drift);
  visit("error", model.error);
}

/// `number_in` reads an entry. What is not named keeps its default.
template <class Entry, class Read>
Estimates model_of(const Named<Entry>& named, const Read& number_in) {
  Estimates model;
  for_each_number(model, [&](const char* name, double& number) {
    if (const auto found = named.find(name); found != named.end())
      number = number_in(found->second);
  });
  if (const auto found = named.find("inflation"); found != named.end())
    model.inflation = number_in(found->second);
  if (const auto found = named.find("short_memory"); found != named.end())
    model.short_memory = number_in(found->second) == 1;
  return model;
}

inline Process process_of(const Named<double>& named, Kind kind = Kind::fbm) {
  Process process = model_of(named, [](double number) { return number; }).process;
  process.kind = kind;
  return process;
}

inline std::set<Parameter> parameters_among(const Names& names) {
  std::set<Parameter> parameters;
  for (const Parameter each : kParameters) {
    if (names.count(name_of(each)) != 0) parameters.insert(each);
  }
  return parameters;
}

/// All but the coefficients. A name comes in two parts, and a finding is 0 or 1.
template <class Visit>
void for_each_result(const Estimates& found, const Visit& visit) {
  for_each_number(found, [&](const char* name, double x) { visit(name, "", x); });
  for_each_number(found.standard_errors,
                  [&](const char* name, double x) { visit(name, "_stderr", x); });
  visit("log_likelihood", "", found.log_likelihood);
  visit("pvalue", "", found.pvalue);
  visit("inflation", "", found.inflation);
  visit("short_memory", "", found.short_memory ? 1.0 : 0.0);
  for (int i = 0; i < kFitFindings; ++i) {
    const auto finding = static_cast<FitFinding>(i);
    visit(name_of(finding), "", static_cast<double>(found.findings.count(finding)));
  }
}

/// What a fit's picture shows.
template <class AnyFit>
Named<std::vector<double>> diagnostics_of(const AnyFit& fit, const Execution& execution) {
  const Variogram variogram = fit.variogram(execution);
  const Residuals residuals = fit.residuals(execution);
  return {{"lags", variogram.lags},
          {"measured", variogram.measured},
          {"expected", variogram.expected},
          {"correlations", residuals.correlations},
          {"correlation_errors", residuals.correlation_errors}};
}

}  // namespace haarfbm::bindings
