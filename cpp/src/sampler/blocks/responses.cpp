#include "sampler/blocks/responses.hpp"

#include <algorithm>

#include "sampler/sweep.hpp"

namespace haarfbm::sampler {
namespace {

using runtime::Range;

/// Row i of its batch is the path whose input i is 1, afresh in every block.
class UnitPass : public Pass {
 public:
  UnitPass(Component component, const Inputs& inputs, Responses& responses)
      : is_path_(component == Component::path),
        inputs_(inputs),
        responses_(responses),
        kernels_(runtime::kernels<chain::Kernels>()) {}

  int scratch_per_point() const override { return 2; }
  void start(const chain::Stretch& /*stretch*/, Range /*rows*/) const override {}

  void advance(chain::Stretch stretch, Range rows, double* scratch) const override {
    chain::Storage storage{runtime::Quantity::increments, {}, 0};
    stretch.normals = scratch;
    for (int left = stretch.steps; left > 0; left -= stretch.steps) {
      stretch.steps = std::min(left, inputs_.steps);
      const std::int64_t block = stretch.first_step / inputs_.steps;
      (is_path_ ? storage.out.path : storage.out.brownian) = {
          responses_.increments.row(block, 0) + rows.start, nullptr, 1, inputs_.count()};
      set_inputs(stretch, rows);
      kernels_.colour(stretch, storage);
      keep_memories(stretch, rows, block);
      stretch.first_step += stretch.steps;
      stretch.table += stretch.steps / chain::kChunkSteps * stretch.layout.chunk;
    }
  }

 private:
  void set_inputs(const chain::Stretch& stretch, Range rows) const {
    const int lanes = kernels_.lanes;
    const int normals = stretch.layout.normals * stretch.steps;
    std::fill_n(stretch.normals, stretch.state.rows() * normals, 0.0);
    for (std::int64_t row = 0; row < rows.size(); ++row) {
      const std::int64_t input = rows.start + row;
      for (int j = 0; j < inputs_.memories; ++j) {
        stretch.state.at(row, chain::kMemories + j) =
            input == inputs_.normals() + j ? 1 / chain::kHeadroom<double> : 0;
      }
      stretch.state.at(row, is_path_ ? chain::kValue : chain::kBrownianValue) =
          input == inputs_.level() ? 1 : 0;
      const std::int64_t step = input % inputs_.steps;
      if (input >= inputs_.normals() || step >= stretch.steps) continue;
      // The caller has the Brownian motion's normals first, and the kernels last.
      const std::int64_t half = stretch.layout.normals - 1 - input / inputs_.steps;
      stretch.normals[chain::in_lane(row, half * stretch.steps + step, normals, lanes)] = 1;
    }
  }

  void keep_memories(const chain::Stretch& stretch, Range rows, std::int64_t block) const {
    for (auto input = rows.start; input < rows.stop; ++input) {
      for (int j = 0; j < inputs_.memories; ++j) {
        const double memory =
            stretch.state.at(input - rows.start, chain::kMemories + j) * chain::kHeadroom<double>;
        if (input < inputs_.normals()) responses_.gains.row(block, j)[input] = memory;
        if (input == inputs_.normals() + j) responses_.decays.row(block, 0)[j] = memory;
      }
    }
  }

  bool is_path_;
  Inputs inputs_;
  Responses& responses_;
  const chain::Kernels& kernels_;
};

}  // namespace

Responses responses_of(const Plan& plan, Batch batch, Component component, const Inputs& inputs,
                       std::int64_t blocks, const Execution& execution) {
  Responses responses{{blocks, inputs.steps, inputs.count()},
                      {blocks, inputs.memories, inputs.normals()},
                      {blocks, 1, inputs.memories}};
  batch.rows = {0, inputs.count()};
  sweep(plan, batch, UnitPass(component, inputs, responses), execution);
  return responses;
}

}  // namespace haarfbm::sampler
