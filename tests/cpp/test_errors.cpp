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

TEST_CASE("rows that overlap are refused, and all others are taken") {
  using haarfbm::Rows;
  const haarfbm::SamplePath path = batch_of(3, 10);
  const std::vector<double> times(11, 0.5);
  std::vector<double> out(100, 7.0);
  double* data = out.data();

  for (const Rows<double> rows : {Rows<double>{data, 10}, {data, 0}, {data, 11, 0}, {data, 4, 2}}) {
    REQUIRE(refuses("overlap", [&] { path.grid({10, 0, 11}, rows); }));
    REQUIRE(refuses("overlap", [&] { path(times, rows); }));
    REQUIRE(refuses("overlap", [&] { haarfbm::Sampler(0.3, 10).sample({1, 0, 3}, rows); }));
    const haarfbm::HaarSeries series = path.series(10);
    REQUIRE(refuses("overlap", [&] { series(times, rows); }));
    REQUIRE(refuses("overlap", [&] { series.normals(1, rows); }));
  }
  REQUIRE(refuses("overlap", [&] { path.grid({10, 0, 11}, {{data, 11}, {data + 32, 11}}); }));
  REQUIRE(refuses("overlap", [&] { path.cursor(10).next(data, data + 2); }));
  REQUIRE(out == std::vector<double>(100, 7.0));

  const std::vector<double> expected = path.grid(10);
  for (const Rows<double> rows : {Rows<double>{data, 1, 3}, {data + 22, -11}, {data, 2, 3}}) {
    path.grid({10, 0, 11}, rows);
    for (int i = 0; i < 33; ++i) REQUIRE(rows(i / 11, i % 11) == expected[i]);
  }
  path.grid({10, 0, 11}, {{data, 22, 2}, {data + 1, 22, 2}});
  REQUIRE(out[64] == expected[32]);
  path.slice(0, 1).grid({10, 0, 11}, Rows<double>{data, 0});
  REQUIRE(out[10] == expected[10]);
}
