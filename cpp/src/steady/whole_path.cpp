#include "steady/whole_path.hpp"

#include <algorithm>
#include <atomic>
#include <thread>

#include "runtime/output/output.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm::steady {
namespace {

constexpr int kLegBlocksAlone = 32;    // which stay in the first cache
constexpr int kLegBlocksShared = 256;  // which repay the handing over
constexpr int kLegsUnpolled = 32;

/// Threads take the path's legs in order. Most of a leg's work needs nothing of the earlier ones,
/// and the memories and then the level are handed on as soon as they are known.
class Relay {  // NOLINT(clang-analyzer-optin.performance.Padding): a cache line for each turn
 public:
  Relay(const Filter& filter, const WholePath& path, bool is_shared)
      : filter_(filter),
        path_(path),
        is_shared_(is_shared),
        leg_blocks_(is_shared ? kLegBlocksShared : kLegBlocksAlone),
        out_(path.out) {
    level_ = filter.start(path.key, {0, static_cast<std::uint64_t>(path.number)}, memories_);
    if (path.quantity == runtime::Quantity::increments) return;
    put(out_, 0, 0, level_ * filter.weights().scale);
    out_ = shifted(out_, 0, 1);
  }

  /// A leg that was taken is always finished, since later ones wait for it.
  void take_legs() {
    const runtime::Room room((leg_blocks_ + 1) * (2 * kBlockSteps + filter_.weights().width + 1));
    const std::int64_t legs = runtime::divide_up(path_.steps, leg_blocks_ * kBlockSteps);
    for (std::int64_t leg = next_leg_++, taken = 1; leg < legs; leg = next_leg_++, ++taken) {
      run(leg, room.data());
      if (taken % kLegsUnpolled == 0) runtime::checkpoint();
    }
  }

 private:
  static void wait_for(const std::atomic<std::int64_t>& turn, std::int64_t leg) {
    constexpr int kSpins = 1 << 12;
    for (int spins = 0; turn.load(std::memory_order_acquire) != leg;) {
      if (spins < kSpins) {
        ++spins;
      } else {
        std::this_thread::yield();
      }
    }
  }

  void run(std::int64_t leg, double* normals) {
    const Weights& weights = filter_.weights();
    const Kernels& kernels = filter_.kernels();
    const int width = weights.width;
    double* changes = normals + leg_blocks_ * kBlockSteps;
    double* memories = changes + leg_blocks_ * kBlockSteps;
    double* levels = memories + (leg_blocks_ + 1) * width;
    const std::int64_t first = leg * leg_blocks_ * kBlockSteps;
    const auto steps =
        static_cast<int>(std::min<std::int64_t>(leg_blocks_ * kBlockSteps, path_.steps - first));
    const int blocks = (steps + kBlockSteps - 1) / kBlockSteps;

    BlockName names[kLegBlocksShared];
    for (int i = 0; i < blocks; ++i) {
      names[i] = {kCellsToFirstBlock + static_cast<std::uint64_t>(leg * leg_blocks_ + i),
                  static_cast<std::uint64_t>(path_.number)};
    }
    kernels.draw(path_.key, names, blocks, normals);
    if (is_shared_) kernels.push(weights, normals, blocks, nullptr, memories + width);

    wait_for(memories_turn_, leg);
    std::copy_n(memories_, width, memories);
    is_shared_ ? kernels.carry(weights, blocks, memories)
               : kernels.push(weights, normals, blocks, memories, memories + width);
    std::copy_n(memories + blocks * width, weights.memories, memories_);
    memories_turn_.store(leg + 1, std::memory_order_release);

    kernels.respond(weights, normals, memories, blocks, changes);

    wait_for(level_turn_, leg);
    levels[0] = level_;
    filter_.carry_levels(changes, blocks, levels, 1);
    level_ = levels[blocks];
    level_turn_.store(leg + 1, std::memory_order_release);

    runtime::Sink by_block = shifted(out_, 0, first);
    by_block.row_stride = kBlockSteps * out_.column_stride;
    const int whole = steps / kBlockSteps;
    kernels.write(weights, {changes, levels, whole, 0, kBlockSteps, path_.quantity, by_block});
    if (whole == blocks) return;
    kernels.write(weights, {changes + whole * kBlockSteps, levels + whole, 1, 0,
                            steps % kBlockSteps, path_.quantity, shifted(by_block, whole, 0)});
  }

  const Filter& filter_;
  const WholePath& path_;
  bool is_shared_;
  int leg_blocks_;
  runtime::Sink out_;  // from the first step on
  alignas(64) std::atomic<std::int64_t> next_leg_{0};
  alignas(64) std::atomic<std::int64_t> level_turn_{0};
  double level_;
  alignas(64) std::atomic<std::int64_t> memories_turn_{0};
  double memories_[kMostWidth];
};

/// Neighbouring legs lie in one large page, and all threads would wait while one faults it in.
void touch_pages(const WholePath& path, const Execution& team) {
  constexpr std::int64_t kInLargePage = 1 << 18;
  constexpr std::int64_t kInPage = 512;
  runtime::parallel_ranges(path.steps, kInLargePage, team, [&](runtime::Range steps) {
    for (auto step = steps.start; step < steps.stop; step += kInPage) put(path.out, 0, step, 0);
  });
}

}  // namespace

void draw_path(const Filter& filter, const WholePath& path, const Execution& team) {
  if (team.threads > 1) touch_pages(path, team);
  Relay relay(filter, path, team.threads > 1);
  runtime::parallel_for(team.threads, team, [&](std::int64_t /*thread*/) { relay.take_legs(); });
}

}  // namespace haarfbm::steady
