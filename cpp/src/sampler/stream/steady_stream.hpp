// A stream of the steady filter.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "sampler/stream/stream_state.hpp"
#include "steady/window.hpp"

namespace haarfbm::sampler {

class SteadyStream final : public StreamState {
 public:
  /// It changes with the filter, or with the way that its state is held.
  static constexpr std::int64_t kSavedVersion = 2;

  /// The paths' state is left for the caller to fill. A branch shares the filters of its `root`.
  SteadyStream(Standing standing, const Execution& execution, const SteadyStream* root = nullptr);
  static Owned started(Standing start, std::uint64_t key, const Execution& execution);

  double work_of_step() const override { return static_cast<double>(lineage().paths()); }
  void put_values(const runtime::Sinks& out) const override;
  void move(const Move& move, const Execution& execution) override;
  void next(double* out) override;
  void forecast(const std::vector<std::int64_t>& ahead, const runtime::Sinks& out,
                const Execution& execution) const override;
  void restart(std::int64_t path) override;

  std::int64_t saved_version() const override { return kSavedVersion; }
  std::size_t saved_size() const override;
  void save(char* bytes) const override;
  void load(const char* bytes, const Execution& execution) override;

 private:
  /// Neighbouring rows that share an H.
  struct Group {
    std::int64_t first_row;
    steady::Window window;
  };

  double bytes(std::int64_t copies) const override;
  Owned clone() const override { return std::make_unique<SteadyStream>(*this); }
  Owned branch(std::int64_t count, std::uint64_t key, const Execution& execution) const override;

  int window_steps() const { return depth_ * steady::kBlockSteps; }
  std::size_t group_of(std::int64_t row) const;
  /// For work that is worth so many steps of each path.
  void for_each_group(std::int64_t steps, const Execution& execution,
                      const std::function<void(std::size_t)>& use) const;

  std::uint64_t key_ = 0;
  int depth_;
  int step_;  // within the windows
  std::vector<Group> groups_;
};

}  // namespace haarfbm::sampler
