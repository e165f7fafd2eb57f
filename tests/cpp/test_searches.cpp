#include <algorithm>
#include <limits>

#include "support.hpp"

using haarfbm::GridPoint;
using haarfbm::Search;

TEST_CASE("each search equals a scan") {
  constexpr std::int64_t kSteps = 1001;
  const haarfbm::SamplePath batch = batch_of(12, kSteps);
  for (const bool brownian : {false, true}) {
    const Search search(batch, kSteps, {0.5, brownian});
    const std::vector<GridPoint> highest = search.maximum();
    const std::vector<GridPoint> lowest = search.minimum();
    const std::vector<GridPoint> exits = search.first_exit(-1.5, 1.5, {3});
    for (int row = 0; row < 12; ++row) {
      std::vector<double> grid(kSteps + 1);
      const haarfbm::Rows<double> rows{grid.data(), 0};
      batch.slice(row, row + 1)
          .grid({kSteps, 0, kSteps + 1},
                brownian ? haarfbm::Outputs<double>{{}, rows} : haarfbm::Outputs<double>{rows});
      for (int i = 0; i <= kSteps; ++i) grid[i] += 0.5 * (i / static_cast<double>(kSteps));
      const auto top = std::max_element(grid.begin(), grid.end());
      const auto out =
          std::find_if(grid.begin(), grid.end(), [](double x) { return std::abs(x) >= 1.5; });
      REQUIRE(highest[row].index == top - grid.begin());
      REQUIRE(highest[row].value == *top);
      REQUIRE(lowest[row].value == *std::min_element(grid.begin(), grid.end()));
      REQUIRE(exits[row].index == (out == grid.end() ? -1 : out - grid.begin()));
      REQUIRE(exits[row].value == (out == grid.end() ? 0 : *out));
    }
  }
}

TEST_CASE("findings are written where they are wanted") {
  const haarfbm::SamplePath batch = batch_of(3, 64);
  std::vector<double> times(3);
  std::vector<std::int64_t> indices(3);
  Search(batch, 64).first_passage(0.5, {indices.data(), times.data()}, {});
  REQUIRE(times == batch.first_passage(0.5, 64));
  Search(batch, 64).first_passage(99, {indices.data(), times.data()}, {});
  REQUIRE(indices == std::vector<std::int64_t>(3, -1));
  REQUIRE(times[2] == std::numeric_limits<double>::infinity());
  REQUIRE(refuses("out", [&] { Search(batch, 64).maximum(haarfbm::Findings{}, {}); }));
  REQUIRE(refuses("lower", [&] { Search(batch, 64).first_exit(1, 2); }));
  REQUIRE(refuses("n must", [&] { Search(batch, 63); }));
}

TEST_CASE("progress rises, and can end a search") {
  std::vector<double> shares;
  haarfbm::SearchOptions options;
  options.progress = [&](double share) {
    shares.push_back(share);
    if (shares.size() > 2 && share > shares[0]) throw std::runtime_error("enough");
  };
  const Search search(haarfbm::SamplePath(0.01), std::int64_t{1} << 48, options);
  REQUIRE(refuses<std::runtime_error>("enough", [&] { search.first_passage(8.5); }));
  REQUIRE(std::is_sorted(shares.begin(), shares.end()));
  REQUIRE(shares.back() < 1);
}
