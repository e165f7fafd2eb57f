// The C interface against the C++ classes, and with every pointer null in turn.
#include <haarfbm/haarfbm.h>

#include <cstddef>
#include <limits>
#include <thread>

#include "support.hpp"

namespace {

using Doubles = std::vector<double>;

// Compiled callers depend on these. Later fields go after them.
static_assert(offsetof(haarfbm_path_options, threads) == 52);
static_assert(offsetof(haarfbm_search_options, brownian) == 16);
static_assert(offsetof(haarfbm_sampler_options, hursts) == 40);
static_assert(offsetof(haarfbm_sampler_options, exposure) == 56);
static_assert(offsetof(haarfbm_series_options, threads) == 52);
static_assert(sizeof(haarfbm_grid_point) == 24);

bool fails(haarfbm_status status, const std::string& start,
           haarfbm_status expected = HAARFBM_BAD_ARGUMENT) {
  return status == expected && std::string(haarfbm_last_error()).rfind(start, 0) == 0;
}

/// Two paths of `batch_of`.
struct Path {
  Path() {
    haarfbm_path_options_init(&options, sizeof options);
    options.steps = 10;
    options.key = 42;
    options.paths = 2;
    options.kind = HAARFBM_RIEMANN_LIOUVILLE;
    haarfbm_path_create(0.2, &options, &handle);
  }
  ~Path() { haarfbm_path_destroy(handle); }

  haarfbm_path_options options{};
  haarfbm_path* handle = nullptr;
  haarfbm::SamplePath twin = batch_of(2, 10, kLiouville);
};

bool same(const haarfbm_grid_point* points, const std::vector<haarfbm::GridPoint>& expected) {
  bool all = true;
  for (const auto& [index, time, value] : expected) {
    all = all && points->index == index && points->time == time && points->value == value;
    ++points;
  }
  return all;
}

}  // namespace

TEST_CASE("a path gives the class's numbers") {
  const Path path;
  Doubles out(22);
  Doubles brownian(22);
  Doubles expected(22);
  REQUIRE(haarfbm_path_grid(path.handle, 10, 0, 11, out.data()) == HAARFBM_OK);
  REQUIRE(out == path.twin.grid(10));
  haarfbm_path_grid_with_brownian(path.handle, 10, 0, 11, nullptr, brownian.data());
  path.twin.grid({10, 0, 11}, haarfbm::Outputs<double>{{}, {expected.data(), 11}});
  REQUIRE(brownian == expected);

  haarfbm_path_increments(path.handle, 20, 3, 14, out.data());
  path.twin.increments({20, 3, 14}, haarfbm::Rows<double>{expected.data(), 11});
  REQUIRE(out == expected);
  const Doubles times{0.9, 0.1, 0.5, 0, 1, 0.33, 0.2, 0.7, 0.6, 0.8, 0.4};
  haarfbm_path_values(path.handle, times.data(), 11, out.data());
  path.twin(times, haarfbm::Rows<double>{expected.data(), 11});
  REQUIRE(out == expected);
  REQUIRE(std::string(haarfbm_version()) == haarfbm::info().version);
}

TEST_CASE("a cursor outlives its path, and ends") {
  haarfbm_cursor* cursor = nullptr;
  Doubles path(14);
  Doubles brownian(14);
  {
    const Path owner;
    REQUIRE(haarfbm_cursor_create(owner.handle, 10, 3, &cursor) == HAARFBM_OK);
    haarfbm_path_increments_with_brownian(owner.handle, 10, 3, 10, path.data(), brownian.data());
  }
  Doubles both(4);
  REQUIRE(fails(haarfbm_cursor_next(cursor, nullptr, nullptr), "dB"));
  for (int k = 0; k < 7; ++k) {
    REQUIRE(haarfbm_cursor_next(cursor, both.data(), &both[2]) == HAARFBM_OK);
    REQUIRE(both == Doubles{path[k], path[7 + k], brownian[k], brownian[7 + k]});
  }
  REQUIRE(haarfbm_cursor_next(cursor, both.data(), nullptr) == HAARFBM_END);
  haarfbm_cursor_destroy(cursor);
}

TEST_CASE("the searches give the class's points") {
  const Path path;
  haarfbm_search_options options;
  haarfbm_search_options_init(&options, sizeof options);
  options.drift = 0.5;
  options.brownian = 1;
  const haarfbm::Search twin(path.twin, 640, {0.5, true});
  haarfbm_grid_point points[2];
  haarfbm_path_first_passage(path.handle, 0.1, 640, &options, points);
  REQUIRE(same(points, twin.first_passage(0.1)));
  haarfbm_path_first_exit(path.handle, -0.3, 0.4, 640, &options, points);
  REQUIRE(same(points, twin.first_exit(-0.3, 0.4)));
  haarfbm_path_maximum(path.handle, 640, &options, points);
  REQUIRE(same(points, twin.maximum()));
  haarfbm_path_minimum(path.handle, 640, nullptr, points);
  REQUIRE(same(points, haarfbm::Search(path.twin, 640).minimum()));

  REQUIRE(fails(haarfbm_path_maximum(nullptr, 640, nullptr, points), "path"));
  REQUIRE(fails(haarfbm_path_maximum(path.handle, 640, nullptr, nullptr), "out"));
  REQUIRE(fails(haarfbm_path_first_exit(path.handle, 1, 2, 640, nullptr, points), "lower"));
  options.brownian = 2;
  REQUIRE(fails(haarfbm_path_maximum(path.handle, 640, &options, points), "brownian"));
}

TEST_CASE("a sampler takes a law, unless its options are those of the first release") {
  haarfbm_sampler_options options;
  haarfbm_sampler_options_init(&options, sizeof options);
  options.reversion = 2;
  options.exposure = 0.25;
  const auto drawn = [&] {
    haarfbm_sampler* sampler = nullptr;
    Doubles out(5);
    REQUIRE(haarfbm_sampler_create(0.3, 4, &options, &sampler) == HAARFBM_OK);
    REQUIRE(haarfbm_sampler_sample(sampler, 7, 0, 1, out.data()) == HAARFBM_OK);
    haarfbm_sampler_destroy(sampler);
    return out;
  };
  REQUIRE(drawn() == haarfbm::Sampler(0.3, 4, {1.0, haarfbm::Kind::fbm, 2, 0.25}).sample({7}));
  options.reversion = 0;
  options.tempering = 3;
  REQUIRE(drawn() ==
          haarfbm::Sampler(haarfbm::Process{0.3, haarfbm::Kind::fbm, 0, 0.25, 3}, 4).sample({7}));
  options.exposure = 0.26;
  haarfbm_sampler* refused = nullptr;
  REQUIRE(fails(haarfbm_sampler_create(0.3, 4, &options, &refused), "exposure"));
  options.size = offsetof(haarfbm_sampler_options, reversion);
  REQUIRE(drawn() == haarfbm::Sampler(0.3, 4).sample({7}));
}

TEST_CASE("a sampler gives the class's numbers") {
  const Doubles hursts{0.2, 0.4, 0.7};
  for (const int per : {HAARFBM_PER_SAMPLER, HAARFBM_PER_PATH, HAARFBM_PER_STEP}) {
    haarfbm_sampler_options options;
    haarfbm_sampler_options_init(&options, sizeof options);
    options.horizon = 2;
    options.kind = HAARFBM_RIEMANN_LIOUVILLE;
    haarfbm::Hursts hurst = 0.3;
    if (per != HAARFBM_PER_SAMPLER) {
      options.hurst_per = per;
      options.hursts = hursts.data();
      options.hurst_count = 3;
      hurst = {hursts,
               per == HAARFBM_PER_PATH ? haarfbm::Hursts::Per::path : haarfbm::Hursts::Per::step};
    }
    const haarfbm::Sampler twin(hurst, 3, {2.0, kLiouville});
    haarfbm_sampler* sampler = nullptr;
    REQUIRE(haarfbm_sampler_create(0.3, 3, &options, &sampler) == HAARFBM_OK);
    Doubles values(12);
    Doubles steps(9);
    haarfbm_sampler_sample(sampler, 7, 5, 3, values.data());
    haarfbm_sampler_noise(sampler, 7, 5, 3, steps.data());
    REQUIRE(values == twin.sample({7, 5, 3}));
    REQUIRE(steps == twin.noise({7, 5, 3}));

    Doubles z(18);
    Doubles again(9);
    haarfbm_sampler_to_normals(sampler, values.data(), 3, HAARFBM_TIME_ORDER, z.data());
    haarfbm_sampler_from_normals(sampler, z.data(), 3, HAARFBM_TIME_ORDER | HAARFBM_INCREMENTS,
                                 again.data());
    REQUIRE(close(again, steps, 1e-12));

    Doubles got(24);
    Doubles expected(24);
    const auto rows = [&](int columns) {
      return haarfbm::Outputs<double>{{expected.data(), columns}, {&expected[12], columns}};
    };
    haarfbm_sampler_sample_with_brownian(sampler, 7, 5, 3, got.data(), &got[12]);
    twin.with_brownian().sample({7, 5, 3}, rows(4));
    REQUIRE(got == expected);
    haarfbm_sampler_noise_with_brownian(sampler, 7, 5, 3, got.data(), &got[12]);
    twin.with_brownian().noise({7, 5, 3}, rows(3));
    REQUIRE(got == expected);
    haarfbm_sampler_from_normals_with_brownian(sampler, z.data(), 3, 0, got.data(), &got[12]);
    twin.with_brownian().from_normals({z.data(), 6}, 3, rows(4));
    REQUIRE(got == expected);
    haarfbm_sampler_destroy(sampler);
  }
}

TEST_CASE("a sampler at given times, and its refusals") {
  const Doubles times{0.5, 0, 0.5, 2};
  haarfbm_sampler* sampler = nullptr;
  REQUIRE(fails(haarfbm_sampler_create_at(0.3, nullptr, 4, nullptr, &sampler), "times"));
  REQUIRE(fails(haarfbm_sampler_create(0.3, 4, nullptr, nullptr), "sampler"));
  haarfbm_sampler_options options;
  haarfbm_sampler_options_init(&options, sizeof options);
  options.hurst_count = 4;
  REQUIRE(fails(haarfbm_sampler_create(0.3, 4, &options, &sampler), "hurst_per"));
  options.hurst_per = HAARFBM_PER_PATH;
  REQUIRE(fails(haarfbm_sampler_create(0.3, 4, &options, &sampler), "hursts"));

  REQUIRE(haarfbm_sampler_create_at(0.3, times.data(), 4, nullptr, &sampler) == HAARFBM_OK);
  std::int64_t count = 0;
  std::int64_t dimension = 0;
  haarfbm_sampler_times_count(sampler, &count);
  haarfbm_sampler_dimension(sampler, &dimension);
  REQUIRE((count == 4 && dimension == 2));
  Doubles out(4);
  double* const data = out.data();
  haarfbm_sampler_sample(sampler, 1, 0, 1, data);
  REQUIRE(out == haarfbm::Sampler(0.3, times).sample({1}));

  REQUIRE(fails(haarfbm_sampler_dimension(sampler, nullptr), "dimension"));
  REQUIRE(fails(haarfbm_sampler_times_count(nullptr, &count), "sampler"));
  REQUIRE(fails(haarfbm_sampler_sample(nullptr, 1, 0, 1, data), "sampler"));
  REQUIRE(fails(haarfbm_sampler_noise(nullptr, 1, 0, 1, data), "sampler"));
  REQUIRE(fails(haarfbm_sampler_sample(sampler, 1, 0, 1, nullptr), "out"));
  REQUIRE(fails(haarfbm_sampler_sample(sampler, 1, -1, 1, data), "first"));
  REQUIRE(fails(haarfbm_sampler_noise(sampler, 1, 0, 1, data), "times"));
  REQUIRE(fails(haarfbm_sampler_from_normals(sampler, nullptr, 1, 0, data), "z"));
  REQUIRE(fails(haarfbm_sampler_from_normals(sampler, times.data(), 1, 4, data), "flags"));
  REQUIRE(fails(haarfbm_sampler_to_normals(sampler, nullptr, 1, 0, data), "values"));
  REQUIRE(fails(haarfbm_sampler_sample_with_brownian(sampler, 1, 0, 1, data, nullptr), "kind"));
  haarfbm_sampler_destroy(sampler);
}

TEST_CASE("a series gives the class's numbers") {
  haarfbm_series_options options;
  haarfbm_series_options_init(&options, sizeof options);
  options.horizon = 2;
  options.key = 3;
  options.first = 4;
  options.tail = HAARFBM_EXACT_TAIL;
  options.scale = HAARFBM_PAPER_SCALE;
  haarfbm_series* series = nullptr;
  REQUIRE(haarfbm_series_create(0.7, 99, &options, &series) == HAARFBM_OK);
  const haarfbm::HaarSeries twin(
      0.7, 99, {2.0, haarfbm::Kind::fbm, haarfbm::Tail::exact, haarfbm::Scale::paper, 3, 4});
  const double t = 1.3;
  double value = 0;
  haarfbm_series_values(series, &t, 1, &value);
  REQUIRE(value == twin(t));
  haarfbm_series_error_std(series, &t, 1, &value);
  REQUIRE(value == twin.error_std(t));

  REQUIRE(fails(haarfbm_series_values(nullptr, &t, 1, &value), "series"));
  REQUIRE(fails(haarfbm_series_values(series, nullptr, 1, &value), "times"));
  REQUIRE(fails(haarfbm_series_values(series, &t, 1, nullptr), "out"));
  REQUIRE(fails(haarfbm_series_error_std(series, &t, 1, nullptr), "out"));
  haarfbm_series_destroy(series);
  options.tail = 256;
  REQUIRE(fails(haarfbm_series_create(0.7, 99, &options, &series), "tail"));
  REQUIRE(series == nullptr);
}

TEST_CASE("a path's bad arguments get a status and a message") {
  const Path path;
  const double late = 2;
  double out[2] = {7, 7};
  constexpr auto kLeast = std::numeric_limits<std::int64_t>::min();
  haarfbm_cursor* cursor = nullptr;
  REQUIRE(fails(haarfbm_path_values(nullptr, &late, 1, out), "path"));
  REQUIRE(fails(haarfbm_path_values(path.handle, nullptr, 1, out), "times"));
  REQUIRE(fails(haarfbm_path_values(path.handle, &late, -1, out), "the count of times"));
  REQUIRE(fails(haarfbm_path_values(path.handle, &late, 1, out), "t must"));
  REQUIRE(fails(haarfbm_path_grid(path.handle, 10, 0, 1, nullptr), "out"));
  REQUIRE(fails(haarfbm_path_grid(path.handle, 10, kLeast, 1, out), "start"));
  REQUIRE(fails(haarfbm_path_grid_with_brownian(path.handle, 10, 0, 1, out, out), "out"));
  REQUIRE(fails(haarfbm_cursor_create(nullptr, 10, 0, &cursor), "path"));
  REQUIRE(fails(haarfbm_cursor_create(path.handle, 10, 0, nullptr), "cursor"));
  REQUIRE(fails(haarfbm_cursor_next(nullptr, out, nullptr), "cursor"));
  REQUIRE((out[0] == 7 && out[1] == 7));
  REQUIRE(haarfbm_path_values(path.handle, nullptr, 0, nullptr) == HAARFBM_OK);
}

TEST_CASE("options are checked, and know their size") {
  const Path path;
  haarfbm_path* other = path.handle;
  const auto with = [&](auto haarfbm_path_options::* field, int value) {
    haarfbm_path_options options = path.options;
    options.*field = value;
    return haarfbm_path_create(0.3, &options, &other);
  };
  REQUIRE(fails(with(&haarfbm_path_options::size, 0), "options.size"));
  REQUIRE(other == nullptr);
  REQUIRE(fails(with(&haarfbm_path_options::size, 4096), "options.size"));
  REQUIRE(fails(with(&haarfbm_path_options::kind, 256), "kind"));
  REQUIRE(fails(with(&haarfbm_path_options::threads, -1), "threads"));
  REQUIRE(fails(with(&haarfbm_path_options::steps, -1), "steps"));
  REQUIRE(fails(haarfbm_path_create(1, nullptr, &other), "hurst"));
  REQUIRE(fails(haarfbm_path_create(0.3, nullptr, nullptr), "path"));
  haarfbm_path_options options = path.options;
  REQUIRE(fails(haarfbm_path_options_init(nullptr, sizeof options), "options"));
  REQUIRE(fails(haarfbm_path_options_init(&options, sizeof(void*)), "size"));

  options.paths = std::int64_t{1} << 47;
  haarfbm_cursor* cursor = nullptr;
  REQUIRE(haarfbm_path_create(0.3, &options, &other) == HAARFBM_OK);
  REQUIRE(fails(haarfbm_cursor_create(other, 10, 0, &cursor), "the cursor", HAARFBM_OUT_OF_MEMORY));
  haarfbm_path_destroy(other);
  haarfbm_cursor_destroy(cursor);
}

TEST_CASE("each thread has its own last error") {
  REQUIRE(fails(haarfbm_cursor_next(nullptr, nullptr, nullptr), "cursor"));
  bool is_apart = false;
  std::thread([&] {
    is_apart = *haarfbm_last_error() == '\0' &&
               fails(haarfbm_path_grid(nullptr, 1, 0, 1, nullptr), "path");
  }).join();
  REQUIRE(is_apart);
  REQUIRE(fails(HAARFBM_BAD_ARGUMENT, "cursor"));
}
