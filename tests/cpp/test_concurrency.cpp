#include <atomic>
#include <chrono>
#include <thread>

#include "runtime/threads/parallel.hpp"
#include "support.hpp"

namespace {

constexpr int kCallers = 16;
constexpr int kRowSteps = 5000;

void fill_row(const haarfbm::SamplePath& path, int row, std::vector<double>& all) {
  path.slice(row, row + 1)
      .increments({kRowSteps, 0, kRowSteps},
                  haarfbm::Rows<double>{&all[static_cast<std::size_t>(row) * kRowSteps], kRowSteps},
                  {2});
}

}  // namespace

TEST_CASE("the caller's regions and threads change no bit, and a poll ends a call") {
  const haarfbm::SamplePath path = batch_of(kCallers, kRowSteps);
  const std::vector<double> expected = path.increments(kRowSteps, {1});

  std::vector<double> in_region(expected.size());
#ifdef _OPENMP
#pragma omp parallel for num_threads(3)
#endif
  for (int row = 0; row < kCallers; ++row) fill_row(path, row, in_region);
  REQUIRE(in_region == expected);

  std::vector<double> in_threads(expected.size());
  std::vector<std::thread> threads;
  threads.reserve(kCallers);
  for (int row = 0; row < kCallers; ++row)
    threads.emplace_back([&, row] { fill_row(path, row, in_threads); });
  for (std::thread& thread : threads) thread.join();
  REQUIRE(in_threads == expected);

  const haarfbm::SamplePath endless(0.02, {1.0, std::nullopt, haarfbm::Kind::fbm, 1, 0, 4});
  for (const int team : {1, 3}) {
    const haarfbm::Execution impatient{team, [] { throw std::runtime_error("enough"); }};
    REQUIRE(refuses<std::runtime_error>(
        "enough", [&] { endless.first_passage(7, std::int64_t{1} << 48, impatient); }));
  }
  REQUIRE(path.increments(kRowSteps, {3}) == expected);
}

TEST_CASE("callers that compete for the helpers get the same bits") {
  const auto work = [](int threads) {
    const haarfbm::Sampler sampler(0.3, 300);
    std::vector<double> all = sampler.sample({7, 0, 200}, {threads});
    const std::vector<double> times(64, 0.3);
    haarfbm::HaarSeries(0.3, 2000)(times, {all.data(), 64}, haarfbm::Method::direct, {threads});
    batch_of(8, 1024).first_passage(1, 1024, &all[64], {threads});
    return all;
  };
  const std::vector<double> expected = work(1);
  std::vector<int> agreements(3);
  std::vector<std::thread> callers;
  callers.reserve(agreements.size());
  for (int& count : agreements) {
    callers.emplace_back([&] {
      for (int round = 0; round < 12; ++round) count += work(2 + round % 3) == expected ? 1 : 0;
    });
  }
  for (std::thread& caller : callers) caller.join();
  REQUIRE(agreements == std::vector<int>(3, 12));
}

TEST_CASE("five tasks on five threads are all under way at once") {
  std::atomic<int> inside{0};
  std::atomic<int> met{0};
  const auto patience = std::chrono::steady_clock::now() + std::chrono::seconds(60);
  while (met < 5 && std::chrono::steady_clock::now() < patience) {
    inside = met = 0;
    // After helpers have cost a caller time, calls begin without them for up to 200 ms.
    std::this_thread::sleep_for(std::chrono::milliseconds(250));
    const auto round_ends = std::chrono::steady_clock::now() + std::chrono::seconds(1);
    haarfbm::runtime::parallel_for(5, {5}, [&](std::int64_t /*task*/) {
      ++inside;
      while (inside < 5 && std::chrono::steady_clock::now() < round_ends) std::this_thread::yield();
      if (inside == 5) ++met;
    });
  }
  REQUIRE(met == 5);
}
