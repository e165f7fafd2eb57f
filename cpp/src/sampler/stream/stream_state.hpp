// What a stream holds, and how it goes forwards.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include <haarfbm/sampler.hpp>

#include "chain/table.hpp"
#include "runtime/memory/room.hpp"
#include "sampler/batch_chain.hpp"

namespace haarfbm::sampler {

/// Which of a key's paths a stream holds.
struct Lineage {
  std::int64_t first;
  std::int64_t roots;   ///< the paths that the sampler began
  std::int64_t copies;  ///< of each of them, by branching

  std::int64_t paths() const { return roots * copies; }
};

/// What is done with the next steps.
struct Move {
  std::int64_t steps;
  runtime::Quantity quantity;
  runtime::Sinks out;
  bool is_mean = false;  ///< whether all normals are 0
};

class StreamState {
 public:
  /// Paths that share a table.
  struct Part {
    chain::State state() const;
    /// Of some rows of the stream, which begin a group.
    chain::Stretch stretch_of(runtime::Range some) const;
    /// Gives the idle lanes numbers that are safe to compute with.
    void pad() const;

    runtime::Range rows;
    std::shared_ptr<const chain::Table> own_table;  ///< with one H a path
    BatchChain chain;
    chain::TableReader reader;
    runtime::Room room;
  };

  /// It checks its arguments. The paths' state is left for the caller to fill.
  StreamState(std::shared_ptr<const Plan> plan, Processes processes, Lineage lineage,
              std::int64_t position, const Execution& execution);
  static StreamState started(std::shared_ptr<const Plan> plan, Processes processes,
                             const Draw& draw, const Execution& execution);
  Stream published() && { return Stream(std::move(*this)); }

  const Plan& plan() const { return *plan_; }
  Processes processes() const { return processes_; }
  const Lineage& lineage() const { return lineage_; }
  const std::vector<Part>& parts() const { return parts_; }
  std::int64_t position() const { return position_; }
  std::int64_t remaining() const { return last_position_ - position_; }

  /// It is refused where memory has no room for it.
  StreamState copy() const;
  StreamState branched(std::int64_t count, std::uint64_t key, const Execution& execution) const;
  void put_values(const runtime::Sinks& out) const;
  /// If it throws, the state is spoilt.
  void move(Move move, const Execution& execution);

 private:
  StreamState(const StreamState& root, std::int64_t count);
  void add_part(const Batch& batch, std::shared_ptr<const chain::Table> own_table,
                const Execution& execution);
  /// With so many paths for each of its own.
  double bytes(std::int64_t copies = 1) const;
  void for_each_part(const Execution& execution,
                     const std::function<void(Part&, const Execution&)>& use);
  void for_each_task(const Execution& execution,
                     const std::function<void(const Part&, runtime::Range)>& use);
  void repeat_time(const Move& move) const;
  void take_chain_steps(std::int64_t first_step, const Move& move, const Execution& execution);
  void run_task(chain::Stretch stretch, std::int64_t steps, chain::Storage storage) const;

  std::shared_ptr<const Plan> plan_;
  const chain::Kernels* kernels_;
  Processes processes_;
  Lineage lineage_;
  std::int64_t position_;
  std::int64_t last_position_;
  std::vector<Part> parts_;
};

}  // namespace haarfbm::sampler
