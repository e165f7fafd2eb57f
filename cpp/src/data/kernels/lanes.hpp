// Schur's recursion with a law in each lane. One law alone waits on a sum and a division at every
// step, so a vector of them costs only about twice as much.
#pragma once

#include "data/kernels/whiten.hpp"

namespace haarfbm::HAARFBM_TARGET {

class LawsInLanes {
 public:
  /// Idle lanes repeat the last law. All are stationary, or none is.
  LawsInLanes(const chain::EvenSteps* laws, int count, const data::Panel& panel)
      : tally(panel.count), panel_(panel), columns_(panel.count) {
    for (int i = 0; i < count; ++i) memories_ = greatest(memories_, (laws[i].memories + 1) / 2 * 2);
    for (int lane = 0; lane < kLanes; ++lane) {
      const chain::EvenSteps& law = laws[least(lane, count - 1)];
      variance_[lane] = law.variance;
      level_loss_[lane] = law.level_loss;
      for (int j = 0; j < memories_; ++j) {
        decays_[j][lane] = law.decays[j];
        forward_[j][lane] = law.forward[j];
        backward_[j][lane] = law.backward[j];
        reflected_[lane] += law.backward[j];
      }
      if (law.level_loss > 0) take_first_value(law, lane);
    }
    if (laws->level_loss > 0) tally.add(first_precision_);
  }

  HAARFBM_INLINE void advance(std::int64_t index) {
    const Reals precision = 1.0 / variance_;
    for (int c = panel_.count - 1; c >= 0; --c) {
      State& column = columns_[c];
      const double change = panel_.changes[c][index];
      const Reals innovation = mul_add(column.level, level_loss_, spread(change)) - column.next;
      column.level += change;
      tally.innovation(c) = innovation;
      c > 0 ? move<false>(column, innovation * precision, precision)
            : move<true>(column, innovation * precision, precision);
    }
    tally.add(precision);
  }

  Tally<Reals> tally;

 private:
  struct State {
    Reals memories[chain::kMostMemories];
    Reals next;  // what they predict
    double level;
  };

  void take_first_value(const chain::EvenSteps& law, int lane) {
    first_precision_[lane] = 1 / (law.first_spread * law.first_spread);
    for (int c = 0; c < panel_.count; ++c) {
      State& column = columns_[c];
      tally.innovation(c) = spread(column.level = panel_.changes[c][0]);
      for (int j = 0; j < memories_; ++j) {
        column.next[lane] += column.memories[j][lane] =
            law.first_gains[j] * (column.level / law.first_spread);
      }
    }
  }

  /// The last column takes the gains on too, while they are in registers.
  template <bool kWithGains>
  HAARFBM_INLINE void move(State& column, Reals pull, Reals precision) {
    const Reals less_reflection = -reflected_ * precision;
    Reals next[2]{};
    Reals reflected[2]{};  // NOLINT(misc-const-correctness): it changes with the gains
    for (int pair = 0; pair < memories_; pair += 2) {
      HAARFBM_UNROLL
      for (int side = 0; side < 2; ++side) {
        const int j = pair + side;
        const Reals decay = decays_[j];
        const Reals forward = forward_[j];
        next[side] += column.memories[j] = mul_add(forward, pull, column.memories[j] * decay);
        if constexpr (kWithGains) {
          const Reals backward = backward_[j] * decay;
          forward_[j] = mul_add(less_reflection, backward, forward);
          reflected[side] += backward_[j] = mul_add(less_reflection, forward, backward);
        }
      }
    }
    column.next = next[0] + next[1];
    if constexpr (kWithGains) {
      variance_ = mul_add(less_reflection, reflected_, variance_);
      reflected_ = reflected[0] + reflected[1];
    }
  }

  Reals decays_[chain::kMostMemories];
  Reals forward_[chain::kMostMemories];
  Reals backward_[chain::kMostMemories];
  Reals reflected_{};  // the sum of those
  Reals variance_{};
  Reals level_loss_{};
  Reals first_precision_{};
  const data::Panel& panel_;
  EachColumn<State> columns_;
  int memories_ = 0;
};

inline void whiten_in_lanes(const chain::EvenSteps* laws, int count, std::int64_t steps,
                            const data::Panel& panel, const data::Whitened* out) {
  for (int first = 0; first < count; first += kLanes) {
    const int lanes = least(kLanes, count - first);
    LawsInLanes group(laws + first, lanes, panel);
    for (std::int64_t index = 1; index <= steps; ++index) {
      checkpoint_at(index);
      group.advance(index);
    }
    for (int lane = 0; lane < lanes; ++lane) group.tally.write(lane, out[first + lane].sums);
  }
}

}  // namespace haarfbm::HAARFBM_TARGET
