// The sampler's kernels at awkward sizes, and its law on this build.
#include <algorithm>

#include "support.hpp"

namespace {

using haarfbm::Kind;
using haarfbm::Order;
using haarfbm::Rows;
using haarfbm::Sampler;

std::vector<double> identity(std::int64_t size) {
  std::vector<double> matrix(size * size);
  for (std::int64_t i = 0; i < size; ++i) matrix[i * size + i] = 1;
  return matrix;
}

/// The largest error in a covariance of values, or for Riemann-Liouville in a variance.
double error_of(const Sampler& sampler, double hurst) {
  const std::vector<double> t = sampler.times();
  const std::int64_t n = sampler.dimension();
  const std::int64_t columns = sampler.times_count();
  std::vector<double> weights(n * columns);
  sampler.from_normals({identity(n).data(), n}, n, Rows<double>{weights.data(), columns});
  double worst = 0;
  for (std::int64_t i = 0; i < columns; ++i) {
    for (auto j = sampler.options().kind == kLiouville ? i : 0; j <= i; ++j) {
      double error = haarfbm::covariance(hurst, t[i], t[j]);
      for (std::int64_t k = 0; k < n; ++k)
        error -= weights[k * columns + i] * weights[k * columns + j];
      if (!(std::abs(error) <= worst)) worst = std::abs(error);
    }
  }
  return worst;
}

void check_routes(const Sampler& sampler) {
  constexpr std::int64_t kPaths = 37;
  const std::int64_t n = sampler.dimension();
  const std::int64_t columns = sampler.times_count();
  const std::vector<double> all = sampler.sample({42, 0, kPaths}, {3});
  for (const std::int64_t paths : {1, 3, 9, 20}) {
    const std::vector<double> last = sampler.sample({42, kPaths - paths, paths}, {1});
    const double rounding = paths == 1 ? 1e-12 : 0;  // one path alone has time in its lanes
    CHECK(close(last, {all.end() - paths * columns, all.end()}, rounding));
  }
  std::vector<float> by_column(all.size());
  sampler.sample({42, 0, kPaths}, Rows<float>{by_column.data(), 1, kPaths});
  CHECK(by_column.back() == static_cast<float>(all.back()));
  for (const Order order : {Order::haar, Order::time}) {
    std::vector<double> z(kPaths * n);
    std::vector<double> again(all.size());
    sampler.to_normals({all.data(), columns}, kPaths, {z.data(), n}, {order});
    sampler.from_normals({z.data(), n}, kPaths, Rows<double>{again.data(), columns}, {order});
    CHECK(close(again, all, 1e-11));
  }
}

}  // namespace

TEST_CASE("the law") {
  const std::vector<double> times{0.7, 0x1p-60, 0.3, 0, 0.3 + 1e-12, 1, 0.3};
  for (const Kind kind : {Kind::fbm, kLiouville}) {
    for (const double hurst : {0.001, 0.3, 0.5, 0.999}) {
      CHECK(error_of(Sampler(hurst, times, {1, kind}), hurst) < 1e-8);
      for (const int steps : {1, 2, 15, 16, 17, 41}) {
        CHECK(error_of(Sampler(hurst, steps, {1, kind}), hurst) < 1e-8);
      }
      CHECK(error_of(Sampler(std::vector(19, hurst), 19, {1, kind}), hurst) < 1e-8);
    }
  }
  CHECK(error_of(Sampler(0.3 + 1e-6, 16), 0.3) > 1e-8);
}

TEST_CASE("all routes to a path agree") {
  for (const Kind kind : {Kind::fbm, kLiouville}) {
    for (const int steps : {1, 16, 23, 300}) check_routes(Sampler(0.2, steps, {2, kind}));
    check_routes(Sampler(0.7, std::vector{0.5, 0.0, 0.1, 0.5, 3.0}, {1, kind}));
  }
  const std::vector<double> streamed =
      Sampler(std::vector(9, 0.2), 1100, {1, kLiouville}).noise({1, 0, 9});
  CHECK(streamed == Sampler(0.2, 1100, {1, kLiouville}).noise({1, 0, 9}));
  CHECK(close(Sampler(std::vector(21, 0.2), 300).sample({1, 0, 21}),
              Sampler(0.2, 300).sample({1, 0, 21}), 1e-10));
}

TEST_CASE("a key gives the reference's paths") {
  // haarfbm.reference.Sampler(0.1, [i / 20 for i in range(21)], kind=...), for key 42 and path 11.
  CHECK(std::abs(Sampler(0.1, 20).sample({42, 0, 12}).back() - 0.744980101564) < 1e-8);
  const haarfbm::SamplerWithBrownian both = Sampler(0.1, 20, {1, kLiouville}).with_brownian();
  std::vector<double> path(12UL * 21);
  std::vector<double> brownian(path.size());
  both.sample({42, 0, 12}, haarfbm::Outputs<double>{{path.data(), 21}, {brownian.data(), 21}});
  CHECK(close({path.back(), brownian.back()}, {-0.382497839654, -0.821605470788}, 1e-8));
  std::vector<double> alone(path.size());
  both.sample({42, 0, 12}, haarfbm::Outputs<double>{{}, {alone.data(), 21}});
  CHECK(alone == brownian);
}

TEST_CASE("bad input is refused by name, with nothing written") {
  const Sampler sampler(0.3, 2);
  std::vector<double> out(6, 7.0);
  const Rows<double> rows{out.data(), 3};
  const std::vector<double> z{0, 1, 2, std::nan("")};
  CHECK(refuses("hurst", [] { Sampler(haarfbm::Numbers{nullptr, 2}, 4); }));
  CHECK(refuses("times", [] { Sampler(0.3, haarfbm::Numbers{nullptr, 2}); }));
  CHECK(refuses("paths", [] { Sampler(std::vector{0.1, 0.2}, 4).sample({1, 0, 3}); }));
  CHECK(refuses("paths", [&] { sampler.sample({1, 0, -1}, rows); }));
  CHECK(refuses("first", [&] { sampler.noise({1, -1, 1}, rows); }));
  CHECK(refuses("threads", [&] { sampler.sample({}, rows, {-1}); }));
  CHECK(refuses("out", [&] { sampler.sample({}, Rows<double>{}); }));
  CHECK(refuses("z must", [&] { sampler.from_normals({}, 2, rows); }));
  CHECK(refuses("z must", [&] { sampler.from_normals({z.data(), 2}, 2, rows); }));
  CHECK(refuses("values", [&] { sampler.to_normals({}, 2, rows); }));
  CHECK(refuses("kind", [&] { sampler.with_brownian(); }));
  CHECK(refuses<std::bad_alloc>("GiB", [&] { sampler.sample({1, 0, std::int64_t{1} << 48}); }));
  CHECK(out == std::vector<double>(6, 7.0));
}

TEST_CASE("H may vary with time, as a function or as one number a step") {
  const haarfbm::SamplerOptions options{2.0, haarfbm::Kind::riemann_liouville};
  constexpr auto kPerStep = haarfbm::Hursts::Per::step;
  for (const int steps : {20, 1100}) {  // the longer finds its gains in pairs of doubles
    const auto hurst = [](double t) { return t > 1 ? 0.999 : 0.1; };
    const haarfbm::Sampler sampler(hurst, steps, options);
    std::vector<double> each(steps, 0.1);
    std::fill(each.begin() + steps / 2, each.end(), 0.999);
    const std::vector<double> path = sampler.sample({7});
    REQUIRE(haarfbm::Sampler({each, kPerStep}, steps, options).sample({7}) == path);

    std::vector<double> z(steps);
    std::vector<double> again(steps + 1);
    sampler.to_normals({path.data(), 0}, 1, {z.data(), 0});
    sampler.from_normals({z.data(), 0}, 1, haarfbm::Rows<double>{again.data(), 0});
    REQUIRE(close(again, path, 1e-11));
    const std::vector<double> rough = haarfbm::Sampler(0.1, steps, options).sample({7});
    REQUIRE(std::abs(path[steps / 2] - rough[steps / 2]) < 1e-7);
    REQUIRE(refuses("each of the", [&] { haarfbm::Sampler({each, kPerStep}, 3, options); }));
    REQUIRE(refuses("kind", [&] { haarfbm::Sampler(hurst, steps); }));
  }
}
