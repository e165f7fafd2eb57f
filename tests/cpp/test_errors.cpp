#include <new>

#include "support.hpp"

TEST_CASE("bad input is refused by name, with nothing written") {
  using haarfbm::Rows;
  const haarfbm::SamplePath path = batch_of(2, 10);
  const haarfbm::HaarSeries series(0.3, 10);
  std::vector<double> out(100, 7.0);
  const Rows<double> rows{out.data(), 50};

  REQUIRE(refuses("hurst", [] { haarfbm::SamplePath{1.0}; }));
  REQUIRE(refuses("steps", [] { batch_of(1, -5); }));
  REQUIRE(refuses("paths", [] { batch_of(-1, 5); }));
  REQUIRE(refuses("first path", [] { batch_of(0, 5)(0.5); }));
  REQUIRE(refuses("t must", [&] { path(std::vector{0.5, 1.5}, rows); }));
  REQUIRE(refuses("t must", [&] { path.at(std::vector{0.1, 0.2, 0.3}, rows); }));
  REQUIRE(refuses("t must", [&] { path({nullptr, 3}, rows); }));
  REQUIRE(refuses("stop", [&] { path.grid({10, 0, 12}, rows); }));
  REQUIRE(refuses("start", [&] { path.increments({10, -1, 5}, rows); }));
  REQUIRE(refuses("out", [&] { path.grid({10, 0, 11}, Rows<double>{}); }));
  REQUIRE(refuses("threads", [&] { path.grid({10, 0, 11}, rows, {-1}); }));
  REQUIRE(refuses("stop", [&] { path.slice(1, 3); }));
  REQUIRE(refuses("start", [&] { path.cursor(10, 11); }));
  REQUIRE(refuses("dB", [&] { path.cursor(10).next(nullptr); }));
  REQUIRE(refuses("steps=7", [&] { path.first_passage(1, 7); }));
  REQUIRE(refuses("terms", [] { haarfbm::HaarSeries(0.3, -1); }));
  REQUIRE(refuses("normals L1", [] { haarfbm::HaarSeries(0.3, 4, haarfbm::Normals{}); }));
  REQUIRE(refuses("part", [&] { series.part(4, std::vector{0.5}, rows); }));
  REQUIRE(out == std::vector<double>(100, 7.0));

  constexpr std::int64_t kMost = std::int64_t{1} << 48;
  REQUIRE(refuses<std::bad_alloc>("GiB", [] { batch_of(kMost, kMost).grid(kMost); }));
  REQUIRE(refuses<std::bad_alloc>("GiB", [] { batch_of(kMost, 8).cursor(8); }));
  REQUIRE(refuses<std::bad_alloc>("GiB", [] { batch_of(kMost, 8).first_passage(1, 8); }));
}
