// Long grids and endless streams on this build, from C++ and from C.
#include <haarfbm/haarfbm.h>

#include "support.hpp"

namespace {

haarfbm::Sampler on_unit_steps(std::int64_t steps, double reversion = 0) {
  haarfbm::SamplerOptions options;
  options.dt = 1;
  options.reversion = reversion;
  return {0.3, steps, options};
}

}  // namespace

TEST_CASE("steps taken one at a time are the sampler's noise, up to its end") {
  for (const std::int64_t steps : {50, 4100}) {
    for (const std::int64_t paths : {1, 3, 19}) {
      const haarfbm::Sampler sampler = on_unit_steps(steps, paths == 3 ? 0.1 : 0);
      haarfbm::Stream stream = sampler.stream({7, 2, paths});
      std::vector<double> noise(paths * steps);
      std::vector<double> dB(paths);
      while (stream.next(dB.data())) {
        for (int i = 0; i < paths; ++i) noise[i * steps + stream.position() - 1] = dB[i];
        if (stream.position() == 37) stream = sampler.resume(stream.save());
      }
      CHECK(noise == sampler.noise({7, 2, paths}));
      CHECK(refuses("endless", [&] { stream.restart(0); }));
    }
  }
}

TEST_CASE("threads share one path") {
  const haarfbm::Sampler sampler = on_unit_steps(200001, 0.01);
  CHECK(sampler.sample({7}, {3}) == sampler.sample({7}, {1}));
}

TEST_CASE("an endless stream restarts, branches and forecasts") {
  const haarfbm::Sampler sampler = on_unit_steps(haarfbm::kEndless);
  haarfbm::Stream stream = sampler.stream({7, 0, 2});
  std::vector<double> before(2);
  std::vector<double> after(6);
  for (int step = 0; step < 21; ++step) stream.next(before.data());
  stream.value(haarfbm::Rows<double>{before.data(), 1});
  stream.restart(0);
  stream.branch(3, 1).forecast({0}, haarfbm::Rows<double>{after.data(), 1});
  CHECK(after == std::vector{0.0, 0.0, 0.0, before[1], before[1], before[1]});
  CHECK(stream.remaining() == haarfbm::kEndless);
  CHECK(refuses("path", [&] { stream.restart(2); }));
  CHECK(refuses("dB", [&] { stream.next(nullptr); }));
  CHECK(refuses("out", [&] { stream.next(before.data(), after.data()); }));
  CHECK(refuses("steps", [&] { sampler.sample({7}); }));
  CHECK(refuses("dt", [] { haarfbm::Sampler(0.3, haarfbm::kEndless); }));
}

TEST_CASE("C has the same endless stream") {
  haarfbm_sampler_options options;
  haarfbm_sampler_options_init(&options, sizeof options);
  options.dt = 1;
  for (const std::int64_t steps : {std::int64_t{HAARFBM_ENDLESS}, std::int64_t{1}}) {
    haarfbm_sampler* sampler = nullptr;
    haarfbm_stream* stream = nullptr;
    REQUIRE(haarfbm_sampler_create(0.3, steps, &options, &sampler) == HAARFBM_OK);
    REQUIRE(haarfbm_stream_create(sampler, 7, 0, 1, 0, &stream) == HAARFBM_OK);
    haarfbm::Stream same = on_unit_steps(steps).stream({7});
    if (steps > 1) same.restart(0);
    CHECK(haarfbm_stream_restart(stream, 0) == (steps > 1 ? HAARFBM_OK : HAARFBM_BAD_ARGUMENT));
    double step = 0;
    double expected = 1;
    same.next(&expected);
    CHECK(haarfbm_stream_next(stream, &step, nullptr) == HAARFBM_OK);
    CHECK(step == expected);
    CHECK(haarfbm_stream_next(stream, &step, nullptr) == (steps > 1 ? HAARFBM_OK : HAARFBM_END));
    haarfbm_stream_destroy(stream);
    haarfbm_sampler_destroy(sampler);
  }
}

TEST_CASE("a long cursor off the tree is refused with its cure") {
  CHECK(refuses("build the path with steps=10000000",
                [] { haarfbm::SamplePath(0.7).cursor(10000000); }));
}
