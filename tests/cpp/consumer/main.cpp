// Prints the paths of key 42, for the tests to compare with Python's.
#include <iomanip>
#include <iostream>

#include <haarfbm/haarfbm.hpp>

#if defined(_OPENMP) || defined(__AVX2__) || defined(NDEBUG) || defined(HAARFBM_X86)
#error "haarfbm's own flags have leaked into its user"
#endif

int main() {
  haarfbm::PathOptions options;
  options.steps = 100;
  options.paths = 3;
  options.key = 42;
  for (const double value : haarfbm::SamplePath(0.1, options).grid(100)) {
    std::cout << std::setprecision(17) << value << '\n';
  }
}
