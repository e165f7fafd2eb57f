#include "path/read/points.hpp"
#include "runtime/threads/parallel.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <vector>

#include "runtime/output/output.hpp"

namespace haarfbm::path {
namespace {

using runtime::divide_up;
using runtime::Range;

constexpr double kNanosecondsPerDescent = 1500;
constexpr std::int64_t kDescentsInTask = 512;

struct Place {
  Query query;
  double time;  ///< sorted times share their upper levels
  std::int64_t slot;
};

/// The readings of a tile, row after row. Those at time 0 are {0, 0}, in origin cell 0.
struct Tile {
  Tile(const Tree& tree, Range rows, Range columns, const Locate& locate, int origin_level)
      : width(columns.size()),
        path(rows.size() * width),
        brownian(path.size()),
        origins(path.size()) {
    std::vector<Place> places;
    places.reserve(path.size());
    for (std::int64_t slot = 0; slot < rows.size() * width; ++slot) {
      const std::int64_t row = rows.start + slot / width;
      auto position = locate(row, columns.start + slot % width);
      if (!position) continue;
      const int deeper = std::max(0, origin_level - position->level);
      *position = {position->level + deeper, ((position->cell + 1) << deeper) - 1};
      origins[slot] = position->cell >> std::min(position->level - origin_level, 63);
      const double time = std::ldexp(static_cast<double>(position->cell + 1), -position->level);
      places.push_back({{row, *position}, time, slot});
    }
    read(tree, places, origin_level);
  }

  void read(const Tree& tree, std::vector<Place>& places, int origin_level) {
    const auto& kernels = runtime::kernels<Kernels>();
    // A long row fills the lanes with its own times; short rows take a lane each.
    const std::int64_t rows_together = width >= 4 * kernels.lanes ? 1 : kernels.lanes;
    const auto order = [&](const Place& place) {
      const std::int64_t row = place.query.path;
      return rows_together == 1
                 ? std::tuple(row, place.time, row)
                 : std::tuple(row / rows_together, static_cast<double>(place.slot % width), row);
    };
    std::sort(places.begin(), places.end(),
              [&](const Place& a, const Place& b) { return order(a) < order(b); });
    std::vector<Query> queries(places.size());
    std::transform(places.begin(), places.end(), queries.begin(),
                   [](const Place& place) { return place.query; });
    std::vector<Reading> readings(2 * places.size());
    kernels.descend(tree, queries.data(), static_cast<int>(queries.size()), origin_level,
                    readings.data(), readings.data() + places.size());
    for (std::size_t i = 0; i < places.size(); ++i) {
      path[places[i].slot] = readings[i];
      brownian[places[i].slot] = readings[places.size() + i];
    }
  }

  double increment(const std::vector<Reading>& readings, std::int64_t slot) const {
    const double carried = origins[slot] == origins[slot + 1] ? 0 : readings[slot].across_origin;
    return (carried - readings[slot].since_origin) + readings[slot + 1].since_origin;
  }

  std::int64_t width;
  std::vector<Reading> path;
  std::vector<Reading> brownian;
  std::vector<std::int64_t> origins;
};

void for_each_tile(runtime::Extent all, const Execution& execution,
                   const std::function<void(Range, Range)>& body) {
  const std::int64_t lanes = runtime::kernels<Kernels>().lanes;
  const std::int64_t count = all.rows * all.columns;
  const Execution team =
      runtime::fitted(execution, kNanosecondsPerDescent * static_cast<double>(count));
  const std::int64_t threads = runtime::thread_count(team);
  const std::int64_t tasks = divide_up(count, kDescentsInTask * threads) * threads;
  const std::int64_t size = divide_up(divide_up(count, tasks), lanes) * lanes;
  const std::int64_t rows = std::max<std::int64_t>(1, size / all.columns);
  runtime::parallel_tiles(all, {rows > lanes ? divide_up(rows, lanes) * lanes : rows, size}, team,
                          body);
}

}  // namespace

void values_by_descent(const Tree& tree, std::int64_t columns, const Locate& locate,
                       const Sinks& out, const Execution& execution) {
  for_each_tile({tree.paths, columns}, execution, [&](Range rows, Range part) {
    const Tile tile(tree, rows, part, locate, 0);
    std::int64_t slot = 0;
    for (auto row = rows.start; row < rows.stop; ++row) {
      for (auto column = part.start; column < part.stop; ++column, ++slot) {
        put(out.path, row, column, tile.path[slot].since_origin);
        put(out.brownian, row, column, tile.brownian[slot].since_origin);
      }
    }
  });
}

void increments_by_descent(const Tree& tree, std::int64_t columns, const Locate& locate,
                           int origin_level, const Sinks& out, const Execution& execution) {
  for_each_tile({tree.paths, columns}, execution, [&](Range rows, Range part) {
    const Tile tile(tree, rows, {part.start, part.stop + 1}, locate, origin_level);
    std::int64_t slot = 0;
    for (auto row = rows.start; row < rows.stop; ++row, ++slot) {
      for (auto column = part.start; column < part.stop; ++column, ++slot) {
        put(out.path, row, column, tile.increment(tile.path, slot));
        put(out.brownian, row, column, tile.increment(tile.brownian, slot));
      }
    }
  });
}

}  // namespace haarfbm::path
