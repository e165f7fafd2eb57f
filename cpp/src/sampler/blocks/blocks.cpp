#include "sampler/blocks/blocks.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>

#include "runtime/memory/budget.hpp"

namespace haarfbm::sampler {
namespace {

using runtime::checkpoint;
using runtime::divide_up;

double largest_in_size(const double* numbers, std::int64_t count) {
  double largest = 0;
  for (std::int64_t i = 0; i < count; ++i) largest = std::max(largest, std::abs(numbers[i]));
  return largest;
}

/// Their squares could underflow.
double length_of(const double* numbers, std::int64_t count) {
  const double unit = largest_in_size(numbers, count);
  double sum = 0;
  for (std::int64_t i = 0; unit > 0 && i < count; ++i)
    sum += (numbers[i] / unit) * (numbers[i] / unit);
  return unit * std::sqrt(sum);
}

/// Among the first `columns` of each row.
void drop_negligible(Stack& stack, std::int64_t columns) {
  for (std::int64_t matrix = 0; matrix < stack.count; ++matrix, checkpoint()) {
    for (std::int64_t i = 0; i < stack.rows; ++i) {
      double* row = stack.row(matrix, i);
      const double least = kNegligibleWeight * largest_in_size(row, columns);
      std::replace_if(row, row + columns, [&](double x) { return std::abs(x) < least; }, 0.0);
    }
  }
}

/// Gives the responses a state that floats can hold, and whose rounding does not add up.
class BlockMaker {
 public:
  BlockMaker(const Inputs& inputs, Responses responses)
      : count_(responses.decays.count),
        normals_(inputs.normals()),
        memories_(inputs.memories),
        level_(inputs.level()),
        own_(std::move(responses)),
        values_(count_, inputs.steps, inputs.count()),
        next_level_(count_, 1, inputs.count()) {}

  Blocks make(bool steps_give_values, std::int64_t groups) && {
    if (steps_give_values) subtract_first_memory();
    for (std::int64_t b = 0; b + 1 < count_; ++b, checkpoint()) decorrelate_fast_memories(b);
    normalise_memories();
    sum_increments();
    if (steps_give_values) {
      add_to_level(less_next_step());
    } else if (const Stack forecast = forecast_of_the_rest(); steadies_level(forecast)) {
      add_to_level(forecast);
    }
    Stack gains(count_, memories_ + 1, normals_);
    Stack level_reads(count_, 1, memories_);
    Stack level_decays(count_, 1, 1);
    for (std::int64_t b = 0; b < count_; ++b, checkpoint()) {
      const double* next = next_level_.row(b, 0);
      std::copy_n(own_.gains.row(b, 0), memories_ * normals_, gains.row(b, 0));
      std::copy_n(next, normals_, gains.row(b, memories_));
      std::copy_n(next + normals_, memories_, level_reads.row(b, 0));
      *level_decays.row(b, 0) = next[level_];
    }
    drop_negligible(values_, level_);
    drop_negligible(own_.increments, level_);
    drop_negligible(gains, normals_);
    drop_negligible(level_reads, memories_);
    return {std::move(values_),     std::move(own_.increments),   std::move(gains),
            std::move(level_reads), scan_of(own_.decays, groups), scan_of(level_decays, groups)};
  }

 private:
  /// Where H varies, the first memory is W itself. Early in a path the slow ones are nearly W too,
  /// and their large weights cancel. So each has W taken out, in a share that fades as it does.
  void subtract_first_memory() {
    std::vector<double> shares(memories_, 1.0);
    for (std::int64_t b = 0; b < count_; ++b, checkpoint()) {
      for (std::int64_t k = 0; k < own_.increments.rows; ++k) {
        double* reads = own_.increments.row(b, k) + normals_;
        for (int j = 1; j < memories_; ++j) reads[0] += shares[j] * reads[j];
      }
      for (int j = 1; j < memories_; ++j) {
        shares[j] *= own_.decays.row(b, 0)[j];
        double* gains = own_.gains.row(b, j);
        for (int i = 0; i < normals_; ++i) gains[i] -= shares[j] * own_.gains.row(b, 0)[i];
      }
    }
  }

  /// Those that a block forgets all hold its last few normals, and with exposure their weights
  /// cancel. Any mixture of them serves as well, so they are made independent at block b's end.
  void decorrelate_fast_memories(std::int64_t b) {
    constexpr double kForgotten = 1e-100;
    std::vector<int> earlier;
    for (int j = 0; j < memories_; ++j) {
      if (std::max(own_.decays.row(b, 0)[j], own_.decays.row(b + 1, 0)[j]) > kForgotten) continue;
      double* gains = own_.gains.row(b, j);
      for (const int i : earlier) {
        const double* other = own_.gains.row(b, i);
        const double square = std::inner_product(other, other + normals_, other, 0.0);
        if (!std::isnormal(square)) continue;
        const double share = std::inner_product(other, other + normals_, gains, 0.0) / square;
        for (int n = 0; n < normals_; ++n) gains[n] -= share * other[n];
        for (std::int64_t k = 0; k < own_.increments.rows; ++k) {
          double* reads = own_.increments.row(b + 1, k) + normals_;
          reads[i] += share * reads[j];
        }
      }
      earlier.push_back(j);
    }
  }

  /// Each memory is measured in its own standard deviation.
  void normalise_memories() {
    std::vector<double> units(memories_, 0.0);
    for (std::int64_t b = 0; b < count_; ++b, checkpoint()) {
      for (std::int64_t k = 0; k < own_.increments.rows; ++k) {
        double* reads = own_.increments.row(b, k) + normals_;
        for (int j = 0; j < memories_; ++j) reads[j] *= units[j];
      }
      for (int j = 0; j < memories_; ++j) {
        double* gains = own_.gains.row(b, j);
        double& decay = own_.decays.row(b, 0)[j];
        decay *= units[j];
        units[j] = std::hypot(decay, length_of(gains, normals_));
        if (units[j] == 0) continue;
        decay /= units[j];
        for (int i = 0; i < normals_; ++i) gains[i] /= units[j];
      }
    }
  }

  void sum_increments() {
    for (std::int64_t b = 0; b < count_; ++b, checkpoint()) {
      double* sum = next_level_.row(b, 0);
      sum[level_] = 1;
      for (std::int64_t k = 0; k < values_.rows; ++k) {
        const double* increment = own_.increments.row(b, k);
        std::copy_n(sum, values_.columns, values_.row(b, k));
        for (std::int64_t i = 0; i < values_.columns; ++i) sum[i] += increment[i];
      }
    }
  }

  // The next two give the weights of the memories in some number, at the start of each block and
  // at the end of the last.

  /// What the past says of the change from there to the path's end.
  Stack forecast_of_the_rest() const {
    Stack weights(count_ + 1, 1, memories_);
    for (std::int64_t b = count_ - 1; b >= 0; --b) {
      for (int j = 0; j < memories_; ++j) {
        weights.row(b, 0)[j] = next_level_.row(b, 0)[normals_ + j] +
                               weights.row(b + 1, 0)[j] * own_.decays.row(b, 0)[j];
      }
    }
    return weights;
  }

  /// Minus what it says of the next value, wherever the two values would cancel in an increment.
  Stack less_next_step() const {
    Stack weights(count_ + 1, 1, memories_);
    for (std::int64_t b = 1; b < count_; ++b, checkpoint()) {
      const double* reads = own_.increments.row(b, 0) + normals_;
      std::transform(reads, reads + memories_, weights.row(b, 0), std::negate());
      if (level_growth(weights, b - 1) > 0) std::fill_n(weights.row(b, 0), memories_, 0.0);
    }
    return weights;
  }

  /// Block b's row of next_level_, once that number is added to the level at both of its ends.
  std::vector<double> next_level_with(const Stack& weights, std::int64_t b) const {
    std::vector<double> next(next_level_.row(b, 0), next_level_.row(b, 1));
    for (int j = 0; j < memories_; ++j) {
      const double at_end = weights.row(b + 1, 0)[j];
      for (int i = 0; i < normals_; ++i) next[i] += at_end * own_.gains.row(b, j)[i];
      next[normals_ + j] += at_end * own_.decays.row(b, 0)[j];
      next[normals_ + j] -= next[level_] * weights.row(b, 0)[j];
    }
    return next;
  }

  double level_growth(const Stack& weights, std::int64_t b) const {
    return length_of(next_level_with(weights, b).data(), level_) -
           length_of(next_level_.row(b, 0), level_);
  }

  /// The level is a running sum, whose rounding follows the size of its terms. Where steps tend to
  /// undo each other, those of the forecast are far smaller than the path's own.
  bool steadies_level(const Stack& weights) const {
    double growth = 0;
    for (std::int64_t b = 0; b < count_; ++b, checkpoint()) growth += level_growth(weights, b);
    return growth < 0;
  }

  void add_to_level(const Stack& weights) {
    for (std::int64_t b = 0; b < count_; ++b, checkpoint()) {
      std::copy_n(next_level_with(weights, b).data(), level_, next_level_.row(b, 0));
      for (Stack* stack : {&values_, &own_.increments}) {
        for (std::int64_t k = 0; k < stack->rows; ++k) {
          double* row = stack->row(b, k);
          for (int j = 0; j < memories_; ++j)
            row[normals_ + j] -= row[level_] * weights.row(b, 0)[j];
        }
      }
    }
  }

  std::int64_t count_;
  int normals_;
  int memories_;
  int level_;  // its column
  Responses own_;
  Stack values_;
  Stack next_level_;
};

Blocks blocks_from(const Plan& plan, const Batch& batch, Component component, BlockOptions options,
                   const Execution& execution) {
  const bool is_path = component == Component::path;
  const Inputs inputs{options.steps, is_path ? batch.table->layout().normals : 1,
                      is_path ? batch.table->layout().memories : 0};
  const std::int64_t least = plan.timeline().steps().count / options.steps + 1;
  const auto groups = static_cast<std::int64_t>(
      least > options.most_ungrouped ? std::sqrt(static_cast<double>(least)) : 1);
  const std::int64_t count = groups * divide_up(least, groups);
  // The caller makes a copy of each in its own library.
  runtime::check_memory("the tables", 8 * 5 * static_cast<double>(count * inputs.steps) *
                                          (inputs.count() + inputs.memories));
  BlockMaker maker(inputs, responses_of(plan, batch, component, inputs, count, execution));
  return runtime::interruptibly(execution, [&] {
    return std::move(maker).make(is_path && plan.has_varying_hurst(), groups);
  });
}

}  // namespace

Blocks blocks_of(const Plan& plan, Processes processes, Component component, BlockOptions options,
                 const Execution& execution) {
  Blocks blocks;
  plan.for_each_batch(processes, Precision::doubles, 1, execution,
                      [&](const Batch& batch, Spacing /*spacing*/, const Execution& team) {
                        blocks = blocks_from(plan, batch, component, options, team);
                      });
  return blocks;
}

std::vector<std::int64_t> places_in_blocks(const Timeline& timeline, runtime::Quantity quantity) {
  const std::int64_t steps = timeline.steps().count;
  // Between equal times there is the increment of a step past the last, which is 0.
  std::vector<std::int64_t> places(timeline.columns(quantity), steps);
  for (std::int64_t point = 0; point <= steps; ++point) {
    const runtime::Range equal = timeline.places_of(point);
    if (quantity == runtime::Quantity::values) {
      for (auto i = equal.start; i < equal.stop; ++i) places[timeline.column_at(i)] = point;
    } else if (equal.start > 0) {
      places[equal.start - 1] = point - 1;
    }
  }
  return places;
}

}  // namespace haarfbm::sampler
