// A stream of the chain, with its table of weights.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "chain/table.hpp"
#include "runtime/memory/room.hpp"
#include "sampler/batch_chain.hpp"
#include "sampler/stream/stream_state.hpp"

namespace haarfbm::sampler {

class TableStream final : public StreamState {
 public:
  /// It changes with the memories, or with the way that their state is held.
  static constexpr std::int64_t kSavedVersion = 1;

  /// The paths' state is left for the caller to fill.
  TableStream(Standing standing, const Execution& execution);
  TableStream(const TableStream& root, std::int64_t count);
  static Owned started(Standing start, std::uint64_t key, const Execution& execution);

  double work_of_step() const override;
  void put_values(const runtime::Sinks& out) const override;
  void move(const Move& move, const Execution& execution) override;
  void forecast(const std::vector<std::int64_t>& ahead, const runtime::Sinks& out,
                const Execution& execution) const override;

  std::int64_t saved_version() const override { return kSavedVersion; }
  std::size_t saved_size() const override;
  void save(char* bytes) const override;
  void load(const char* bytes, const Execution& execution) override;

 private:
  /// Paths that share a table.
  struct Part {
    chain::State state() const;
    /// Of some rows of the stream, which begin a group.
    chain::Stretch stretch_of(runtime::Range some) const;

    runtime::Range rows;
    std::shared_ptr<const chain::Table> own_table;  ///< with one H a path
    BatchChain chain;
    chain::TableReader reader;
    runtime::Room room;
  };

  double bytes(std::int64_t copies) const override;
  Owned clone() const override { return std::make_unique<TableStream>(*this); }
  Owned branch(std::int64_t count, std::uint64_t key, const Execution& execution) const override;

  void add_part(const Batch& batch, std::shared_ptr<const chain::Table> own_table,
                const Execution& execution);
  void for_each_part(const Execution& execution,
                     const std::function<void(Part&, const Execution&)>& use);
  void for_each_task(const Execution& execution,
                     const std::function<void(const Part&, runtime::Range)>& use);
  void for_each_number(const std::function<void(char*, int)>& visit) const;
  void repeat_time(const Move& move) const;
  void take_chain_steps(std::int64_t first_step, const Move& move, const Execution& execution);
  void run_task(chain::Stretch stretch, std::int64_t steps, chain::Storage storage) const;

  const chain::Kernels* kernels_;
  bool is_mean_ = false;  // whether all normals are 0 from here on
  std::vector<Part> parts_;
};

}  // namespace haarfbm::sampler
