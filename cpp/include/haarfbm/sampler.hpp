#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include <haarfbm/common.hpp>
#include <haarfbm/process.hpp>
#include <haarfbm/stream.hpp>

namespace haarfbm {

namespace sampler {
class Plan;
}  // namespace sampler

/// One Hurst index for all paths, one for each path of every call, or one for each step.
struct Hursts {
  enum class Per : std::uint8_t { sampler, path, step };

  Hursts(double for_all) : one(for_all) {}
  /// A step's index is that at its end. It needs a number of steps, and Kind::riemann_liouville.
  Hursts(Numbers for_each, Per unit = Per::path) : each(for_each), per(unit) {}
  Hursts(const std::vector<double>& for_each) : Hursts(Numbers(for_each)) {}
  /// A function of time, which the sampler's constructor calls at the end of each step.
  template <class Function,
            class = std::enable_if_t<std::is_invocable_r_v<double, Function&, double>>>
  Hursts(Function of_time) : function(std::move(of_time)), per(Per::step) {}

  double one = 0;
  Numbers each;
  std::function<double(double)> function;
  Per per = Per::sampler;
};

struct SamplerOptions {
  /// The time of the last step. It goes with a number of steps alone.
  double horizon = 1.0;
  /// As in a Process, for a sampler that is given H alone.
  Kind kind = Kind::fbm;
  double reversion = 0;
  double exposure = 0;
  /// Floats are faster, and give other paths for a key. Where they could not keep the law, the
  /// sampler computes in doubles.
  Precision precision = Precision::doubles;
  /// As in a Process too.
  double tempering = 0;
  /// Above 0, it is the step, and stands in place of the horizon.
  double dt = 0;
};

/// The key's paths first, ..., first + paths - 1.
struct Draw {
  std::uint64_t key = 0;
  std::int64_t first = 0;
  std::int64_t paths = 1;
};

/// `haar` goes from coarse to fine, as quasi-Monte Carlo wants. `time` is the Cholesky factor.
enum class Order : std::uint8_t { haar, time };

struct NormalsOptions {
  Order order = Order::haar;
  /// Whether the paths are given as the differences of neighbouring values.
  bool increments = false;
};

class SamplerWithBrownian;

/// Paths at times fixed in advance, from one normal a point. It is immutable, and copies
/// cheaply. Rows of values have times_count() columns, and rows of increments one fewer.
class HAARFBM_API Sampler {
 public:
  /// At horizon * (i / steps), or at i * dt, for i = 0, ..., steps. With dt, the steps may be
  /// kEndless, and the sampler then only makes streams.
  Sampler(const Process& process, std::int64_t steps, const SamplerOptions& options = {});
  Sampler(const Hursts& hurst, std::int64_t steps, const SamplerOptions& options = {});
  /// At any times from 0 on, in any order.
  Sampler(const Process& process, Numbers times, const SamplerOptions& options = {});
  Sampler(const Hursts& hurst, Numbers times, const SamplerOptions& options = {});

  const SamplerOptions& options() const;
  /// What it computes in.
  Precision working_precision() const;
  std::int64_t times_count() const;
  std::vector<double> times() const;
  /// The normals of a path: one for each distinct time, but for 0 where the path starts at 0.
  std::int64_t dimension() const;

  /// One row a path, end to end.
  std::vector<double> sample(const Draw& draw, const Execution& execution = {}) const;
  void sample(const Draw& draw, AnyRows out, const Execution& execution = {}) const;

  /// The differences of `sample`, free of their cancellation. The times must not decrease.
  std::vector<double> noise(const Draw& draw, const Execution& execution = {}) const;
  void noise(const Draw& draw, AnyRows out, const Execution& execution = {}) const;

  /// The linear map from rows of dimension() normals to paths. `out` must not overlap `z`.
  void from_normals(Rows<const double> z, std::int64_t paths, AnyRows out,
                    const NormalsOptions& options = {}, const Execution& execution = {}) const;
  /// Its inverse. `out` must not overlap `values`.
  void to_normals(Rows<const double> values, std::int64_t paths, Rows<double> out,
                  const NormalsOptions& options = {}, const Execution& execution = {}) const;

  /// Those paths at the first time, to be drawn a few steps at a time. The times must not decrease.
  Stream stream(const Draw& draw, const Execution& execution = {}) const;
  /// From Stream::save, with or without the Brownian motion. It refuses damaged bytes, and those
  /// of a sampler with other arguments.
  Stream resume(std::string_view saved, const Execution& execution = {}) const;

  /// For Riemann-Liouville only. It draws other normals, and so other paths.
  SamplerWithBrownian with_brownian() const;

 private:
  friend sampler::Plan;

  std::shared_ptr<const sampler::Plan> plan_;
};

/// A sampler's paths, each with the Brownian motion that drives it.
class HAARFBM_API SamplerWithBrownian {
 public:
  /// Twice the sampler's. The Brownian motion takes the first half.
  std::int64_t dimension() const;

  void sample(const Draw& draw, const AnyOutputs& out, const Execution& execution = {}) const;
  void noise(const Draw& draw, const AnyOutputs& out, const Execution& execution = {}) const;
  void from_normals(Rows<const double> z, std::int64_t paths, const AnyOutputs& out,
                    const NormalsOptions& options = {}, const Execution& execution = {}) const;
  Stream stream(const Draw& draw, const Execution& execution = {}) const;

 private:
  friend Sampler;
  explicit SamplerWithBrownian(std::shared_ptr<const sampler::Plan> plan);

  std::shared_ptr<const sampler::Plan> plan_;
};

}  // namespace haarfbm
