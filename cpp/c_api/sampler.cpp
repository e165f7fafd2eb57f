#include "sampler_handle.hpp"

using namespace haarfbm;
using namespace haarfbm::c_api;

namespace {

constexpr Known<haarfbm_sampler_options> kSamplerOptions{
    {0, 1.0, HAARFBM_FBM, 0, HAARFBM_PER_SAMPLER, 0, nullptr, 0, 0, HAARFBM_DOUBLES, 0, 0}, 48};

/// `when` is a number of steps, or times.
template <class When>
haarfbm_sampler make(double hurst, When when, const haarfbm_sampler_options* options) {
  const haarfbm_sampler_options given = kSamplerOptions.read(options);
  const Hursts::Per per = choice("hurst_per", given.hurst_per, Hursts::Per::step);
  if (per == Hursts::Per::sampler && (given.hursts != nullptr || given.hurst_count != 0)) {
    runtime::refuse("hurst_per", "HAARFBM_PER_PATH or HAARFBM_PER_STEP where hursts are given",
                    "HAARFBM_PER_SAMPLER");
  }
  const Numbers each = numbers_of("hursts", given.hursts, given.hurst_count);
  return {
      Sampler(per == Hursts::Per::sampler ? Hursts(hurst) : Hursts(each, per), when,
              {given.horizon, kind_of(given.kind), given.reversion, given.exposure,
               choice("precision", given.precision, Precision::floats), given.tempering, given.dt}),
      execution_of(given.threads)};
}

NormalsOptions options_of(std::int32_t flags) {
  runtime::Limit{"flags", 0, HAARFBM_TIME_ORDER | HAARFBM_INCREMENTS}.check(flags);
  return {(flags & HAARFBM_TIME_ORDER) != 0 ? Order::time : Order::haar,
          (flags & HAARFBM_INCREMENTS) != 0};
}

/// Calls `fill` with the class that makes what is asked for, and with its rows.
template <class T, class Fill>
haarfbm_status fill_rows(const haarfbm_sampler* sampler, bool increments, bool with_brownian,
                         T* out, T* brownian, const Fill& fill) {
  return guarded([&] {
    const Sampler& core = present("sampler", sampler).core;
    const std::int64_t columns = sampler->columns(increments);
    const Outputs<T> both{{out, columns}, {brownian, columns}};
    with_brownian ? fill(core.with_brownian(), both) : fill(core, both.path);
  });
}

template <class T>
haarfbm_status draw_rows(const haarfbm_sampler* sampler, bool increments, bool with_brownian,
                         const Draw& draw, T* out, T* brownian = nullptr) {
  return fill_rows(sampler, increments, with_brownian, out, brownian,
                   [&](const auto& maker, auto rows) {
                     increments ? maker.noise(draw, rows, sampler->execution)
                                : maker.sample(draw, rows, sampler->execution);
                   });
}

haarfbm_status map_rows(const haarfbm_sampler* sampler, bool with_brownian, const double* z,
                        std::int64_t paths, std::int32_t flags, double* out, double* brownian) {
  const bool increments = (flags & HAARFBM_INCREMENTS) != 0;
  return fill_rows(sampler, increments, with_brownian, out, brownian,
                   [&](const auto& maker, auto rows) {
                     maker.from_normals({z, maker.dimension()}, paths, rows, options_of(flags),
                                        sampler->execution);
                   });
}

}  // namespace

haarfbm_status haarfbm_sampler_options_init(haarfbm_sampler_options* options, size_t size) {
  return kSamplerOptions.init(options, size);
}

haarfbm_status haarfbm_sampler_create(double hurst, int64_t steps,
                                      const haarfbm_sampler_options* options,
                                      haarfbm_sampler** sampler) {
  return create("sampler", sampler, [&] { return make(hurst, steps, options); });
}

haarfbm_status haarfbm_sampler_create_at(double hurst, const double* times, int64_t count,
                                         const haarfbm_sampler_options* options,
                                         haarfbm_sampler** sampler) {
  return create("sampler", sampler,
                [&] { return make(hurst, numbers_of("times", times, count), options); });
}

void haarfbm_sampler_destroy(haarfbm_sampler* sampler) { destroy(sampler); }

haarfbm_status haarfbm_sampler_times_count(const haarfbm_sampler* sampler, int64_t* count) {
  return guarded([&] { present("count", count) = present("sampler", sampler).core.times_count(); });
}

haarfbm_status haarfbm_sampler_dimension(const haarfbm_sampler* sampler, int64_t* dimension) {
  return guarded(
      [&] { present("dimension", dimension) = present("sampler", sampler).core.dimension(); });
}

haarfbm_status haarfbm_sampler_sample(const haarfbm_sampler* sampler, uint64_t key, int64_t first,
                                      int64_t paths, double* out) {
  return draw_rows(sampler, false, false, {key, first, paths}, out);
}

haarfbm_status haarfbm_sampler_noise(const haarfbm_sampler* sampler, uint64_t key, int64_t first,
                                     int64_t paths, double* out) {
  return draw_rows(sampler, true, false, {key, first, paths}, out);
}

haarfbm_status haarfbm_sampler_sample_floats(const haarfbm_sampler* sampler, uint64_t key,
                                             int64_t first, int64_t paths, float* out,
                                             float* brownian) {
  return draw_rows(sampler, false, brownian != nullptr, {key, first, paths}, out, brownian);
}

haarfbm_status haarfbm_sampler_noise_floats(const haarfbm_sampler* sampler, uint64_t key,
                                            int64_t first, int64_t paths, float* out,
                                            float* brownian) {
  return draw_rows(sampler, true, brownian != nullptr, {key, first, paths}, out, brownian);
}

haarfbm_status haarfbm_sampler_from_normals(const haarfbm_sampler* sampler, const double* z,
                                            int64_t paths, int32_t flags, double* out) {
  return map_rows(sampler, false, z, paths, flags, out, nullptr);
}

haarfbm_status haarfbm_sampler_to_normals(const haarfbm_sampler* sampler, const double* values,
                                          int64_t paths, int32_t flags, double* out) {
  return guarded([&] {
    const auto& [core, execution] = present("sampler", sampler);
    const NormalsOptions how = options_of(flags);
    core.to_normals({values, sampler->columns(how.increments)}, paths, {out, core.dimension()}, how,
                    execution);
  });
}

haarfbm_status haarfbm_sampler_sample_with_brownian(const haarfbm_sampler* sampler, uint64_t key,
                                                    int64_t first, int64_t paths, double* out,
                                                    double* brownian) {
  return draw_rows(sampler, false, true, {key, first, paths}, out, brownian);
}

haarfbm_status haarfbm_sampler_noise_with_brownian(const haarfbm_sampler* sampler, uint64_t key,
                                                   int64_t first, int64_t paths, double* out,
                                                   double* brownian) {
  return draw_rows(sampler, true, true, {key, first, paths}, out, brownian);
}

haarfbm_status haarfbm_sampler_from_normals_with_brownian(const haarfbm_sampler* sampler,
                                                          const double* z, int64_t paths,
                                                          int32_t flags, double* out,
                                                          double* brownian) {
  return map_rows(sampler, true, z, paths, flags, out, brownian);
}
