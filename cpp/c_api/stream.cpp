#include <string>
#include <vector>

#include "sampler_handle.hpp"

using namespace haarfbm;
using namespace haarfbm::c_api;

struct haarfbm_stream {
  Stream core;
  Execution execution;

  template <class T>
  Outputs<T> by_step(T* out, T* brownian) const {
    return {{out, 1, core.paths()}, {brownian, 1, core.paths()}};
  }
};

namespace {

template <class T>
haarfbm_status next_steps(haarfbm_stream* stream, bool increments, std::int64_t steps, T* out,
                          T* brownian) {
  return guarded([&] {
    auto& [core, execution] = present("stream", stream);
    const Outputs<T> rows = stream->by_step(out, brownian);
    increments ? core.noise(steps, rows, execution) : core.sample(steps, rows, execution);
  });
}

}  // namespace

haarfbm_status haarfbm_stream_create(const haarfbm_sampler* sampler, uint64_t key, int64_t first,
                                     int64_t paths, int32_t with_brownian,
                                     haarfbm_stream** stream) {
  return create("stream", stream, [&] {
    const auto& [core, execution] = present("sampler", sampler);
    const Draw draw{key, first, paths};
    return haarfbm_stream{with_brownian != 0 ? core.with_brownian().stream(draw, execution)
                                             : core.stream(draw, execution),
                          execution};
  });
}

haarfbm_status haarfbm_stream_copy(const haarfbm_stream* stream, haarfbm_stream** copy) {
  return create("copy", copy, [&] { return present("stream", stream); });
}

haarfbm_status haarfbm_stream_branch(const haarfbm_stream* stream, int64_t count, uint64_t key,
                                     haarfbm_stream** branch) {
  return create("branch", branch, [&] {
    const auto& [core, execution] = present("stream", stream);
    return haarfbm_stream{core.branch(count, key, execution), execution};
  });
}

void haarfbm_stream_destroy(haarfbm_stream* stream) { destroy(stream); }

haarfbm_status haarfbm_stream_position(const haarfbm_stream* stream, int64_t* position) {
  return guarded(
      [&] { present("position", position) = present("stream", stream).core.position(); });
}

haarfbm_status haarfbm_stream_value(const haarfbm_stream* stream, double* out, double* brownian) {
  return guarded([&] {
    const haarfbm_stream& handle = present("stream", stream);
    handle.core.value(handle.by_step(out, brownian));
  });
}

haarfbm_status haarfbm_stream_sample(haarfbm_stream* stream, int64_t steps, double* out,
                                     double* brownian) {
  return next_steps(stream, false, steps, out, brownian);
}

haarfbm_status haarfbm_stream_noise(haarfbm_stream* stream, int64_t steps, double* out,
                                    double* brownian) {
  return next_steps(stream, true, steps, out, brownian);
}

haarfbm_status haarfbm_stream_sample_floats(haarfbm_stream* stream, int64_t steps, float* out,
                                            float* brownian) {
  return next_steps(stream, false, steps, out, brownian);
}

haarfbm_status haarfbm_stream_noise_floats(haarfbm_stream* stream, int64_t steps, float* out,
                                           float* brownian) {
  return next_steps(stream, true, steps, out, brownian);
}

haarfbm_status haarfbm_stream_next(haarfbm_stream* stream, double* dB, double* dW) {
  bool has_moved = true;
  const haarfbm_status status =
      guarded([&] { has_moved = present("stream", stream).core.next(dB, dW); });
  return has_moved ? status : HAARFBM_END;
}

haarfbm_status haarfbm_stream_restart(haarfbm_stream* stream, int64_t path) {
  return guarded([&] { present("stream", stream).core.restart(path); });
}

haarfbm_status haarfbm_stream_forecast(const haarfbm_stream* stream, const int64_t* ahead,
                                       int64_t count, double* out) {
  return guarded([&] {
    const auto& [core, execution] = present("stream", stream);
    if (runtime::Limit{"count", 0, runtime::kMaxIndex}.check(count) == 0) return;
    runtime::check_pointer("ahead", ahead);
    core.forecast({ahead, ahead + count}, stream->by_step<double>(out, nullptr), execution);
  });
}

haarfbm_status haarfbm_stream_save(const haarfbm_stream* stream, void* out, size_t* size) {
  return guarded([&] {
    const std::string bytes = present("stream", stream).core.save();
    const std::size_t room = present("size", size);
    *size = bytes.size();
    if (out == nullptr) return;
    if (room < bytes.size())
      runtime::refuse("size", "at least " + std::to_string(bytes.size()), std::to_string(room));
    bytes.copy(static_cast<char*>(out), bytes.size());
  });
}

haarfbm_status haarfbm_stream_resume(const haarfbm_sampler* sampler, const void* saved, size_t size,
                                     haarfbm_stream** stream) {
  return create("stream", stream, [&] {
    const auto& [core, execution] = present("sampler", sampler);
    runtime::check_pointer("saved", saved);
    return haarfbm_stream{core.resume({static_cast<const char*>(saved), size}, execution),
                          execution};
  });
}
