#pragma once

#include <cstdint>
#include <limits>
#include <memory>
#include <string>
#include <vector>

#include <haarfbm/common.hpp>

namespace haarfbm {

namespace sampler {
class StreamState;
}  // namespace sampler

/// In place of a number of steps, for streams without an end.
inline constexpr std::int64_t kEndless = std::numeric_limits<std::int64_t>::max();

/// A batch of paths part of the way along a sampler's times. It holds what their future depends
/// on, and no history. It serves one thread at a time, and a copy goes on by itself.
///
/// A call that is refused, or that the poll ends, leaves it as it was. Outputs have a row for each
/// path, and are filled fastest where a step's paths lie side by side: Rows{data, 1, paths()}. Only
/// a stream from SamplerWithBrownian takes rows for the Brownian motion.
class HAARFBM_API Stream {
 public:
  Stream(const Stream& other);
  Stream(Stream&& other) noexcept;
  Stream& operator=(const Stream& other);
  Stream& operator=(Stream&& other) noexcept;
  ~Stream();

  std::int64_t paths() const;
  /// The steps taken, and so the index of the sampler's time that it has reached.
  std::int64_t position() const;
  /// The steps left before the sampler's last time, or kEndless.
  std::int64_t remaining() const;
  bool has_brownian() const;

  /// One column: the values at `position`.
  void value(const AnyOutputs& out) const;

  /// The next values, or the next increments. However they are cut, they are the sampler's own.
  void sample(std::int64_t steps, const AnyOutputs& out, const Execution& execution = {});
  void noise(std::int64_t steps, const AnyOutputs& out, const Execution& execution = {});

  /// The quickest way to take one step: an increment for each path, and with `dW` that of its
  /// Brownian motion. After the last step it writes nothing and returns false.
  bool next(double* dB, double* dW = nullptr);

  /// In an endless stream, that path begins anew, independent of all before: at 0, or with
  /// reversion at a stationary value. The others are untouched.
  void restart(std::int64_t path);

  /// A column for each entry of `ahead`: the mean so many steps on, given all that was drawn.
  void forecast(const std::vector<std::int64_t>& ahead, const AnyOutputs& out,
                const Execution& execution = {}) const;

  /// `count` paths in a row for each of these, which share its past and have independent futures.
  Stream branch(std::int64_t count, std::uint64_t key, const Execution& execution = {}) const;

  /// Bytes for Sampler::resume, on any machine.
  std::string save() const;

 private:
  friend sampler::StreamState;
  explicit Stream(std::unique_ptr<sampler::StreamState> state);

  std::unique_ptr<sampler::StreamState> state_;
};

}  // namespace haarfbm
