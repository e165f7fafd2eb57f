// Format version 1, from the files that the Python tests read.
#include <fstream>
#include <iostream>

#include "support.hpp"

namespace {

std::ifstream rows_of(const char* name) {
  std::ifstream file(name);
  std::string header;
  std::getline(file, header);
  return file;
}

haarfbm::Kind kind_named(const std::string& name) {
  return name == "fbm" ? haarfbm::Kind::fbm : haarfbm::Kind::riemann_liouville;
}

int check_paths() {
  std::ifstream file = rows_of("format_1/paths.txt");
  haarfbm::PathOptions options;
  std::string kind;
  std::int64_t steps = 0;
  double hurst = 0;
  double t = 0;
  std::vector<double> stored(2);
  int rows = 0;
  for (; file >> kind >> hurst >> options.horizon >> steps >> options.key >> options.first >> t >>
         stored[0] >> stored[1];
       ++rows) {
    options.kind = kind_named(kind);
    options.steps = steps;
    const haarfbm::SamplePath path(hurst, options);
    std::vector<double> both(2);
    path({&t, 1}, {{both.data(), 1}, {&both[1], 1}});
    REQUIRE(std::abs(both[0] - stored[0]) <= 1e-9 * std::pow(t, hurst));
    REQUIRE(std::abs(both[1] - stored[1]) <= 1e-9 * std::sqrt(t));
    if (steps == 1000) REQUIRE(std::abs(path.grid(steps)[123] - stored[0]) < 1e-8);
  }
  return rows;
}

int check_series() {
  std::ifstream file = rows_of("format_1/series.txt");
  haarfbm::SeriesOptions options;
  std::string kind;
  std::string tail;
  std::int64_t terms = 0;
  double hurst = 0;
  double t = 0;
  double stored = 0;
  int rows = 0;
  for (; file >> kind >> hurst >> options.horizon >> terms >> tail >> options.key >>
         options.first >> t >> stored;
       ++rows) {
    options.kind = kind_named(kind);
    options.tail = tail == "haar" ? haarfbm::Tail::haar : haarfbm::Tail::exact;
    const haarfbm::HaarSeries series(hurst, terms, options);
    for (const auto method : {haarfbm::Method::direct, haarfbm::Method::fast}) {
      double value = 0;
      series(haarfbm::Numbers{&t, 1}, {&value, 1}, method);
      REQUIRE(std::abs(value - stored) < 1e-9);
    }
  }
  return rows;
}

int check_conditioned_paths() {
  std::ifstream file = rows_of("format_1_conditioned/paths.txt");
  haarfbm::PathOptions options;
  haarfbm::GivenOptions model;
  std::int64_t steps = 0;
  std::string start;
  double hurst = 0;
  double t = 0;
  double stored = 0;
  std::vector<double> times(3);
  std::vector<double> values(3);
  std::vector<double> errors(3);
  int rows = 0;
  for (; file >> steps >> options.key >> options.first >> hurst >> options.horizon >> start >>
         model.scale >> model.drift >> t >> stored;
       ++rows) {
    for (int i = 0; i < 3; ++i) file >> times[i] >> values[i] >> errors[i];
    options.steps = steps;
    model.start = start == "nan" ? std::nullopt : std::optional(std::stod(start));
    const haarfbm::SamplePath path(hurst, options);
    REQUIRE(std::abs(path.given({values, times, errors}, model)(t) - stored) < 1e-8);
  }
  return rows;
}

}  // namespace

TEST_CASE("format version 1") {
  REQUIRE(check_paths() == 50);
  REQUIRE(check_series() == 50);
  REQUIRE(check_conditioned_paths() == 48);
  const haarfbm::Info info = haarfbm::info();
  std::cout << info.instruction_set << (info.openmp ? " openmp\n" : " standard\n");
}
