#include "sampler/stream/steady_stream.hpp"

#include <algorithm>
#include <cstring>
#include <map>
#include <utility>

#include "runtime/memory/budget.hpp"
#include "runtime/output/output.hpp"

namespace haarfbm::sampler {
namespace {

using steady::kBlockSteps;
using steady::Window;

constexpr std::int64_t kStepsOfStart = 200;  // that take as long as a start

double bytes_of_filter(int width) { return 16.0 * width * (width + kBlockSteps); }

}  // namespace

SteadyStream::SteadyStream(Standing standing, const Execution& execution, const SteadyStream* root)
    : StreamState(std::move(standing), execution),
      depth_(Window::depth_for(lineage().paths())),
      step_(static_cast<int>(position() % kBlockSteps)) {
  const std::int64_t roots = lineage().roots;
  if (lineage().paths() == 0) return;
  std::map<double, std::shared_ptr<const steady::Filter>> filters;
  if (root == nullptr) {
    for (const double hurst : plan().hursts()) filters[hurst];
    const int width = (filters[plan().hurst_of(0)] = plan().filter_of_row(0))->weights().width;
    runtime::check_memory(kWhatStreamsNeed,
                          static_cast<double>(filters.size()) * bytes_of_filter(width) +
                              work_of_step() * Window::bytes_of_path(width, depth_));
  }
  runtime::parallel_for(1, execution, [&](std::int64_t /*task*/) {
    for (runtime::Range run{0, 0}; run.stop < roots;) {
      run = plan().has_hurst_per_path() ? plan().run_of_one_hurst(run.stop, roots)
                                        : runtime::Range{0, roots};
      auto& filter = filters[plan().hurst_of(run.start)];
      if (!filter && root != nullptr)
        filter = root->groups_[root->group_of(run.start * root->lineage().copies)].window.filter();
      if (!filter) filter = plan().filter_of_row(run.start);
      const std::int64_t stop = run.stop * lineage().copies;
      for (auto row = run.start * lineage().copies; row < stop; row += Window::kMostPaths) {
        const auto paths = static_cast<int>(std::min<std::int64_t>(Window::kMostPaths, stop - row));
        groups_.push_back(
            {row, Window(filter, lineage().first * lineage().copies + row, paths, depth_)});
        runtime::checkpoint();
      }
    }
  });
}

StreamState::Owned SteadyStream::started(Standing start, std::uint64_t key,
                                         const Execution& execution) {
  auto stream = std::make_unique<SteadyStream>(std::move(start), execution);
  stream->key_ = key;
  stream->for_each_group(kStepsOfStart, execution,
                         [&](std::size_t i) { stream->groups_[i].window.start(key); });
  return stream;
}

double SteadyStream::bytes(std::int64_t copies) const {
  if (groups_.empty()) return 0;
  return work_of_step() * static_cast<double>(copies) *
         Window::bytes_of_path(groups_[0].window.filter()->weights().width,
                               copies > 1 ? 1 : depth_);
}

std::size_t SteadyStream::group_of(std::int64_t row) const {
  if (!plan().has_hurst_per_path()) return row / Window::kMostPaths;
  const auto is_before = [&](const Group& group) { return group.first_row <= row; };
  return std::partition_point(groups_.begin(), groups_.end(), is_before) - groups_.begin() - 1;
}

void SteadyStream::for_each_group(std::int64_t steps, const Execution& execution,
                                  const std::function<void(std::size_t)>& use) const {
  constexpr double kNanosecondsPerStep = 3;
  constexpr std::int64_t kStepsInTask = 512;  // of a whole group
  if (groups_.size() == 1 && !execution.poll) {
    use(0);
    return;
  }
  const auto task = [&](runtime::Range some) {
    for (auto i = some.start; i < some.stop; ++i) use(i);
  };
  runtime::parallel_ranges(
      static_cast<std::int64_t>(groups_.size()), kStepsInTask / (steps + 1) + 1,
      runtime::fitted(execution, kNanosecondsPerStep * work_of_step() * static_cast<double>(steps)),
      std::cref(task));
}

void SteadyStream::put_values(const runtime::Sinks& out) const {
  for (const auto& [first_row, window] : groups_) {
    for (int path = 0; path < window.paths(); ++path)
      put(out.path, first_row + path, 0, window.value(path, step_));
  }
}

void SteadyStream::move(const Move& move, const Execution& execution) {
  const auto take = [&](std::size_t i) {
    auto& [first_row, window] = groups_[i];
    std::int64_t step = step_;
    for (std::int64_t done = 0; done < move.steps; step = 0) {
      const std::int64_t stop = std::min<std::int64_t>(window_steps(), step + move.steps - done);
      window.write({step, stop}, move.quantity, shifted(move.out.path, first_row, done));
      done += stop - step;
      if (stop < window_steps()) break;
      window.advance(key_);
      if (done < move.steps) runtime::checkpoint();
    }
  };
  for_each_group(move.steps, execution, std::cref(take));
  step_ = static_cast<int>((step_ + move.steps) & (window_steps() - 1));
  count_steps(move.steps);
}

void SteadyStream::next(double* out) {
  const bool is_last = step_ + 1 == window_steps();
  for (auto& [first_row, window] : groups_) {
    window.put_increments(step_, out + first_row);
    if (is_last) window.advance(key_);
  }
  step_ = is_last ? 0 : step_ + 1;
  count_steps(1);
}

void SteadyStream::forecast(const std::vector<std::int64_t>& ahead, const runtime::Sinks& out,
                            const Execution& execution) const {
  constexpr std::int64_t kColumns = 1024;  // whose weights are held at once
  const std::int64_t left_in_block = kBlockSteps - step_ % kBlockSteps;
  const auto columns = static_cast<std::int64_t>(ahead.size());
  runtime::parallel_ranges(columns, kColumns, execution, [&](runtime::Range some) {
    const std::vector<std::int64_t> steps(ahead.begin() + some.start, ahead.begin() + some.stop);
    std::vector<std::vector<double>> weights(steps.size());
    const steady::Filter* weighed = nullptr;
    for (const auto& [first_row, window] : groups_) {
      if (std::exchange(weighed, window.filter().get()) != window.filter().get()) {
        for (std::size_t i = 0; i < steps.size(); ++i) {
          if (steps[i] > left_in_block)
            weights[i] = forecast_weights(weighed->factor(), steps[i] - left_in_block);
        }
      }
      window.forecast(step_, steps, weights, shifted(out.path, first_row, some.start));
      runtime::checkpoint();
    }
  });
}

void SteadyStream::restart(std::int64_t path) {
  if (remaining() != kEndless) StreamState::restart(path);
  auto& [first_row, window] = groups_[group_of(path)];
  window.restart(key_, static_cast<int>(path - first_row), step_);
}

StreamState::Owned SteadyStream::branch(std::int64_t count, std::uint64_t key,
                                        const Execution& execution) const {
  auto branch = std::make_unique<SteadyStream>(standing_of_branch(count), execution, this);
  // With the stream's key and its position in it, even that same key gives new numbers.
  branch->key_ = mixed(mixed(mixed(1, key_), position()), key);
  branch->for_each_group(kBlockSteps, execution, [&](std::size_t i) {
    auto& [first_row, window] = branch->groups_[i];
    std::vector<double> states(window.paths() * window.state_size());
    for (int path = 0; path < window.paths(); ++path) {
      const std::int64_t row = (first_row + path) / count;
      const Group& root = groups_[group_of(row)];
      root.window.get_state(static_cast<int>(row - root.first_row), step_,
                            &states[path * window.state_size()]);
    }
    window.set_states(branch->key_, states.data(), branch->step_);
  });
  return branch;
}

std::size_t SteadyStream::saved_size() const {
  std::size_t size = sizeof key_;
  for (const Group& group : groups_)
    size += sizeof(double) * group.window.paths() * group.window.state_size();
  return size;
}

void SteadyStream::save(char* bytes) const {
  bytes = std::copy_n(reinterpret_cast<const char*>(&key_), sizeof key_, bytes);
  for (const auto& [first_row, window] : groups_) {
    std::vector<double> state(window.state_size());
    for (int path = 0; path < window.paths(); ++path) {
      window.get_state(path, step_, state.data());
      bytes = std::copy_n(reinterpret_cast<const char*>(state.data()), 8 * state.size(), bytes);
    }
  }
}

void SteadyStream::load(const char* bytes, const Execution& execution) {
  std::memcpy(&key_, bytes, sizeof key_);
  bytes += sizeof key_;
  runtime::parallel_for(static_cast<std::int64_t>(groups_.size()), {1, execution.poll},
                        [&](auto i) {
                          Window& window = groups_[i].window;
                          std::vector<double> states(window.paths() * window.state_size());
                          std::memcpy(states.data(), bytes, 8 * states.size());
                          bytes += 8 * states.size();
                          window.set_states(key_, states.data(), step_);
                        });
}

}  // namespace haarfbm::sampler
