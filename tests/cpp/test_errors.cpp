#include <new>

#include "check.hpp"

int main() try {
  using haarfbm::Rows;
  const haarfbm::SamplePath path = batch_of(2, 10);
  const haarfbm::HaarSeries series(0.3, 10);
  std::vector<double> out(100, 7.0);
  const Rows<double> rows{out.data(), 50};

  check(refuses("hurst", [] { haarfbm::SamplePath{1.0}; }));
  check(refuses("steps", [] { batch_of(1, -5); }));
  check(refuses("paths", [] { batch_of(-1, 5); }));
  check(refuses("first path", [] { batch_of(0, 5)(0.5); }));
  check(refuses("t must", [&] { path(std::vector{0.5, 1.5}, rows); }));
  check(refuses("t must", [&] { path.at(std::vector{0.1, 0.2, 0.3}, rows); }));
  check(refuses("t must", [&] { path({nullptr, 3}, rows); }));
  check(refuses("stop", [&] { path.grid({10, 0, 12}, rows); }));
  check(refuses("start", [&] { path.increments({10, -1, 5}, rows); }));
  check(refuses("out", [&] { path.grid({10, 0, 11}, Rows<double>{}); }));
  check(refuses("threads", [&] { path.grid({10, 0, 11}, rows, {-1}); }));
  check(refuses("stop", [&] { path.slice(1, 3); }));
  check(refuses("start", [&] { path.cursor(10, 11); }));
  check(refuses("dB", [&] { path.cursor(10).next(nullptr); }));
  check(refuses("steps=7", [&] { path.first_passage(1, 7); }));
  check(refuses("terms", [] { haarfbm::HaarSeries(0.3, -1); }));
  check(refuses("normals L1", [] { haarfbm::HaarSeries(0.3, 4, haarfbm::Normals{}); }));
  check(refuses("part", [&] { series.part(4, std::vector{0.5}, rows); }));
  check(out == std::vector<double>(100, 7.0));

  constexpr std::int64_t kMost = std::int64_t{1} << 48;
  check(refuses<std::bad_alloc>("GiB", [] { batch_of(kMost, kMost).grid(kMost); }));
  check(refuses<std::bad_alloc>("GiB", [] { batch_of(kMost, 8).cursor(8); }));
  check(refuses<std::bad_alloc>("GiB", [] { batch_of(kMost, 8).first_passage(1, 8); }));
} catch (const std::exception& error) {
  return failure(error);
}
