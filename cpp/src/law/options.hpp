// A public call takes a Process, or else H with the process's parameters among its options.
#pragma once

#include <stdexcept>
#include <tuple>

#include <haarfbm/process.hpp>

namespace haarfbm::law {

template <class Options>
auto parameters_in(Options& options) {
  return std::tie(options.reversion, options.exposure, options.tempering);
}

template <class Options>
Process process_of(double hurst, Kind kind, const Options& options) {
  Process process{hurst, kind};
  parameters_in(process) = parameters_in(options);
  return process;
}

/// Beside a Process, options may repeat its law or leave it out.
inline void check_agrees(const Process& in_options, Process process) {
  process.hurst = in_options.hurst;
  if (in_options == process || in_options == Process{process.hurst}) return;
  throw std::invalid_argument(
      "options must leave the kind and the law's parameters to the process, got others");
}

}  // namespace haarfbm::law
