// Streams and single precision on this build, from C++ and from C.
#include <haarfbm/haarfbm.h>

#include <algorithm>

#include "support.hpp"

namespace {

haarfbm::Sampler sampler_in(haarfbm::Precision precision, haarfbm::Kind kind) {
  return {0.2, 50, {1.0, kind, 0, 0, precision}};
}

}  // namespace

TEST_CASE("a stream, cut and resumed, gives the sampler's values") {
  constexpr std::int64_t kPaths = 53;
  for (const auto precision : {haarfbm::Precision::doubles, haarfbm::Precision::floats}) {
    for (const auto kind : {haarfbm::Kind::fbm, kLiouville}) {
      const haarfbm::Sampler sampler = sampler_in(precision, kind);
      REQUIRE(sampler.working_precision() == precision);
      std::vector<double> values(kPaths * 51);
      haarfbm::Stream stream = sampler.stream({7, 2, kPaths});
      for (const std::int64_t steps : {1, 2, 14, 0, 33}) {
        stream.sample(steps, haarfbm::Rows<double>{&values[stream.position() + 1], 51}, {3});
        stream = sampler.resume(stream.save());
      }
      CHECK(values == sampler.sample({7, 2, kPaths}));
      CHECK(refuses("steps", [&] { stream.noise(1, haarfbm::Rows<double>{values.data(), 1}); }));
    }
  }
}

TEST_CASE("floats have the law of doubles") {
  std::vector<double> units(50 * 50);
  for (int i = 0; i < 50; ++i) units[i * 51] = 1;
  const auto weights = [&](haarfbm::Precision precision) {
    std::vector<double> rows(50 * 51);
    sampler_in(precision, kLiouville)
        .from_normals({units.data(), 50}, 50, haarfbm::Rows<double>{rows.data(), 51});
    return rows;
  };
  CHECK(close(weights(haarfbm::Precision::floats), weights(haarfbm::Precision::doubles), 2e-5));
  CHECK(weights(haarfbm::Precision::floats) != weights(haarfbm::Precision::doubles));
}

TEST_CASE("a poll that throws leaves a stream where it was") {
  const haarfbm::Sampler sampler(0.3, 20000);
  haarfbm::Stream stream = sampler.stream({1, 0, 512});
  const std::string before = stream.save();
  std::vector<float> out(512 * 20000);
  const haarfbm::Execution stop{1, [] { throw std::runtime_error("stop"); }};
  CHECK_THROWS_WITH(stream.noise(20000, haarfbm::Rows<float>{out.data(), 1, 512}, stop), "stop");
  CHECK(stream.save() == before);
}

TEST_CASE("a stream refuses rows for a Brownian motion that it lacks") {
  haarfbm::Stream stream = sampler_in(haarfbm::Precision::doubles, kLiouville).stream({});
  double two[2];
  CHECK(refuses("with_brownian",
                [&] { stream.noise(1, haarfbm::Outputs<double>{{two, 1}, {two + 1, 1}}); }));
}

TEST_CASE("C's streams are those of C++") {
  haarfbm_sampler_options options;
  haarfbm_sampler_options_init(&options, sizeof options);
  options.kind = HAARFBM_RIEMANN_LIOUVILLE;
  options.precision = HAARFBM_FLOATS;
  haarfbm_sampler* sampler = nullptr;
  REQUIRE(haarfbm_sampler_create(0.2, 50, &options, &sampler) == HAARFBM_OK);
  std::vector<float> whole(2 * 3 * 51);
  std::vector<float> whole_noise(3 * 50);
  std::vector<float> expected_noise(3 * 50);
  REQUIRE(haarfbm_sampler_sample_floats(sampler, 7, 0, 3, whole.data(), &whole[3 * 51]) ==
          HAARFBM_OK);
  REQUIRE(haarfbm_sampler_noise_floats(sampler, 7, 0, 3, whole_noise.data(), nullptr) ==
          HAARFBM_OK);
  const haarfbm::Sampler twin = sampler_in(haarfbm::Precision::floats, kLiouville);
  twin.noise({7, 0, 3}, haarfbm::Rows<float>{expected_noise.data(), 50});
  CHECK(whole_noise == expected_noise);

  haarfbm_stream* stream = nullptr;
  REQUIRE(haarfbm_stream_create(sampler, 7, 0, 3, 1, &stream) == HAARFBM_OK);
  float y[6];
  float w[6];
  double wide[6];
  REQUIRE(haarfbm_stream_noise(stream, 1, wide, nullptr) == HAARFBM_OK);
  REQUIRE(haarfbm_stream_noise_floats(stream, 2, y, w) == HAARFBM_OK);
  REQUIRE(haarfbm_stream_sample_floats(stream, 2, y, w) == HAARFBM_OK);
  CHECK(y[3 + 2] == whole[2 * 51 + 5]);
  CHECK(w[1] == whole[4 * 51 + 4]);
  CHECK(haarfbm_stream_sample(stream, 46, wide, nullptr) == HAARFBM_BAD_ARGUMENT);

  std::size_t size = 0;
  REQUIRE(haarfbm_stream_save(stream, nullptr, &size) == HAARFBM_OK);
  std::string saved(size--, ' ');
  CHECK(haarfbm_stream_save(stream, saved.data(), &size) == HAARFBM_BAD_ARGUMENT);
  REQUIRE(haarfbm_stream_save(stream, saved.data(), &size) == HAARFBM_OK);
  haarfbm_stream* others[3] = {};
  CHECK(haarfbm_stream_resume(sampler, saved.data(), size - 1, others) == HAARFBM_BAD_ARGUMENT);
  REQUIRE(haarfbm_stream_resume(sampler, saved.data(), size, others) == HAARFBM_OK);
  haarfbm_sampler_destroy(sampler);
  REQUIRE(haarfbm_stream_copy(others[0], &others[1]) == HAARFBM_OK);
  REQUIRE(haarfbm_stream_branch(others[1], 2, 9, &others[2]) == HAARFBM_OK);
  std::int64_t position = 0;
  REQUIRE(haarfbm_stream_position(others[2], &position) == HAARFBM_OK);
  CHECK(position == 5);
  REQUIRE(haarfbm_stream_value(others[2], wide, nullptr) == HAARFBM_OK);
  CHECK(wide[5] == y[5]);

  const std::int64_t ahead[] = {10, 1};
  REQUIRE(haarfbm_stream_forecast(others[1], ahead, 2, wide) == HAARFBM_OK);
  std::vector<double> expected(6);
  twin.resume(saved).forecast({10, 1}, haarfbm::Rows<double>{expected.data(), 1, 3});
  CHECK(std::equal(expected.begin(), expected.end(), wide));
  for (haarfbm_stream* each : {stream, others[0], others[1], others[2]})
    haarfbm_stream_destroy(each);
}
