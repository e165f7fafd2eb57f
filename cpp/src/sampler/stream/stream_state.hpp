// What any stream holds and can do. A table or the steady filter does the work.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include <haarfbm/sampler.hpp>

#include "sampler/plan.hpp"

namespace haarfbm::sampler {

/// Which of a key's paths a stream holds.
struct Lineage {
  std::int64_t first;
  std::int64_t roots;   ///< the paths that the sampler began
  std::int64_t copies;  ///< of each of them, by branching

  std::int64_t paths() const { return roots * copies; }
};

/// Where a stream stands.
struct Standing {
  std::shared_ptr<const Plan> plan;
  Processes processes;
  Lineage lineage;
  std::int64_t position;
};

/// What is done with the next steps.
struct Move {
  std::int64_t steps;
  runtime::Quantity quantity;
  runtime::Sinks out;
};

inline constexpr const char* kWhatStreamsNeed = "the stream";

/// The public class checks the arguments of its virtual functions.
class StreamState {
 public:
  using Owned = std::unique_ptr<StreamState>;

  StreamState& operator=(const StreamState&) = delete;
  virtual ~StreamState() = default;

  static Stream published(Owned state) { return Stream(std::move(state)); }

  const Plan& plan() const { return *standing_.plan; }
  Processes processes() const { return standing_.processes; }
  const Lineage& lineage() const { return standing_.lineage; }
  std::int64_t position() const { return standing_.position; }
  std::int64_t remaining() const { return end_ == kEndless ? kEndless : end_ - position(); }

  /// These are refused where memory has no room for them.
  Owned copy() const;
  Owned branched(std::int64_t count, std::uint64_t key, const Execution& execution) const;

  /// What one step costs, as so many steps of one path.
  virtual double work_of_step() const = 0;
  virtual void put_values(const runtime::Sinks& out) const = 0;
  /// If it throws, the state is spoilt.
  virtual void move(const Move& move, const Execution& execution) = 0;
  /// One step's increments, side by side.
  virtual void next(double* out);
  virtual void forecast(const std::vector<std::int64_t>& ahead, const runtime::Sinks& out,
                        const Execution& execution) const = 0;
  /// It refuses, unless the stream is endless.
  virtual void restart(std::int64_t path);

  /// The paths' part of a saved stream.
  virtual std::int64_t saved_version() const = 0;
  virtual std::size_t saved_size() const = 0;
  virtual void save(char* bytes) const = 0;
  virtual void load(const char* bytes, const Execution& execution) = 0;

 protected:
  /// It checks its arguments.
  StreamState(Standing standing, const Execution& execution);
  StreamState(const StreamState&) = default;

  void count_steps(std::int64_t steps) { standing_.position += steps; }
  Standing standing_of_branch(std::int64_t count) const;

 private:
  /// With so many paths for each of its own.
  virtual double bytes(std::int64_t copies) const = 0;
  virtual Owned clone() const = 0;
  virtual Owned branch(std::int64_t count, std::uint64_t key, const Execution& execution) const = 0;

  Standing standing_;
  std::int64_t end_;
};

/// Each word goes through a bijection, so no change within one word escapes it.
inline std::uint64_t mixed(std::uint64_t sum, std::uint64_t word) {
  sum = (sum ^ word) * 0x9E3779B97F4A7C15;
  return sum ^ sum >> 32;
}

}  // namespace haarfbm::sampler
