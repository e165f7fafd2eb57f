// A Process, and the calls that take one.
#include "support.hpp"

using haarfbm::Parameter;
using haarfbm::Process;

TEST_CASE("every parameter counts in a process's equality, saved form, checks and tables") {
  const Process plain{0.3};
  const std::vector<double> plain_path = haarfbm::Sampler(plain, 20).sample({1});
  for (const Parameter each : haarfbm::kParameters) {
    Process process = plain;
    process[each] = 0.01;
    CHECK(process != plain);
    CHECK(process.beyond_fbm() == each);
    CHECK(process.saved_law() != plain.saved_law());
    CHECK(process.in_steps_of(0.5)[each] == (haarfbm::is_rate(each) ? 0.005 : 0.02));
    const haarfbm::Sampler sampler(process, 20);
    CHECK(!close(sampler.sample({1}), plain_path, 1e-6));
    CHECK(sampler.sample({1}) == haarfbm::Sampler(0.3, 20, sampler.options()).sample({1}));
    const std::string saved = sampler.stream({1}).save();
    CHECK(sampler.resume(saved).position() == 0);
    CHECK(refuses("another sampler's", [&] { haarfbm::Sampler(plain, 20).resume(saved); }));
    process[each] = -1;
    CHECK(refuses(haarfbm::name_of(each), [&] { process.check(); }));
  }
  CHECK(plain.saved_law() == std::vector<double>{0, 0, 0});
}

TEST_CASE("a process gives what the options do") {
  const Process process{0.3, haarfbm::Kind::fbm, 2, 0.05};
  const haarfbm::SamplerOptions options{1, haarfbm::Kind::fbm, 2, 0.05};
  const std::vector<double> path = haarfbm::Sampler(process, 10).sample({1});
  CHECK(path == haarfbm::Sampler(0.3, 10, options).sample({1}));
  CHECK(path == haarfbm::Sampler(process, 10, options).sample({1}));
  CHECK(haarfbm::variogram(process, 1) == haarfbm::variogram(0.3, 1, {2, 0.05}));
  CHECK(haarfbm::log_likelihood(process, {path}, {false, 3}) ==
        haarfbm::log_likelihood(0.3, {path}, {false, 3, 0, 2, 0.05}));
  CHECK(haarfbm::covariance({0.3, kLiouville}, 1, 2) == haarfbm::covariance(0.3, 1, 2, kLiouville));

  CHECK(refuses("options must leave", [&] { haarfbm::Sampler(Process{0.3}, 10, options); }));
  CHECK(refuses("options must leave",
                [&] { haarfbm::log_likelihood(process, {path}, {false, 1, 0, 7}); }));
  CHECK(refuses("kind", [] { haarfbm::variogram({0.3, kLiouville}, 1); }));
  CHECK(refuses("kind", [&] { haarfbm::log_likelihood({0.3, kLiouville}, {path}); }));
  CHECK(refuses("exposure", [&] { haarfbm::covariance(process, 1, 2); }));
}

TEST_CASE("rows of either precision can be given in braces") {
  const haarfbm::Sampler sampler(0.3, 4);
  std::vector<double> doubles(5);
  std::vector<float> floats(5);
  sampler.sample({1}, {doubles.data(), 5});
  sampler.sample({1}, {floats.data(), 5, 1});
  CHECK(doubles == sampler.sample({1}, {1}));
  CHECK(floats[4] == static_cast<float>(doubles[4]));
  batch_of(1, 4).grid({4, 0, 5}, {{doubles.data(), 5}});
  batch_of(1, 4).grid({4, 0, 5}, {{floats.data(), 5}, {}});
  CHECK(floats[4] == static_cast<float>(doubles[4]));
  batch_of(1, 4).grid({4, 0, 5}, {{}, {floats.data(), 5}});
  CHECK(floats[4] != static_cast<float>(doubles[4]));
}
