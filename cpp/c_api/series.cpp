#include "boundary.hpp"

using namespace haarfbm;
using namespace haarfbm::c_api;

struct haarfbm_series {
  HaarSeries batch;
  Execution execution;
};

namespace {

constexpr Known<haarfbm_series_options> kSeriesOptions{
    {0, 1.0, 0, 0, 1, HAARFBM_FBM, HAARFBM_HAAR_TAIL, HAARFBM_STANDARD_SCALE, 0}, 56};

}  // namespace

haarfbm_status haarfbm_series_options_init(haarfbm_series_options* options, size_t size) {
  return kSeriesOptions.init(options, size);
}

haarfbm_status haarfbm_series_create(double hurst, int64_t terms,
                                     const haarfbm_series_options* options,
                                     haarfbm_series** series) {
  return create("series", series, [&] {
    const haarfbm_series_options given = kSeriesOptions.read(options);
    const SeriesOptions own{given.horizon,
                            kind_of(given.kind),
                            choice("tail", given.tail, Tail::exact),
                            choice("scale", given.scale, Scale::paper),
                            given.key,
                            given.first,
                            given.paths};
    return haarfbm_series{HaarSeries(hurst, terms, own), execution_of(given.threads)};
  });
}

void haarfbm_series_destroy(haarfbm_series* series) { destroy(series); }

haarfbm_status haarfbm_series_values(const haarfbm_series* series, const double* times,
                                     int64_t count, double* out) {
  return guarded([&] {
    const auto& [batch, execution] = present("series", series);
    batch(numbers_of("times", times, count), {out, count}, Method::automatic, execution);
  });
}

haarfbm_status haarfbm_series_error_std(const haarfbm_series* series, const double* times,
                                        int64_t count, double* out) {
  return guarded([&] {
    const auto& [batch, execution] = present("series", series);
    batch.error_std(numbers_of("times", times, count), out, execution);
  });
}
