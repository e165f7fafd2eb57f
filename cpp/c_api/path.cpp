// The path, its cursor and its searches.
#include <vector>

#include "boundary.hpp"

using namespace haarfbm;
using namespace haarfbm::c_api;

struct haarfbm_path {
  SamplePath batch;
  Execution execution;
};

struct haarfbm_cursor {
  Cursor steps;
};

namespace {

constexpr Known<haarfbm_path_options> kPathOptions{{0, 1.0, 0, 0, 0, 1, HAARFBM_FBM, 0}, 56};
constexpr Known<haarfbm_search_options> kSearchOptions{{0, 0.0, 0}, 24};

/// It wraps around for a window that the core will refuse.
std::int64_t length_of(std::int64_t start, std::int64_t stop) {
  return static_cast<std::int64_t>(static_cast<std::uint64_t>(stop) -
                                   static_cast<std::uint64_t>(start));
}

template <class Find>
haarfbm_status search(const haarfbm_path* path, std::int64_t n,
                      const haarfbm_search_options* options, haarfbm_grid_point* out,
                      const Find& find) noexcept {
  return guarded([&] {
    const SamplePath& batch = present("path", path).batch;
    const haarfbm_search_options given = kSearchOptions.read(options);
    if (batch.options().paths > 0) runtime::check_pointer("out", out);
    const bool brownian = runtime::Limit{"brownian", 0, 1}.check(given.brownian) == 1;
    std::size_t row = 0;
    for (const GridPoint& point : find(Search(batch, n, {given.drift, brownian}))) {
      out[row++] = {point.index, point.time, point.value};
    }
  });
}

}  // namespace

haarfbm_status haarfbm_path_options_init(haarfbm_path_options* options, size_t size) {
  return kPathOptions.init(options, size);
}

haarfbm_status haarfbm_path_create(double hurst, const haarfbm_path_options* options,
                                   haarfbm_path** path) {
  return create("path", path, [&] {
    const haarfbm_path_options given = kPathOptions.read(options);
    PathOptions own{given.horizon, {}, kind_of(given.kind), given.key, given.first, given.paths};
    if (given.steps != 0) own.steps = given.steps;
    return haarfbm_path{SamplePath(hurst, own), execution_of(given.threads)};
  });
}

void haarfbm_path_destroy(haarfbm_path* path) { destroy(path); }

haarfbm_status haarfbm_path_values(const haarfbm_path* path, const double* times, int64_t count,
                                   double* out) {
  return haarfbm_path_values_with_brownian(path, times, count, out, nullptr);
}

haarfbm_status haarfbm_path_grid(const haarfbm_path* path, int64_t n, int64_t start, int64_t stop,
                                 double* out) {
  return haarfbm_path_grid_with_brownian(path, n, start, stop, out, nullptr);
}

haarfbm_status haarfbm_path_increments(const haarfbm_path* path, int64_t n, int64_t start,
                                       int64_t stop, double* out) {
  return haarfbm_path_increments_with_brownian(path, n, start, stop, out, nullptr);
}

haarfbm_status haarfbm_path_values_with_brownian(const haarfbm_path* path, const double* times,
                                                 int64_t count, double* out, double* brownian) {
  return guarded([&] {
    const auto& [batch, execution] = present("path", path);
    batch(numbers_of("times", times, count), rows_of(count, out, brownian), execution);
  });
}

haarfbm_status haarfbm_path_grid_with_brownian(const haarfbm_path* path, int64_t n, int64_t start,
                                               int64_t stop, double* out, double* brownian) {
  return guarded([&] {
    const auto& [batch, execution] = present("path", path);
    batch.grid({n, start, stop}, rows_of(length_of(start, stop), out, brownian), execution);
  });
}

haarfbm_status haarfbm_path_increments_with_brownian(const haarfbm_path* path, int64_t n,
                                                     int64_t start, int64_t stop, double* out,
                                                     double* brownian) {
  return guarded([&] {
    const auto& [batch, execution] = present("path", path);
    batch.increments({n, start, stop}, rows_of(length_of(start, stop), out, brownian), execution);
  });
}

haarfbm_status haarfbm_cursor_create(const haarfbm_path* path, int64_t n, int64_t start,
                                     haarfbm_cursor** cursor) {
  return create("cursor", cursor, [&] {
    const auto& [batch, execution] = present("path", path);
    return haarfbm_cursor{batch.cursor(n, start, execution)};
  });
}

void haarfbm_cursor_destroy(haarfbm_cursor* cursor) { destroy(cursor); }

haarfbm_status haarfbm_cursor_next(haarfbm_cursor* cursor, double* dB, double* dW) {
  bool has_ended = false;
  const haarfbm_status status =
      guarded([&] { has_ended = !present("cursor", cursor).steps.next(dB, dW); });
  return has_ended ? HAARFBM_END : status;
}

haarfbm_status haarfbm_search_options_init(haarfbm_search_options* options, size_t size) {
  return kSearchOptions.init(options, size);
}

haarfbm_status haarfbm_path_first_passage(const haarfbm_path* path, double level, int64_t n,
                                          const haarfbm_search_options* options,
                                          haarfbm_grid_point* out) {
  return search(path, n, options, out,
                [&](const Search& grid) { return grid.first_passage(level, path->execution); });
}

haarfbm_status haarfbm_path_first_exit(const haarfbm_path* path, double lower, double upper,
                                       int64_t n, const haarfbm_search_options* options,
                                       haarfbm_grid_point* out) {
  return search(path, n, options, out,
                [&](const Search& grid) { return grid.first_exit(lower, upper, path->execution); });
}

haarfbm_status haarfbm_path_maximum(const haarfbm_path* path, int64_t n,
                                    const haarfbm_search_options* options,
                                    haarfbm_grid_point* out) {
  return search(path, n, options, out,
                [&](const Search& grid) { return grid.maximum(path->execution); });
}

haarfbm_status haarfbm_path_minimum(const haarfbm_path* path, int64_t n,
                                    const haarfbm_search_options* options,
                                    haarfbm_grid_point* out) {
  return search(path, n, options, out,
                [&](const Search& grid) { return grid.minimum(path->execution); });
}
