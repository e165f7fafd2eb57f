#include "sampler/whitening.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "runtime/checks/arguments.hpp"
#include "sampler/sweep.hpp"

namespace haarfbm::sampler {
namespace {

using runtime::Quantity;
using runtime::Range;
using runtime::show;

/// The number that a row has for a point: its value, or the increment that leads to it.
double number_at(const Timeline& timeline, const Whitening& request, std::int64_t row,
                 std::int64_t point) {
  if (point == 0) return 0;
  const std::int64_t column = timeline.column_at(timeline.places_of(point).start);
  return request.values(row, request.quantity == Quantity::values ? column : column - 1);
}

void check_row(const Timeline& timeline, const Whitening& request, std::int64_t row) {
  const bool are_values = request.quantity == Quantity::values;
  for (std::int64_t point = 0; point <= timeline.steps().count; ++point) {
    const double first = number_at(timeline, request, row, point);
    if (!std::isfinite(first)) runtime::refuse("values", "finite", show(first));
    const Range places = timeline.places_of(point);
    for (auto place = places.start + (are_values ? 0 : 1); place < places.stop; ++place) {
      const double number = request.values(row, are_values ? timeline.column_at(place) : place - 1);
      if (number == (are_values ? first : 0)) continue;
      if (!are_values) runtime::refuse("values", "0 between equal times", show(number));
      if (point == 0) runtime::refuse("values", "0 at time 0 (subtract the start)", show(number));
      runtime::refuse("values", "equal at equal times", show(first) + " and " + show(number));
    }
  }
}

class WhiteningPass : public Pass {
 public:
  WhiteningPass(const Timeline& timeline, const Whitening& request)
      : timeline_(timeline), request_(request), kernels_(runtime::kernels<chain::Kernels>()) {}

  int scratch_per_point() const override { return 1; }
  void start(const chain::Stretch& /*stretch*/, Range /*rows*/) const override {}

  void advance(chain::Stretch stretch, Range rows, double* scratch) const override {
    const int lanes = kernels_.lanes;
    const auto lane_of = [&](std::int64_t row) {
      return scratch + chain::in_lane(row - rows.start, 0, stretch.steps, lanes);
    };
    std::fill_n(scratch, stretch.state.rows() * stretch.steps, 0.0);
    for (auto row = rows.start; row < rows.stop; ++row) {
      gather(stretch, row, stretch.state.at(row - rows.start, chain::kValue), lane_of(row));
    }
    stretch.normals = scratch;
    kernels_.whiten(stretch);
    for (auto row = rows.start; row < rows.stop; ++row) {
      const double* lane = lane_of(row);
      for (int k = 0; k < stretch.steps; ++k) {
        const double normal = lane[k * lanes];
        if (!(std::abs(normal) <= runtime::kLargestNormal)) {
          runtime::refuse("values", "such that their normals are at most 1e100 in size",
                          "some with a normal of " + show(normal));
        }
        request_.out(row, stretch.first_step + k) = normal;
      }
    }
  }

 private:
  /// Values or increments, as the kernel takes them. `value` is the last one that it had.
  void gather(const chain::Stretch& stretch, std::int64_t row, double value, double* lane) const {
    const bool are_values = request_.quantity == Quantity::values;
    if (are_values) value = number_at(timeline_, request_, row, stretch.first_step);
    for (int k = 0; k < stretch.steps; ++k) {
      const double number = number_at(timeline_, request_, row, stretch.first_step + k + 1);
      const double increment = are_values ? number - value : number;
      value = are_values ? number : value + number;
      lane[k * kernels_.lanes] = stretch.layout.has_level_fields ? value : increment;
    }
  }

  const Timeline& timeline_;
  const Whitening& request_;
  const chain::Kernels& kernels_;
};

}  // namespace

void whiten(const Plan& plan, const Whitening& request, const Execution& execution) {
  const Timeline& timeline = plan.timeline();
  const std::int64_t steps = timeline.steps().count;
  if (request.quantity == Quantity::increments && timeline.steps().begins_stationary) {
    runtime::refuse("increments", "false with reversion, since they leave the first value open",
                    "true");
  }
  if (request.quantity == Quantity::increments && steps > 0 && timeline.places_of(0).size() == 0) {
    runtime::refuse("times", "led by 0 for increments to determine the normals",
                    show(timeline.times().front()) + " first");
  }
  const std::int64_t rows_in_task = runtime::divide_up(1 << 15, timeline.columns(Quantity::values));
  runtime::parallel_ranges(request.paths, rows_in_task, execution, [&](Range rows) {
    for (auto row = rows.start; row < rows.stop; ++row) check_row(timeline, request, row);
  });
  if (steps == 0) return;

  plan.for_each_batch(Processes::path, Precision::doubles, request.paths, execution,
                      [&](const Batch& batch, Spacing spacing, const Execution& team) {
                        Whitening part = request;
                        part.values = spacing.of(request.values);
                        part.out = spacing.of(request.out);
                        sweep(plan, batch, WhiteningPass(timeline, part), team);
                      });
  if (request.order == Order::time) return;
  const HaarOrder& haar = plan.haar_order();
  runtime::parallel_ranges(request.paths, rows_in_task, execution, [&](Range rows) {
    std::vector<double> normals(steps);
    for (auto row = rows.start; row < rows.stop; ++row) {
      for (std::int64_t k = 0; k < steps; ++k) normals[k] = request.out(row, k);
      haar.from_time_order(normals.data(), {&request.out(row, 0), 0, request.out.column_stride});
    }
  });
}

}  // namespace haarfbm::sampler
