// Prints, a round a line, the nanoseconds a value of a stream that is read one step at a time and
// of the stored batch, in doubles and then in floats, on one thread. The batch is written into
// memory that is already there.
#include <iostream>
#include <string>
#include <vector>

#include <haarfbm/haarfbm.hpp>

#include "timing.hpp"

namespace {

template <class Real>
void time_both(haarfbm::Precision precision) {
  haarfbm::SamplerOptions options;
  options.precision = precision;
  const haarfbm::Sampler sampler(0.1, kSteps, options);
  const haarfbm::Draw draw{1, 0, kPaths};
  std::vector<Real> all(kPaths * kSteps);
  const auto step_through = [&] {
    haarfbm::Stream stream = sampler.stream(draw, {1});
    while (stream.remaining() > 0) stream.noise(1, haarfbm::Rows<Real>{all.data(), 1}, {1});
  };
  const auto fill = [&] { sampler.noise(draw, haarfbm::Rows<Real>{all.data(), kSteps}, {1}); };
  std::cout << nanoseconds_a_value(step_through) << ' ' << nanoseconds_a_value(fill) << ' ';
}

}  // namespace

int main(int argc, const char* const* argv) {
  for (int round = argc > 1 ? std::stoi(argv[1]) : 5; round > 0; --round) {
    time_both<double>(haarfbm::Precision::doubles);
    time_both<float>(haarfbm::Precision::floats);
    std::cout << '\n';
  }
}
