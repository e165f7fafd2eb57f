#include "sampler/stream/stream_state.hpp"

#include <algorithm>
#include <string>

#include "runtime/checks/arguments.hpp"
#include "runtime/memory/budget.hpp"

namespace haarfbm::sampler {
namespace {

std::int64_t last_position_of(const Plan& plan) {
  const Timeline& timeline = plan.timeline();
  if (timeline.is_endless()) return kEndless;
  if (!timeline.fits_chain() && !plan.is_steady()) {
    runtime::refuse("steps", "at most 2**20 for a stream of Riemann-Liouville",
                    std::to_string(timeline.finite_steps()));
  }
  if (timeline.columns(runtime::Quantity::values) == 0)
    runtime::refuse("times", "at least one for a stream", "none");
  return timeline.columns(runtime::Quantity::increments);
}

}  // namespace

StreamState::StreamState(Standing standing, const Execution& execution)
    : standing_(std::move(standing)), end_(last_position_of(plan())) {
  runtime::check_threads(execution);
  runtime::check_batch(lineage().first, lineage().roots);
  plan().check_paths(lineage().roots);
  runtime::Limit{"position", 0, std::min(end_, kEndless / 2)}.check(position());
}

StreamState::Owned StreamState::copy() const {
  runtime::check_memory(kWhatStreamsNeed, 2 * bytes(1));
  return clone();
}

StreamState::Owned StreamState::branched(std::int64_t count, std::uint64_t key,
                                         const Execution& execution) const {
  runtime::Limit{"count", 0, runtime::kMaxIndex}.check(count);
  runtime::check_memory("the branch", bytes(1) + bytes(count));
  // A path's number among the key's must still fit its counter.
  const std::int64_t numbers = std::max<std::int64_t>(1, lineage().first + lineage().roots) *
                               std::max<std::int64_t>(1, lineage().copies);
  runtime::Limit{"count", 0, runtime::kMaxIndex / numbers}.check(count);
  return branch(count, key, execution);
}

Standing StreamState::standing_of_branch(std::int64_t count) const {
  Standing branch = standing_;
  branch.lineage.copies *= count;
  return branch;
}

void StreamState::next(double* out) {
  move({1, runtime::Quantity::increments, {{out, nullptr, 1, 1}, {}}}, {1});
}

void StreamState::restart(std::int64_t /*path*/) {
  runtime::refuse("a stream that restarts", "endless, from a sampler with dt and without steps",
                  "one that ends after " + std::to_string(end_) + " steps");
}

}  // namespace haarfbm::sampler
