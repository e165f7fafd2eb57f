// Prints, a round a line, the nanoseconds a value of the cursor and of grid, for 10,000 paths of
// 1,000 steps. The cursor's time includes its buffers; grid writes into memory that is already
// there.
#include <iostream>
#include <string>
#include <vector>

#include <haarfbm/haarfbm.hpp>

#include "timing.hpp"

int main(int argc, const char* const* argv) {
  haarfbm::PathOptions options;
  options.steps = kSteps;
  options.paths = kPaths;
  const haarfbm::SamplePath path(0.1, options);
  std::vector<double> all = path.grid(kSteps);
  std::vector<double> dB;

  const auto step_through = [&] {
    haarfbm::Cursor cursor = path.cursor(kSteps);
    while (cursor.next(dB)) {
    }
  };
  const auto fill = [&] {
    path.grid({kSteps, 0, kSteps + 1}, haarfbm::Rows<double>{all.data(), kSteps + 1});
  };
  for (int round = argc > 1 ? std::stoi(argv[1]) : 5; round > 0; --round) {
    std::cout << nanoseconds_a_value(step_through) << ' ' << nanoseconds_a_value(fill) << '\n';
  }
}
